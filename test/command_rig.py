"""The `khepera-nav` command, for tests that need no ROS."""

import subprocess
import sys
import textwrap
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from unittest.mock import patch

import pytest

from khepera_nav.cli.main import main

COMMAND = [sys.executable, "-c", "from khepera_nav.cli.main import main; main()"]
PILLAR = "start: [0, 0, 0]\ngoal: [0.8, {y}]\nobstacles: [circle: {{center: [0.35, 0.05], radius: 0.04}}]\n"
HEAD = "from khepera_nav import *\n"


def cli(*arguments):
    """The status, output and errors of the command, called in this process."""
    with (
        patch.object(sys, "argv", ["khepera-nav", *map(str, arguments)]),
        redirect_stdout(StringIO()) as output,
        redirect_stderr(StringIO()) as errors,
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return ended.value.code, output.getvalue(), errors.getvalue()


def in_a_process(*arguments):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False)
    return done.returncode, done.stdout, done.stderr


def write_course(folder, count):
    folder.mkdir(exist_ok=True)
    for number in range(count):
        (folder / f"w{number}.yaml").write_text(PILLAR.format(y=number / 100))
    return folder


def write_planner(file, text):
    """Gives the flag for its class `Mine`, and the place of the line that is marked `# here`."""
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(source := HEAD + textwrap.dedent(text))
    return f"{file}:Mine", f"{file}, line {source.partition('# here')[0].count(chr(10)) + 1}"


def faulty(fault, after=5):
    """The text of a planner that drives for some steps, and then runs that line."""
    return f"""
        import ctypes, sys, time
        class Mine(Planner):
            steps = 0
            def step(self, seen, goal):
                self.steps += 1
                if self.steps <= {after}:
                    return Decision(0.1, 0.0)
                {fault}  # here
                return Decision(0.1, 0.0)
    """


def files_in(folder):
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*") if file.is_file()}
