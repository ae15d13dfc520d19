"""Runs with the physical models, through the nodes and without them."""

import csv
import json

import pytest

from ros_rig import khepera_nav


def run(folder, *arguments):
    finished = khepera_nav("run", *arguments, "--out", folder, "--json")
    assert finished.stdout, finished.stderr
    with (folder / "trace.csv").open() as file:
        return json.loads(finished.stdout)["outcome"], [row[:4] for row in csv.reader(file)]


@pytest.mark.parametrize(
    "arguments",
    [
        "lamp --planner homing --noise realistic --seed 3",
        "lamp --planner potential_field -p avoid_lamps=true --goal 1.9 0.1",
        "crossing --robot khepera3_physical",
    ],
)
def test_the_nodes_drive_the_same_path_as_one_process(tmp_path, arguments):
    outcome, poses = run(tmp_path / "nodes", *arguments.split())
    assert outcome == "reached"
    assert poses == run(tmp_path / "alone", *arguments.split(), "--no-ros")[1]
