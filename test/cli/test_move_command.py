import csv
import json
import math

import pytest
from PIL import Image

from calibration_rig import command
from move_rig import assert_near


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_negative_numbers_are_arguments_and_the_target_is_seen_from_the_robot(tmp_path):
    status, result = command("move", "curve", -0.2, "-1e-1", "-90deg", "--no-ros", "--start", 1, -2, math.pi / 2)
    folder = tmp_path / "runs/move"
    with (folder / "trace.csv").open() as file:
        *_, last = csv.DictReader(file)
    assert (status, result["outcome"]) == (0, "reached")
    assert_near([float(last[column]) for column in ("x", "y", "theta")], 1.1 - 2.2j, 0.0)
    assert result["target"] == pytest.approx([-0.2, -0.1, -math.pi / 2], abs=1e-5)
    assert result["position_error_m"] == pytest.approx(
        math.dist((float(last["x"]), float(last["y"])), (1.1, -2.2)), abs=2e-5
    )
    assert result == json.loads((folder / "result.json").read_text())
    assert "curve -0.2 -0.1" in (folder / "report.html").read_text()


def test_a_blocked_script_says_so_and_fails(tmp_path):
    (tmp_path / "moves.txt").write_text("wheels 0.1 0.1\nto 1 0\n")
    status, result = command("move", "script", "moves.txt", "--no-ros", "--world", "pillar")
    assert (status, result["outcome"]) == (1, "stuck")
    assert result["reason"].startswith("the guard blocked the way: 'to 1 0' (move 2 of 2)")
    assert [move["wheel_travels_m"] for move in result["moves"]] == [[[0.1, 0.1]], [[1, 1]]]


def test_a_picture_serves_as_the_world_without_a_goal(tmp_path):
    floor = Image.new("L", (100, 100), "white")
    floor.paste(0, (60, 0, 70, 100))  # a wall from x = 0.6 m
    floor.save(tmp_path / "floor.png")
    status, result = command(
        "move", "to", 0.5, 0, "--no-ros", "--world", "floor.png", "--scale", 0.01, "--start", 0.3, 0.5, 0
    )
    assert (status, result["outcome"]) == (1, "stuck")
    assert 0.15 < result["path_length_m"] < 0.3 - 0.074


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("to nan 0", "X: must be a finite number"),
        ("to 1 0 --fast", "no such option: --fast"),
        ("wheels 100 100 --no-ros", "Lengths are in metres"),
        ("to 1 0 --no-ros --speed 0", "--speed: must be from 0.005 to 0.315 m/s"),
        ("to 1 0 --no-ros --speed nan", "--speed: must be from"),
        ("to 1 0 --time-limit -1", "--time-limit: must be above 0"),
        ("to 1 0 -p speed=0.1", "its speed is --speed"),
        ("to 1 0 --backend serial", "give that to `khepera-nav up`"),
        ("to 1 0 --namespace r1 --out here", "give one or the other"),
        ("script missing.txt", "missing.txt: cannot read it"),
    ],
)
def test_bad_input_moves_nothing_and_writes_nothing(tmp_path, arguments, message):
    status, complaint = command("move", *arguments.split())
    assert (status, complaint.count("\n")) == (2, 1)
    assert message in complaint
    assert not list(tmp_path.iterdir())
