"""Measurements of made-up robots, worked out without the product's code, and a way to call its commands."""

import json
import math
import sys
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from unittest.mock import patch

import pytest
import yaml

from khepera_nav.cli.main import main
from khepera_nav.inputs.bundled import find_file

LEFT, RIGHT, BASE, TICKS = 0.0208, 0.0213, 0.0905, 2765
KHEPERA3 = yaml.safe_load(find_file("khepera3", "config/robots", "robot").read_text())
MOUNTS = [(*sensor["position"], sensor["facing_deg"]) for sensor in KHEPERA3["ir"]["sensors"]]


def square(sign, side=1.0):
    return [(side, 0.0), (0.0, sign * math.pi / 2)] * 4


def drive(moves, steps=20, scale=1.0, first_count=0):
    """Rows of t, x, y, theta and both counts. A move is a length and a turn, along a circle."""
    x, y, theta, left, right = 0.3, -0.2, 2.0, 0.0, 0.0
    rows = [[0.0, x, y, theta, first_count, first_count]]
    for length, turn in (move for move in moves for _ in range(steps)):
        length, turn = scale * length / steps, turn / steps
        if turn:
            x += length / turn * (math.sin(theta + turn) - math.sin(theta))
            y -= length / turn * (math.cos(theta + turn) - math.cos(theta))
        else:
            x, y = x + length * math.cos(theta), y + length * math.sin(theta)
        theta += turn
        left += (length - turn * scale * BASE / 2) / (scale * LEFT) * TICKS / math.tau
        right += (length + turn * scale * BASE / 2) / (scale * RIGHT) * TICKS / math.tau
        pose = [round(value, 6) for value in (x, y, math.remainder(theta, math.tau))]
        rows.append([len(rows) / 20, *pose, first_count + round(left), first_count + round(right)])
    return rows


def save(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return path


def save_logs(folder, drives):
    header = "t,x,y,theta,left_ticks,right_ticks"
    return [save(folder / f"drive{index}.csv", header, rows) for index, rows in enumerate(drives)]


def textbook(distance):
    return 3960 * math.exp(-30 * (min(max(distance, 0.02), 0.2) - 0.02))


def beside_a_wall(theta, errors_deg, wall=0.12, bearing=1.0):
    """Each Khepera III sensor's distance to a wall whose normal has that bearing."""
    distances = []
    for (x, y, facing), error in zip(MOUNTS, errors_deg):
        gap = wall - (x * math.cos(theta - bearing) - y * math.sin(theta - bearing))
        towards = math.cos(theta - bearing + math.radians(facing + error))
        distances.append(gap / towards if towards > 0 else math.inf)
    return distances


def command(*arguments):
    """The entry point, in this process to save its start-up. Gives the status, and the JSON or the complaint."""
    argv = ["khepera-nav", *map(str, arguments), "--json"]
    with (
        patch.object(sys, "argv", argv),
        redirect_stdout(StringIO()) as out,
        redirect_stderr(StringIO()) as error,
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return ended.value.code, json.loads(out.getvalue()) if out.getvalue() else error.getvalue()
