"""A real Dask scheduler and its workers, as processes on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import pytest

from command_rig import COMMAND, cli, faulty, files_in, write_course, write_planner
from khepera_nav.experiments import cluster as cluster_module

pytestmark = pytest.mark.skipif(find_spec("distributed") is None and not os.environ.get("CI"), reason="no Dask")

EXAMPLE = Path(__file__).parents[2] / "examples" / "02_avoid_obstacles.py"
# It waits in each run for as long as the file `hold` exists, and leaves its process group there meanwhile.
HELD = """
    import os, pathlib, time
    from avoid import Avoid
    class Mine(Avoid):
        def start(self, seen, goal):
            super().start(seen, goal)
            while (hold := pathlib.Path({!r})).exists():
                hold.with_name(f"held_{{os.getpgrp()}}").touch()
                time.sleep(0.02)
"""


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


class Dask:
    """Its processes work in a folder of their own. The scheduler cannot import khepera_nav."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        (folder / "without").mkdir(parents=True)
        (folder / "without" / "khepera_nav.py").write_text("raise ModuleNotFoundError('No module named khepera_nav')")
        flags = ["--port", 0, "--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
        self.scheduler = self._start("scheduler", *flags, has_package=False)
        self.address = wait_until(self._address)

    def add_worker(self, *flags, has_package=True):
        log = self.folder / f"{len(self.processes)}.log"
        flags = ["--nthreads", 1, "--dashboard-address", "127.0.0.1:0", "--local-directory", self.folder, *flags]
        worker = self._start("worker", self.address, *flags, has_package=has_package)
        wait_until(lambda: "Registered to" in log.read_text())
        return worker

    def _address(self):
        with suppress(OSError, ValueError):
            return json.loads((self.folder / "scheduler.json").read_text())["address"]

    def _start(self, *arguments, has_package):
        command = [
            Path(sys.executable).with_name("dask"),
            *map(str, arguments),
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        environment = os.environ | ({} if has_package else {"PYTHONPATH": str(self.folder / "without")})
        with (self.folder / f"{len(self.processes)}.log").open("w") as log:
            process = subprocess.Popen(
                command, cwd=self.folder, env=environment, stdout=log, stderr=log, start_new_session=True
            )
        self.processes.append(process)
        return process


def kill(process):
    if process.returncode is None:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture
def dask(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    started = Dask(tmp_path / "cluster")
    yield started
    for process in started.processes:
        kill(process)


def test_results_equal_the_local_ones_also_when_a_worker_or_the_scheduler_is_killed(dask, tmp_path):
    survivor, victim = dask.add_worker(), dask.add_worker("--no-nanny")
    course, hold = write_course(tmp_path / "course", 6), tmp_path / "hold"
    planner, _ = write_planner(tmp_path / "my code" / "mine.py", HELD.format(str(hold)))
    (sibling := tmp_path / "my code" / "avoid.py").write_text(EXAMPLE.read_text())
    flags = ["course", "--planner", planner, "--noise", "realistic", "--time-limit", 10, "-p", "step_timeout=200"]
    tune, bench = ["tune", *flags, "--generations", 2, "--population", 4, "--batch", 2], ["bench", *flags]
    remote = ["--scheduler", dask.address, "--out"]

    def held_on(workers, *arguments):
        for file in tmp_path.glob("held_*"):
            file.unlink()
        hold.touch()
        dask.processes.append(
            process := subprocess.Popen(
                [*COMMAND, *map(str, arguments)], stderr=subprocess.PIPE, text=True, start_new_session=True
            )
        )
        wait_until(lambda: all((tmp_path / f"held_{worker.pid}").exists() for worker in workers))
        return process

    assert cli(*tune, "--out", "tuned here")[0] == cli(*tune, *remote, "tuned there")[0] == 0
    here, there = files_in(tmp_path / "tuned here"), files_in(tmp_path / "tuned there")
    assert {**here, "runs.jsonl": ""} == {**there, "runs.jsonl": ""}

    (course / "broken.yaml").write_text("start: [")
    assert cli(*bench, "--out", "here")[0] == 2
    running = held_on([survivor, victim], *bench, *remote, "there")
    sibling.unlink()  # what the survivor has not yet been sent cannot come from the disk either
    kill(victim)
    hold.unlink()
    assert "Traceback" not in running.communicate()[1]
    assert files_in(tmp_path / "there") == files_in(tmp_path / "here")

    hanging, place = write_planner(tmp_path / "hangs.py", faulty("while True: pass"))
    status, _, errors = cli("bench", course, "--planner", hanging, "-p", "step_timeout=0.1", *remote, "hung")
    assert (status, errors.count(f"{place}, in step: no answer")) == (2, 1)

    sibling.write_text(EXAMPLE.read_text())
    running = held_on([survivor], *bench, *remote, "lost")
    kill(dask.scheduler)
    errors = running.communicate()[1]
    assert (running.returncode, "no longer answers" in errors, "Traceback" in errors) == (1, True, False), errors
    assert not json.loads((tmp_path / "lost" / "summary.json").read_text())["complete"]


def test_a_cluster_that_cannot_work_is_refused_and_old_results_stay(dask, tmp_path, monkeypatch):
    course = write_course(tmp_path / "course", 1)
    (old := tmp_path / "summary.json").write_text("old")

    def refusal(address):
        status, output, errors = cli("bench", course, "--out", tmp_path, "--scheduler", address)
        assert (status, output, len(errors.splitlines()), old.read_text()) == (2, "", 1, "old")
        return errors

    monkeypatch.setattr(cluster_module, "WORKER_TIMEOUT", 0.3)
    assert "has had no workers" in refusal(dask.address)
    dask.add_worker("--no-nanny", has_package=False)
    assert "install khepera_nav where the worker tcp://127.0.0.1" in refusal(dask.address)

    monkeypatch.setattr(cluster_module, "ANSWER_TIMEOUT", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert "no answer within" in refusal(address)
        ours.listen()  # now it takes the call, and says nothing
        assert "no answer within" in refusal(address)
    assert "is empty" in refusal("")
    assert "--scheduler nonsense://" in refusal("nonsense://")
    monkeypatch.setattr(cluster_module, "find_spec", lambda _: None)
    assert "[cluster] extra" in refusal(dask.address)
