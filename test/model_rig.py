"""Robots unlike the Khepera III, and the outside tools that judge a model."""

import cmath
import math
import os
import shutil

import pytest

from khepera_nav.inputs.bundled import bundled_names
from khepera_nav.robot.profile import RobotProfile, load_robot


def ring(radius, count):
    return [(point.real, point.imag) for point in (cmath.rect(radius, math.tau * n / count) for n in range(count))]


def variant(outline, height, mass, wheels, mounts, rate=20):
    values = load_robot().dict()
    values["control_rate"] = rate
    values["body"] = {"outline": outline, "height": height, "mass": mass}
    values["wheels"] |= wheels
    values["ir"]["sensors"] = [
        {"name": f"s{index}", "position": (x, y), "facing_deg": math.degrees(math.atan2(y, x))}
        for index, (x, y) in enumerate(mounts)
    ]
    return RobotProfile(**values)


NOTCHED = [(0.2, 0.12), (-0.15, 0.14), (-0.08, 0.0), (-0.15, -0.14), (0.2, -0.12)]
UNEQUAL = {"base": 0.07, "left_radius": 0.02, "right_radius": 0.022}
ROBOTS = {
    **{name: robot for name in bundled_names("config/robots") if (robot := load_robot(name)).ir.beam is None},
    "small_and_round": variant(ring(0.037, 48), 0.05, 0.15, {"radius": 0.0205, "base": 0.053}, ring(0.033, 8), 30),
    "large_and_notched": variant(NOTCHED, 0.25, 6.0, {"radius": 0.05, "base": 0.22}, ring(0.13, 3), 10),
    "sharp": variant([(0.1, 0.0), (-0.06, 0.08), (-0.06, -0.08)], 0.04, 0.4, UNEQUAL, ring(0.1, 1), 50),
}


def missing(what):
    """In CI nothing may be skipped for want of a tool."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(what)


def tool(name):
    return shutil.which(name) or missing(f"{name} is not installed")
