"""The textbook behaviours one by one, then switched, then with other gains."""

from collections.abc import Iterator
from itertools import pairwise
from math import nan, pi
from typing import Any

import numpy as np

from khepera_nav.experiments.lab.base import Lab
from khepera_nav.experiments.lab.trips import clearance, cup, drive, ending, path_length, room, scaled_world, trips_data
from khepera_nav.geometry import Floats, Vector
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.planners.base import Planner
from khepera_nav.planners.behaviour.classic import ClassicBehaviour
from khepera_nav.planners.behaviour.parameters import BehaviourParameters
from khepera_nav.report.lab_blocks import Block, Data, Equation, Finding, Heading, Measure, Table
from khepera_nav.report.lab_charts.lines import draw_lines
from khepera_nav.report.lab_charts.plan import Trip, draw_behaviours, draw_timeline
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.noise import NOISE_PRESETS
from khepera_nav.world.model import World

_BEHAVIOURS = "go_to_goal", "avoid", "follow_left", "follow_right"
_FAR_AWAY = 0.0, 100.0  # a goal that is never met
_SETTLED = 3.0  # degrees
_STEP_TIME = 4.0
_STANDOFF_FACTORS = 0.4, 0.7, 1.0, 1.4, 2.0


class BehavioursLabParameters(Parameters):
    k_p: float = parameter(4.0, "Proportional gain on the heading error", unit="1/s", range=(0.1, 25))
    k_i: float = parameter(4.0, "Integral gain, for the run that tries one", unit="1/s²", range=(0, 100))
    k_d: float = parameter(0.4, "Derivative gain, for the run that tries one", range=(0, 10))
    wall_standoff: float = parameter(
        0.15, "Distance from the robot's centre to a wall that it follows", unit="m", range=(0.02, 2), scale="reach"
    )
    danger_distance: float = parameter(
        0.04, "A reading nearer than this means avoid", unit="m", range=(0.001, 2), scale="reach"
    )
    duration: float = parameter(40.0, "Of the Zeno runs; a behaviour alone gets half", unit="s", range=(10, 120))


def _alone(behaviour: str) -> type[Planner]:
    class Alone(ClassicBehaviour):
        Parameters = BehaviourParameters

        def _next_behaviour(self, to_goal: Vector) -> str:
            return behaviour

    return Alone


class _Switching(ClassicBehaviour):
    Parameters = BehaviourParameters


class BehavioursLab(Lab):
    title = "Behaviours"
    question = "What does each behaviour do alone, why does a robot need to follow walls, and how do the gains matter?"
    Parameters = BehavioursLabParameters
    is_random = True
    params: BehavioursLabParameters

    def __init__(self, robot: RobotProfile, params: BehavioursLabParameters, seed: int) -> None:
        super().__init__(robot, params, seed)
        self._values = {name: getattr(params, name) for name in ("k_p", "wall_standoff", "danger_distance")}
        self._values["patience"] = 1e6  # so that a robot that gets nowhere is seen to
        self._drawn: dict[str, Trip] = {}

    def run(self) -> Iterator[Block]:
        yield from _theory()
        yield Heading("Each behaviour alone")
        yield from self._each_alone()
        yield Heading("Zeno switching")
        yield from self._zeno()
        yield Heading("The gains")
        yield from self._gains()
        yield Heading("The standoff")
        yield from self._standoff()
        yield trips_data(self._drawn)

    def _drive(self, name: str, world: World, planner: type[Planner], seconds: float, **changes: Any) -> Trip:
        self._drawn[name] = drive(self, world, planner, self._values | changes, seconds)
        return self._drawn[name]

    def _each_alone(self) -> Iterator[Block]:
        robot, seconds, block = self.robot, self.params.duration, [(0.5, 0.3, 1.0, 0.7)]
        worlds = {
            "go_to_goal": scaled_world(robot, (0, 0.3, -pi / 2), (1.4, 0.6), block),
            "avoid": scaled_world(robot, (0.25, 0.3, 0.3), _FAR_AWAY, room(1.6, 1.1), [(0.9, 0.6, 0.12)]),
            "follow_left": scaled_world(robot, (0.6, 0.15, 0), _FAR_AWAY, block),
            "follow_right": scaled_world(robot, (0.6, 0.85, 0), _FAR_AWAY, block),
        }
        trips = {name: self._drive(name, world, _alone(name), seconds / 2) for name, world in worlds.items()}
        yield "Switching and the guard are off. The robot starts at the dot, and is drawn where it ends."
        sentences = {"go_to_goal": f"Only going to the goal, the robot {ending(trips['go_to_goal'])}."}
        for name in _BEHAVIOURS[1:]:
            trip = trips[name]
            end = (
                "and collides" if trip.outcome == "collided" else f"and keeps its centre {clearance(trip):.2f} m clear"
            )
            doing = "Avoiding" if name == "avoid" else f"Following a wall on the {name.removeprefix('follow_')}"
            sentences[name] = f"{doing}, it drives {path_length(trip):.1f} m {end}."
        for name, trip in trips.items():
            yield draw_behaviours(sentences[name], trip, has_goal=name == "go_to_goal")
        yield Finding(" ".join(sentences.values()))

    def _zeno(self) -> Iterator[Block]:
        world = cup(self.robot)
        two = self._drive("without_following", world, _Switching, self.params.duration, wall_distance=0)
        all_four = self._drive("with_following", world, _Switching, self.params.duration)
        yield (
            "With only two behaviours, the robot avoids while anything is nearer than "
            f"{self.params.danger_distance:g} m, and goes to the goal otherwise. At a wall across its way, each undoes "
            "the other's work. An ideal automaton would switch infinitely often in finite time, which is Zeno "
            "behaviour; this one is limited by its control rate and its wheels."
        )
        yield draw_behaviours(f"Without wall following, the robot {ending(two)}.", two)
        yield draw_behaviours(f"With it, the robot {ending(all_four)}.", all_four)
        span = 0.0, max(two.times[-1], all_four.times[-1], 1.0)
        yield draw_timeline("The switches without wall following.", two, _BEHAVIOURS, span)
        yield draw_timeline("The switches with it.", all_four, _BEHAVIOURS, span)
        counts = [sum(a != b and b in _BEHAVIOURS for a, b in pairwise(trip.behaviours)) for trip in (two, all_four)]
        yield Finding(
            f"Without wall following, the robot makes {counts[0]} switches and {ending(two)}. With it, the robot makes "
            f"{counts[1]} and {ending(all_four)}."
        )
        yield Measure("switches_without_following", "Switches without following", counts[0], layout="d")
        yield Measure("switches_with_following", "Switches with following", counts[1], layout="d")

    def _gains(self) -> Iterator[Block]:
        params, real = self.params, NOISE_PRESETS["realistic"]
        world = scaled_world(self.robot, (0, 0, pi / 4), (50, 0))
        cases = {
            "k_p_lower": (params.k_p / 4, 0.0, 0.0),
            "k_p": (params.k_p, 0.0, 0.0),
            "k_p_higher": (params.k_p * 4, 0.0, 0.0),
            "k_i": (params.k_p, params.k_i, 0.0),
            "k_d": (params.k_p, 0.0, params.k_d),
        }
        errors = {}
        for name, gains in cases.items():
            values = self._values | dict(zip(("k_p", "k_i", "k_d"), gains))
            trip = self._drawn[name] = drive(self, world, _alone("go_to_goal"), values, _STEP_TIME, "realistic")
            bearings = np.angle(complex(*world.goal) - trip.points)
            errors[name] = trip.times, np.degrees(np.unwrap(trip.headings) - bearings)
        yield (
            "The robot starts 45° off a far goal. It is delay that limits a gain, so these runs have the realistic "
            f"noise, in which the sensors are {1000 * real.latency:g} ms late and the motors lag."
        )
        labels: dict[str, Any] = {"xlabel": "time (s)", "ylabel": "heading off the goal (°)"}
        proportional = {f"k_p = {cases[name][0]:g}": errors[name] for name in ("k_p_lower", "k_p", "k_p_higher")}
        yield draw_lines("The proportional gain.", proportional, **labels)
        added = {
            f"k_i = {params.k_i:g}": errors["k_i"],
            "k_p alone": errors["k_p"],
            f"k_d = {params.k_d:g}": errors["k_d"],
        }
        yield draw_lines(f"An integral or a derivative term, added to k_p = {params.k_p:g}.", added, **labels)
        responses = {name: (_settling_time(*errors[name]), max(0.0, -errors[name][1].min())) for name in cases}
        yield Table(
            ["k_p", "k_i", "k_d", f"within {_SETTLED:g}° after (s)", "overshoot (°)"],
            [
                [*(f"{gain:g}" for gain in cases[name]), f"{settling:.2f}".replace("nan", "never"), f"{overshoot:.1f}"]
                for name, (settling, overshoot) in responses.items()
            ],
        )
        told = {name: _describe_response(*response) for name, response in responses.items()}
        yield Finding(
            f"With k_p = {params.k_p:g} the heading {told['k_p']}. With a quarter of that it {told['k_p_lower']}, and "
            f"with four times it {told['k_p_higher']}. With the integral term it {told['k_i']}; with the derivative "
            f"term it {told['k_d']}."
        )
        yield Measure("settling_time_s", "Settling time", responses["k_p"][0], "s", ".2f")
        yield Data(
            "gains.csv",
            "A row a set of gains.",
            ["run", "k_p", "k_i", "k_d", "settling_time", "overshoot_deg"],
            [(name, *cases[name], *responses[name]) for name in cases],
        )

    def _standoff(self) -> Iterator[Block]:
        robot, asked = self.robot, [factor * self.params.wall_standoff for factor in _STANDOFF_FACTORS]
        size, seconds = robot.scales["size"], 10.0
        length = seconds * robot.wheels.top_speed / size + 1
        start = 0.0, (robot.body.radius + robot.ir.reach / 2) / size, 0.0
        world = scaled_world(robot, start, _FAR_AWAY, [(-1, -0.1, length, 0)])
        trips = [
            self._drive(f"standoff_{index}", world, _alone("follow_right"), seconds, wall_standoff=standoff)
            for index, standoff in enumerate(asked, 1)
        ]
        held = [_held_distance(trip) for trip in trips]
        farthest = max(trip.points.real.max() for trip in trips)
        yield (
            f"The robot follows a straight wall on its right for {seconds:g} s, with five standoffs. A standoff is "
            f"measured from the centre, so it must clear the body, whose radius is {1000 * robot.body.radius:.0f} mm, "
            f"and keep the wall within the sensors' reach of {1000 * robot.ir.reach:.0f} mm beyond that."
        )
        yield draw_lines(
            "The distance from the wall. The dashes are the standoffs.",
            {f"{standoff:.3f} m": (trip.points.real, trip.points.imag) for standoff, trip in zip(asked, trips)},
            {f"_{standoff}": ([0, farthest], [standoff] * 2) for standoff in asked},
            xlabel="along the wall (m)",
            ylabel="from the centre to the wall (m)",
        )
        yield draw_lines(
            "The mean distance over the second half of each run that kept to the wall.",
            {"held": (asked, held)},
            {"asked for": (asked, asked)},
            marker="o",
            xlabel="standoff (m)",
            ylabel="distance held (m)",
        )
        results = []
        for standoff, distance, trip in zip(asked, held, trips):
            failure = "collides" if trip.outcome == "collided" else "loses the wall"
            result = failure if np.isnan(distance) else f"averages {1000 * distance:.0f} mm"
            results.append(f"{1000 * standoff:.0f} mm {result}")
        yield Finding(f"Along a straight wall, a standoff of {'; '.join(results)}.")
        yield Measure("standoff_held_m", "Standoff held", held[_STANDOFF_FACTORS.index(1)], "mm", ".0f")
        yield Data(
            "standoff.csv",
            "A row a standoff: the mean distance over the second half of the run.",
            ["run", "standoff", "distance_held"],
            [(f"standoff_{index}", *row) for index, row in enumerate(zip(asked, held), 1)],
        )


def _theory() -> Iterator[Block]:
    yield Heading("The model")
    yield (
        r"Each behaviour gives a vector $\mathbf{u}$ in the robot's frame. Going to the goal, it is the goal's place. "
        r"Avoiding, it is a weighted sum of the points $\mathbf{p}_i$ where the rays end, with $\alpha_i$ the angle at "
        r"which a sensor is mounted, and $\mathbf{b}$ whatever makes the sum point ahead in free space."
    )
    yield Equation(
        r"\mathbf{u}_{avoid} = \mathbf{b} + \sum_i \left(1 + 0.4\,\dfrac{|\alpha_i|}{\pi}\right)\mathbf{p}_i"
    )
    yield (
        r"Following a wall, the two nearest readings on that side give its direction $\mathbf{t}$ and the "
        r"perpendicular $\mathbf{n}$ from the robot to it. The standoff is $d_s$."
    )
    yield Equation(r"\mathbf{u}_{follow} = d_s\,\mathbf{t} + 2\,(|\mathbf{n}| - d_s)\,\dfrac{\mathbf{n}}{|\mathbf{n}|}")
    yield "A PID controller turns the robot towards the vector, and the robot slows down as it turns."
    yield Equation(
        r"e = \mathrm{atan2}(u_y,\ u_x),",
        r"\omega = k_p\,e + k_i \int\, e\,dt + k_d\,\dfrac{de}{dt},",
        r"v = \dfrac{v_{max}}{\sqrt{|\omega| + 1}}",
    )


def _settling_time(times: Floats, errors: Floats) -> float:
    """NaN unless it stays settled for the last quarter of the run at least."""
    last_outside = np.flatnonzero(np.abs(errors) > _SETTLED)[-1]
    return float(times[last_outside + 1]) if last_outside < 0.75 * (len(times) - 1) else nan


def _describe_response(settling: float, overshoot: float) -> str:
    settles = f"does not settle within {_STEP_TIME:g} s" if np.isnan(settling) else f"settles in {settling:.2f} s"
    return settles + (f", overshooting by {overshoot:.0f}°" if overshoot >= 1 else "")


def _held_distance(trip: Trip) -> float:
    """NaN if it hits the wall, or strays out of sight of it."""
    distances = trip.points.imag[len(trip.points) // 2 :]
    is_lost = distances.max() > trip.robot.body.radius + trip.robot.ir.max_range
    return nan if trip.outcome == "collided" or is_lost else float(distances.mean())
