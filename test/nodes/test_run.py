"""`run` and `demo`, through the real nodes in separate processes."""

import csv
import json
import math

import pytest

from ros_rig import khepera_nav


def run(folder, *arguments):
    finished = khepera_nav(*arguments, "--out", folder, "--json")
    assert "Traceback" not in finished.stderr
    assert finished.stdout, finished.stderr
    with (folder / "trace.csv").open() as file:
        poses = [tuple(float(row[key]) for key in ("t", "x", "y", "theta")) for row in csv.DictReader(file)]
    return finished.returncode, json.loads(finished.stdout), poses


@pytest.mark.parametrize(
    ("planner", "extra"),
    [
        ("mapping", []),
        ("mapping", ["--noise", "realistic", "--seed", "3", "-p", "max_stamp_offset=0.05"]),
        ("behaviour", []),
        ("behaviour:classic", []),
        ("potential_field", []),
    ],
)
def test_a_planner_passes_an_obstacle_just_as_it_does_without_ros(tmp_path, planner, extra):
    arguments = ["run", "pillar", "--planner", planner, *extra]
    status, result, poses = run(tmp_path / "nodes", *arguments)
    assert (status, result["outcome"], result["ros"]) == (0, "reached", True)
    assert math.dist(poses[-1][1:3], (1.2, 0.0)) < 0.05
    assert min(math.dist(pose[1:3], (0.6, 0.06)) for pose in poses) > 0.1 + 0.064
    assert poses == run(tmp_path / "alone", *arguments, "--no-ros")[2]


def test_the_demo_arrives_and_writes_its_report(tmp_path):
    status, result, _ = run(tmp_path, "demo")
    assert (status, result["outcome"], result["planner"]) == (0, "reached", "mapping")
    assert "reached" in (tmp_path / "report.html").read_text().lower()


def test_start_and_goal_override_the_file_and_may_be_negative(tmp_path):
    _, _, poses = run(tmp_path, "run", "empty", "--start", "-1", "-2", "3", "--goal", "-1.3", "-2.1")
    assert poses[0] == (0.0, -1.0, -2.0, 3.0)
    assert math.dist(poses[-1][1:3], (-1.3, -2.1)) < 0.05


def test_touching_ends_a_run_when_the_guard_is_off(tmp_path):
    blind = ["--planner", "potential_field", "--params", "textbook", "-p", "k_rep=0"]
    status, result, poses = run(tmp_path, "run", "dead_end", *blind)
    assert (status, result["outcome"]) == (1, "collided")
    assert poses[-1][1] == pytest.approx(0.975 - 0.074, abs=1e-3)


def test_nodes_that_would_disagree_about_frames_are_refused(tmp_path):
    refused = khepera_nav("run", "empty", "--out", tmp_path, "-p", "guard.frame_prefix=other")
    assert (refused.returncode, "frame_prefix: must be the same" in refused.stderr) == (2, True)


def test_a_random_walk_moves_until_the_time_limit(tmp_path):
    status, result, poses = run(tmp_path, "run", "walled_in", "--planner", "random_walk", "--time-limit", "8")
    assert (status, result["outcome"], poses[-1][0]) == (1, "timeout", 8.0)
    assert result["path_length_m"] > 0.5
