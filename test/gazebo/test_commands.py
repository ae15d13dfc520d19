"""`run`, `up` and `bench` with `--backend gazebo`."""

import csv
import json
import math
import shutil
import signal
import subprocess
import sys
from collections import Counter
from contextlib import suppress

import psutil
import pytest
from nav_msgs.msg import Odometry

from ros_rig import Probe, khepera_nav, running, up, wait_for

GAZEBO = ("--backend", "gazebo")


def run(folder, *arguments):
    finished = khepera_nav("run", *arguments, *GAZEBO, "--out", folder, "--json")
    assert finished.stdout, finished.stderr
    with (folder / "trace.csv").open() as file:
        return json.loads(finished.stdout), [(float(row["x"]), float(row["y"])) for row in csv.DictReader(file)]


@pytest.mark.parametrize("planner", ["mapping", "behaviour", "potential_field"])
def test_a_planner_passes_an_obstacle_through_the_nodes(tmp_path, planner):
    result, track = run(tmp_path, "pillar", "--planner", planner)
    assert (result["outcome"], result["backend"], result["ros"]) == ("reached", "gazebo", True)
    assert math.dist(track[-1], (1.2, 0)) < 0.05


def test_a_random_walk_comes_upon_a_goal_through_the_nodes(tmp_path):
    result, track = run(tmp_path, "walled_in", "--planner", "random_walk", "--goal", "0.2", "0")
    assert (result["outcome"], result["ros"]) == ("reached", True)
    assert math.dist(track[-1], (0.2, 0)) < 0.05


def test_a_noisy_run_through_the_nodes_is_the_same_as_without_ros(tmp_path):
    noisy = ("pillar", "--noise", "realistic", "--seed", "3")
    assert run(tmp_path / "nodes", *noisy)[1] == run(tmp_path / "alone", *noisy, "--no-ros")[1]


def test_a_contact_ends_the_run(tmp_path):
    result, track = run(tmp_path, "dead_end", "--planner", "potential_field", "--params", "textbook", "-p", "k_rep=0")
    assert result["outcome"] == "collided"
    assert track[-1][0] == pytest.approx(0.975 - 0.074, abs=0.002)


def test_the_referee_calls_thirty_benched_worlds_right(tmp_path, shared_data):
    verdicts = Counter()
    for name in ("clutter", "traps", "barn"):
        course, out = tmp_path / name, tmp_path / f"{name}_results"
        course.mkdir()
        worlds = sorted((shared_data / "courses" / name).glob("*.yaml"))[:10]
        for file in [*worlds, shared_data / "courses" / name / "answers.csv"]:
            shutil.copy(file, course)
        assert khepera_nav("bench", course, *GAZEBO, "--planner", "mapping", "--out", out).returncode == 0
        referee = [sys.executable, "-B", shared_data / "referee.py", course, out, "--tolerance", "0.25", "--json"]
        verdicts.update(json.loads(subprocess.check_output(referee))["verdicts"])
    assert verdicts["right"] >= 28, verdicts
    assert not verdicts["collided"]


def servers_of(command, count=1):
    def find():
        with suppress(psutil.Error):
            children = psutil.Process(command.process.pid).children(recursive=True)
            servers = [child for child in children if child.name().startswith("gzserver")]
            return servers if len(servers) >= count else None

    return wait_for(find, "gzserver")


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=lambda number: number.name)
def test_no_gzserver_outlives_up(number):
    with Probe() as probe, up(probe, *GAZEBO, "--world", "empty") as command:
        truth = probe.record(Odometry, "ground_truth")
        wait_for(lambda: truth, "Gazebo")
        assert khepera_nav("goal", 0.2, 0, "--namespace", probe.namespace).returncode == 0
        assert truth[-1].pose.pose.position.x == pytest.approx(0.2, abs=0.05)
        (server,) = servers_of(command)
        command.process.send_signal(number)
        wait_for(lambda: has_ended(server), "the end of gzserver")
        assert "error" not in command.output


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=lambda number: number.name)
def test_no_gzserver_outlives_a_bench_that_has_only_just_started_them(tmp_path, number):
    for name in "ab":
        (tmp_path / f"{name}.yaml").write_text("start: [0, 0, 0]\ngoal: [90, 0]\n")
    with running("khepera-nav", "bench", tmp_path, *GAZEBO, "--jobs", 2, "--out", tmp_path / "out") as command:
        servers = servers_of(command, 2)
        command.process.send_signal(number)
        wait_for(lambda: all(map(has_ended, servers)), "the end of both")


@pytest.mark.parametrize("flags", [[], ["--no-ros"]])
def test_a_server_that_dies_ends_the_run_with_a_message(tmp_path, flags):
    with running("khepera-nav", "run", "empty", "--goal", 90, 0, *GAZEBO, *flags, "--out", tmp_path) as command:
        servers_of(command)[0].kill()
        assert command.process.wait(60) == 1
        assert "error: gzserver died" in command.output
        assert "Traceback" not in command.output
