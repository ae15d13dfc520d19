"""`move` through nodes of its own. The tests on running nodes take real time, and are in test/long."""

import json

from calibration_rig import command
from ros_rig import khepera_nav


def test_a_noisy_script_through_the_nodes_is_the_same_as_without_ros(tmp_path):
    (tmp_path / "moves.txt").write_text("curve 0.1 -0.05 0.3\nto -0.05 0\n")
    move = ["move", "script", tmp_path / "moves.txt", "--noise", "realistic", "--speed", "0.2"]
    finished = khepera_nav(*move, "--out", tmp_path / "ros", "--json")
    assert finished.returncode == 0, finished.stderr
    _, alone = command(*move, "--out", tmp_path / "alone", "--no-ros")
    assert json.loads(finished.stdout) == {**alone, "ros": True}
