from math import inf, pi

import pytest

from browser_rig import chromium
from khepera_nav.report.record import Run, Trace
from khepera_nav.report.run_report import write_run_report
from khepera_nav.world.model import World

WALL = {"box": {"center": [1.0, 3.25], "size": [1.0, 0.1]}}


@pytest.fixture(scope="module")
def browser():
    with chromium("--disable-gpu", "--window-size=1280,1000") as started:
        yield started


@pytest.fixture(scope="session")
def make_run(robot):
    """A made-up run: north from (1, 2) at 0.2 m/s for 5 s, towards a wall at y = 3.2.

    Odometry drifts 0.1 m to the left. The guard halves the speed for the last second. In the last row `front_left`
    reads 0.1 m and `back` reads too near to measure.
    """

    def make(steps=100, robot=robot, obstacles=(WALL,), behaviour=lambda step: "early" if step < 60 else "late"):
        trace = Trace(robot)
        for step in range(steps + 1):
            seen = {"front_left": 0.1, "back": -inf, "left": float("nan")} if step == 100 else {}
            pose, estimate = (1.0, 2 + step / 100, pi / 2), (step / 100, step / 1000, 0.0)
            commands = (0.4 if step >= 80 else 0.2, 0.0, 0.2, 0.0)
            ranges = [seen.get(sensor.name, inf) for sensor in robot.ir.sensors]
            trace.rows.append((step / 20, *pose, *estimate, *commands, behaviour(step), *ranges))
        world = World(start=[1.0, 2.0, pi / 2], goal=[1.3, 3.4], obstacles=list(obstacles))
        settings = {"planner": "by_rote", "seed": 7, "ros": False, "parameters": {"guard": {"enabled": True}}}
        return Run("north", world, robot, trace, "stuck", "it gave up", settings)

    return make


@pytest.fixture(scope="session")
def north_report(make_run, tmp_path_factory):
    path = tmp_path_factory.mktemp("north") / "report.html"
    write_run_report(make_run(), path)
    return path
