"""Small worlds, and runs through them with the guard off, as the textbooks have it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from shapely.geometry import LineString, Point

from khepera_nav.experiments.lab.base import Lab
from khepera_nav.experiments.run import RunConfig, run_in_process
from khepera_nav.geometry import Floats
from khepera_nav.planners.base import Planner
from khepera_nav.planners.navigator import Navigator
from khepera_nav.report.lab_blocks import Data
from khepera_nav.report.lab_charts.plan import Trip
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.stack import StackConfig
from khepera_nav.world.model import World

_WALL = 0.04
_MOST_STEPS = 4000  # of a run, whatever the control rate


def scaled_world(
    robot: RobotProfile,
    start: tuple[float, float, float],
    goal: tuple[float, float],
    boxes: Iterable[Sequence[float]] = (),
    pillars: Iterable[Sequence[float]] = (),
) -> World:
    """Lengths are for a Khepera III. A box is its left, bottom, right and top, and a pillar its x, y and radius."""
    size = robot.scales["size"]
    obstacles: list[dict[str, Any]] = [
        {"polygon": (size * np.array([[left, bottom], [right, bottom], [right, top], [left, top]])).tolist()}
        for left, bottom, right, top in boxes
    ]
    obstacles += [{"circle": {"center": [size * x, size * y], "radius": size * radius}} for x, y, radius in pillars]
    places = {"start": [size * start[0], size * start[1], start[2]], "goal": [size * goal[0], size * goal[1]]}
    return World.parse_obj({**places, "obstacles": obstacles})


def room(length: float, width: float) -> list[tuple[float, float, float, float]]:
    """The walls round a floor whose corner is the origin."""
    return [
        (-_WALL, -_WALL, length + _WALL, 0),
        (-_WALL, width, length + _WALL, width + _WALL),
        (-_WALL, 0, 0, width),
        (length, 0, length + _WALL, width),
    ]


def cup(robot: RobotProfile) -> World:
    """A trap that opens towards the start."""
    walls = (0.7, -0.35, 0.75, 0.35), (0.45, 0.3, 0.7, 0.35), (0.45, -0.35, 0.7, -0.3)
    return scaled_world(robot, (0, 0.02, 0), (1.3, 0), walls)


def drive(
    lab: Lab, world: World, planner: type[Planner], values: Mapping[str, Any], seconds: float, noise: str = "none"
) -> Trip:
    robot = lab.robot
    stack = StackConfig(robot, "random_walk", {"guard": {"enabled": False}})  # the navigator replaces that planner
    navigator = Navigator(robot, planner, planner.Parameters(robot.scales, **values))
    config = RunConfig(stack, noise=noise, seed=lab.seed, time_limit=min(seconds, _MOST_STEPS * robot.period))
    run = run_in_process(lab.title, world, config, navigator=navigator)
    times, x, y, headings = map(run.trace.numbers, ("t", "x", "y", "theta"))
    return Trip(world, robot, run.outcome, times, x + 1j * y, headings, run.trace.behaviours())


def goal_distances(trip: Trip) -> Floats:
    distances: Floats = np.abs(trip.points - complex(*trip.world.goal[:2]))
    return distances


def path_length(trip: Trip) -> float:
    return float(np.abs(np.diff(trip.points)).sum())


def clearance(trip: Trip) -> float:
    """The nearest that the robot's centre came to an obstacle."""
    places = np.column_stack([trip.points.real, trip.points.imag])
    path = LineString(places) if path_length(trip) else Point(places[0])
    return min(obstacle.gap_to(path) for obstacle in trip.world.obstacles)


def ending(trip: Trip) -> str:
    """The rest of a sentence about the robot."""
    seconds, left = trip.times[-1], f"{goal_distances(trip)[-1]:.2f} m from the goal"
    return {
        "reached": f"reaches the goal in {seconds:.1f} s",
        "collided": f"collides after {seconds:.1f} s, {left}",
        "timeout": f"is still {left} after {seconds:.0f} s",
    }.get(trip.outcome, f"is stuck {left}")


def trips_data(trips: Mapping[str, Trip]) -> Data:
    return Data(
        "paths.csv",
        "A row a control step of each run that is drawn: the true pose, and what the planner was doing.",
        ["run", "t", "x", "y", "theta", "behaviour"],
        [
            (name, *row)
            for name, trip in trips.items()
            for row in zip(trip.times, trip.points.real, trip.points.imag, trip.headings, trip.behaviours)
        ],
    )
