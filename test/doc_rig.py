"""The examples on the manual's pages, and a reader who types them. Every program needs a rule here: none is skipped."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import typer

from doc_files import CHECKOUT, blocks_of, make_named_files
from emulators import Khepera3
from khepera_nav.cli.main import app
from khepera_nav.nodes.launch_arguments import arguments_of, setup_from
from ros_rig import BIN, Probe, running, wait_for

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]
PORT = "/dev/ttyUSB0"  # an emulator's takes its place
NOT_COMMANDS = {"", "text", "yaml", "csv"}
# A later flag wins over the page's own.
APPENDED = {
    "khepera-nav tune ": "--generations 1 --population 4 --batch 1 --time-limit 60",
    "khepera-nav world random ": "--count 3",
    "khepera-nav check ": "--yes",
    "khepera-nav view": "--port 0",
    " --view": "--view-port 0",
    "dask scheduler ": "--port 8786",
    "dask worker ": "--nthreads 1",
}
# These run until they are ended, and are ready once they have said this.
SERVERS = {
    "khepera-nav up": "The nodes are up",
    "khepera-nav view": "http://",
    "dask scheduler": "Scheduler at",
    "dask worker": "Registered to",
}
NEEDS_NODES = re.compile(
    r"khepera-nav (goal|view|world save-map|move (?!.*--(backend|no-ros|world)))|\bgo_(to|through)\(|send_goals"
)


class Example(NamedTuple):
    language: str
    text: str

    @property
    def needs_gazebo(self):
        return "--backend gazebo" in self.text


def examples_of(page):
    """Each shell command, and each Python block, in the page's order."""
    found = []
    for language, text in blocks_of(page):
        if language == "python":
            found.append(Example(language, text))
        elif language not in NOT_COMMANDS:
            assert language in ("sh", "bash"), f"{page.name}: no rule for a block of {language}"
            lines = re.sub(r"(^|\s)#.*", "", text.replace("\\\n", " "), flags=re.MULTILINE)
            found += [Example("sh", command.strip()) for command in re.split(r"\n|&&", lines) if command.strip()]
    return found


def check_flags(words):
    """The subcommand exists, and takes each flag that is named."""
    command, rest = typer.main.get_command(app), words[1:]
    while rest and hasattr(command, "commands") and rest[0][0].isalpha():
        assert rest[0] in command.commands, f"no such command: {shlex.join(words)}"
        command = command.commands[rest.pop(0)]
    known = {"-h", "--help", *(flag for parameter in command.params for flag in parameter.opts)}
    assert {word for word in rest if re.fullmatch(r"--[a-z-]+|-[a-z]", word)} <= known, shlex.join(words)


def check_make(words):
    subprocess.run(["make", "--dry-run", *words[1:]], cwd=CHECKOUT, check=True, stdout=subprocess.DEVNULL)


def check_launch(words):
    """The file exists and declares these arguments, and their values are taken as they would be in a launch."""
    _, _, package, file, *assignments = words
    assert package == "khepera_nav"
    backend = re.search(r'launch_description\("(\w+)"\)', (CHECKOUT / "launch" / file).read_text())[1]
    defaults = {name: default for name, (default, _) in arguments_of(backend).items()}
    given = dict(word.split(":=", 1) for word in assignments if word != "--show-args")
    assert given.keys() <= defaults.keys(), shlex.join(words)
    with Khepera3() as robot:
        setup_from(defaults | {name: value.replace(PORT, robot.port) for name, value in given.items()}, backend)


def check_pip(words):
    for extras in re.findall(r"\[(.*?)\]", " ".join(words)):
        assert all(f'"{extra}": [' in (CHECKOUT / "setup.py").read_text() for extra in extras.split(","))


def check_workspace(_):
    """They read only the manifest. test_colcon.py builds the package."""
    assert "<build_type>ament_python</build_type>" in (CHECKOUT / "package.xml").read_text()


# What needs a ROS installation or the network, or would run the tests again, is checked instead.
CHECKED = {
    "make ": check_make,
    "ros2 launch ": check_launch,
    "pip install ": check_pip,
    "rosdep install ": check_workspace,
    "colcon build": check_workspace,
    ". install/setup.bash": check_workspace,
}
RUN = ("khepera-nav ", "dask ", "xacro ", "cp ", "python examples/")


def rule_for(command, rules):
    return next((rule for start, rule in rules.items() if command.startswith(start)), None)


class Reader(ExitStack):
    """Works in the current folder, which gets what a checkout offers. Leaving ends all that still runs."""

    def __init__(self, monkeypatch):
        super().__init__()
        for name in ("config", "examples", "urdf", "worlds"):
            shutil.copytree(CHECKOUT / name, name)
        monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
        self._nodes, self._has_nodes = self.enter_context(ExitStack()), False
        self._robot, self._python = None, ""
        with socket.create_server(("127.0.0.1", 0)) as free:
            self._dask_port = str(free.getsockname()[1])

    def follow(self, example):
        print(f"$ {example.text}")
        if not NEEDS_NODES.search(example.text):
            self.end_nodes()
        elif not self._has_nodes:
            namespace = re.search(r"namespace[= ]\"?(\w+)", example.text)
            self.type("khepera-nav up --world empty" + (f" --namespace {namespace[1]}" if namespace else ""))
        if example.language == "python":
            self._python += example.text  # a block may use the names of those before it
            Path("page.py").write_text(self._python)
            subprocess.run([sys.executable, "page.py"], check=True)
        else:
            self.type(example.text)

    def type(self, command):
        command = command.removeprefix(".venv/bin/")
        make_named_files(shlex.split(command), self)
        if check := rule_for(command, CHECKED):
            check(shlex.split(command))
        elif command.startswith("ros2 run khepera_nav "):
            self._run_executable(command.removeprefix("ros2 run khepera_nav "))
        else:
            assert command.startswith(RUN), f"no rule for: {command}"
            self._run(self._adapted(command))

    def end_nodes(self):
        self._nodes.close()
        self._has_nodes = False

    def _adapted(self, command):
        if PORT in command:
            self._robot = self._robot or self.enter_context(Khepera3())
            self.push(self._nodes)  # they end before their robot does
            command = command.replace(PORT, self._robot.port)
        appended = [flags for words, flags in APPENDED.items() if words in command]
        return " ".join([command, *appended]).replace("8786", self._dask_port)

    def _run(self, command):
        if ready := rule_for(command, SERVERS):
            self._start(command, ready)
        elif " --view" in command:
            self._watch(command)
        else:
            subprocess.run(["bash", "-c", command], stdin=subprocess.DEVNULL, check=True)

    def _start(self, command, ready):
        is_ours = command.startswith("khepera-nav")
        owner = self._nodes if is_ours else self
        server = owner.enter_context(running(*shlex.split(command)))
        server.wait_for_output(ready, meanwhile=lambda: _assert_running(server))
        if is_ours:
            self._has_nodes = True
            owner.callback(_interrupt, server)
        if self._robot and self._robot.port in command:
            enough = len(self._robot.heard) + 60
            wait_for(lambda: len(self._robot.heard) > enough, "the driver to read the robot")

    def _watch(self, command):
        """It waits for a page before it drives."""
        from view_rig import Page, address_in, webgl_browser

        with running(*shlex.split(command)) as run:
            with webgl_browser() as browser:
                Page(browser, address_in(run)).wait_for_text("state", "active")
            assert run.process.wait() == 0, run.output

    def _run_executable(self, command):
        """As `ros2 run` would. Of the nodes, only a planner shows by itself that it is ready."""
        if command.startswith("khepera-nav "):
            return self.type(command)
        with Probe("") as probe, running(*shlex.split(command)) as node:
            wait_for(probe.record_states().copy, "nav_state", meanwhile=lambda: _assert_running(node))


def _assert_running(server):
    assert server.process.poll() is None, server.output


def _interrupt(server):
    _assert_running(server)
    server.process.terminate()
    assert server.process.wait(60) == 0, server.output
