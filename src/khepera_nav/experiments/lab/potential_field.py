"""The textbook field in a room with a pillar, and the improved one in a trap."""

from cmath import phase
from collections.abc import Iterator
from itertools import groupby, product
from typing import Any

import numpy as np

from khepera_nav.experiments.lab.base import Lab
from khepera_nav.experiments.lab.trips import (
    clearance,
    cup,
    drive,
    ending,
    goal_distances,
    path_length,
    room,
    scaled_world,
    trips_data,
)
from khepera_nav.geometry import Pose, Vectors, unit
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.planners.potential_field import PotentialFieldPlanner
from khepera_nav.planners.potential_field.forces import attraction
from khepera_nav.report.lab_blocks import Block, Data, Equation, Finding, Heading, Measure, Plot, Table
from khepera_nav.report.lab_charts.lines import draw_lines
from khepera_nav.report.lab_charts.plan import Trip, draw_behaviours, draw_field, draw_trips
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.simulator import Simulator
from khepera_nav.stack import Stack, StackConfig
from khepera_nav.world.model import World

_LENGTH, _WIDTH = 1.5, 0.8
_GRID_STEP = 0.06
_SWEEP_RUNS = 19
_TIME_LIMIT = 150.0
_FACTOR = 3
_FIGURES = ["outcome", "time (s)", "path (m)", "nearest obstacle (m)", "left to the goal (m)"]


class FieldLabParameters(Parameters):
    k_rep_low: float = parameter(0.002, "K_rep in the first regime", unit="m²", range=(1e-6, 100))
    k_rep_medium: float = parameter(0.014, "In the second, and in the later experiments", unit="m²", range=(1e-6, 100))
    k_rep_high: float = parameter(2.0, "In the third", unit="m²", range=(1e-6, 100))
    k_att: float = parameter(1.0, "Attraction for each metre to the goal", unit="1/m", range=(0.01, 100))
    r_max: float = parameter(0.5, "Attraction grows no more beyond this", unit="m", range=(0.02, 20), scale="size")


class PotentialFieldLab(Lab):
    title = "Potential fields"
    question = "How do the gains of a potential field shape the path, and what gets a robot out of a false minimum?"
    Parameters = FieldLabParameters
    is_random = True  # on a robot whose profile gives its sensors errors
    params: FieldLabParameters

    def __init__(self, robot: RobotProfile, params: FieldLabParameters, seed: int) -> None:
        super().__init__(robot, params, seed)
        self._room = scaled_world(robot, (0.25, 0.3, 0), (1.3, 0.55), room(_LENGTH, _WIDTH), [(0.95, 0.58, 0.1)])
        self._gains = {"variant": "classic", "k_rep": params.k_rep_medium, "k_att": params.k_att, "r_max": params.r_max}
        self._drawn: dict[str, Trip] = {}

    def run(self) -> Iterator[Block]:
        yield from _theory()
        yield Heading("Three regimes of repulsion")
        yield from self._regimes()
        yield Heading("The attraction's gain and limit")
        yield from self._attraction()
        yield Heading("Escaping from a false minimum")
        yield from self._escape()
        yield trips_data(self._drawn)

    def _drive(self, world: World, **changes: Any) -> Trip:
        return drive(self, world, PotentialFieldPlanner, self._gains | changes, _TIME_LIMIT)

    def _regimes(self) -> Iterator[Block]:
        params = self.params
        gains = {"low": params.k_rep_low, "medium": params.k_rep_medium, "high": params.k_rep_high}
        trips = {regime: self._drive(self._room, k_rep=gain) for regime, gain in gains.items()}
        self._drawn |= {f"k_rep_{regime}": trip for regime, trip in trips.items()}
        places, pulls, pushes = self._sense_the_room()
        yield (
            "The robot drives from the dot to the star, and its outline is drawn where it ends. Only what a ray hits "
            "can push, so the field depends on the heading: an arrow is the force on a robot that faces the goal."
        )
        for regime, trip in trips.items():
            caption, forces = f"The robot {ending(trip)}.", pulls + gains[regime] * pushes
            title = f"{regime}: K_rep = {gains[regime]:g} m²"
            yield draw_field(caption, title, trip, places, forces, params.k_att * params.r_max)
        swept = np.geomspace(min(gains.values()) / 10, max(gains.values()), _SWEEP_RUNS).tolist()
        sweep = [self._drive(self._room, k_rep=gain) for gain in swept]
        yield draw_lines(
            f"The same run with {_SWEEP_RUNS} gains. Distances are from the robot's centre.",
            {
                "left to the goal": (swept, [goal_distances(trip)[-1] for trip in sweep]),
                "nearest obstacle": (swept, [clearance(trip) for trip in sweep]),
            },
            marker="o",
            xscale="log",
            xlabel="K_rep (m²)",
            ylabel="distance (m)",
        )
        yield Table(["K_rep (m²)", *_FIGURES], [[f"{gains[regime]:g}", *_figures(trips[regime])] for regime in gains])
        yield Finding(
            " ".join(
                f"With K_rep = {gains[regime]:g} the robot keeps its centre {clearance(trip):.2f} m clear and "
                f"{ending(trip)}."
                for regime, trip in trips.items()
            )
        )
        yield Finding(f"Over the sweep of K_rep, the outcome is {_outcome_bands(swept, sweep)}.")
        for regime, trip in trips.items():
            yield Measure(
                f"{regime}_goal_distance_m", f"Left to go, {regime} K_rep", goal_distances(trip)[-1], "m", ".2f"
            )
        yield Data(
            "field.csv",
            "A row a place in the room: the attraction, and the repulsion for K_rep = 1.",
            ["x", "y", "attraction_x", "attraction_y", "repulsion_x", "repulsion_y"],
            np.column_stack([places, pulls, pushes]).view(float),
        )
        yield Data(
            "sweep.csv",
            "A row a run of the sweep.",
            ["k_rep", "outcome", "duration", "path_length", "nearest_obstacle", "goal_distance"],
            [(gain, trip.outcome, *_numbers(trip)) for gain, trip in zip(swept, sweep)],
        )

    def _sense_the_room(self) -> tuple[Vectors, Vectors, Vectors]:
        """The places where the robot fits, and the planner's own two forces there, with K_rep = 1."""
        size, goal, rows = self.robot.scales["size"], complex(*self._room.goal), []
        config = StackConfig(self.robot, "potential_field").with_planner_values(self._gains | {"k_rep": 1})
        for x, y in product(*(size * np.arange(0.09, side - 0.06, _GRID_STEP) for side in (_LENGTH, _WIDTH))):
            pose = Pose(float(x), float(y), phase(goal - complex(x, y)))
            if self._room.obstacle_under(self.robot, pose) is not None:
                continue
            simulator, stack = (
                Simulator(self._room.copy(update={"start": pose}), self.robot, seed=self.seed),
                Stack(config),
            )
            stack.navigator.go([Pose(pose.distance_to(goal), 0.0, 0.0)])
            stack.step(simulator.time, *simulator.readings)
            if forces := stack.navigator.decision.vectors:
                rows.append([pose.position, *(forces[name] * unit(pose.theta) for name in ("attraction", "repulsion"))])
        places, pulls, pushes = np.array(rows, dtype=complex).reshape(-1, 3).T
        return places, pulls, pushes

    def _attraction(self) -> Iterator[Block]:
        params, middle = self.params, self._drawn["k_rep_medium"]
        yield f"K_rep stays at {params.k_rep_medium:g} m². Each of the others is divided and multiplied by {_FACTOR}."
        rows, sentences, families = [], [], {}
        for name, symbol in (("k_att", "K_att"), ("r_max", "R_max")):
            given = getattr(params, name)
            values = given / _FACTOR, given, given * _FACTOR
            lower, higher = (self._drive(self._room, **{name: value}) for value in values[::2])
            self._drawn |= {f"{name}_lower": lower, f"{name}_higher": higher}
            family = families[name] = {f"{symbol} = {v:.3g}": trip for v, trip in zip(values, (lower, middle, higher))}
            yield draw_trips(f"The effect of {symbol}.", family)
            rows += [[label, *_figures(trip)] for label, trip in family.items()]
            sentences.append(
                f"With {symbol} = {values[0]:.3g} the robot keeps {clearance(lower):.2f} m clear and {ending(lower)}; "
                f"with {values[2]:.3g}, it keeps {clearance(higher):.2f} m and {ending(higher)}."
            )
        limits = params.r_max / _FACTOR, params.r_max, params.r_max * _FACTOR
        ranges = np.linspace(0, 1.2 * limits[-1], 145)
        yield draw_lines(
            "R_max limits the pull of a far goal.",
            {
                f"R_max = {limit:.3g}": (ranges, [abs(attraction(complex(r), params.k_att, limit)) for r in ranges])
                for limit in limits
            },
            xlabel="distance to the goal R (m)",
            ylabel="attraction",
        )
        yield _draw_approach(
            "It also scales the speed, which is full only when the force is K_att · R_max.", families["r_max"]
        )
        yield Table(["gain", *_FIGURES], rows)
        both = self._drive(self._room, k_att=params.k_att * _FACTOR, k_rep=params.k_rep_medium * _FACTOR)
        yield from map(Finding, sentences)
        yield Finding(
            f"Multiplying both K_att and K_rep by {_FACTOR} moves the end of the path by "
            f"{1000 * abs(both.points[-1] - middle.points[-1]):.1f} mm: the equations hold only their ratio."
        )

    def _escape(self) -> Iterator[Block]:
        trap = cup(self.robot)
        trips = {variant: self._drive(trap, variant=variant) for variant in ("classic", "improved")}
        self._drawn |= {f"trap_{variant}": trip for variant, trip in trips.items()}
        classic, improved = trips.values()
        yield (
            "In a cup that opens away from the goal, the forces can cancel. The improved planner notices that it is "
            "getting no nearer, and follows the obstacle's contour until the goal is nearer than ever and the way to "
            "it is free. Its repulsion also fades near the goal, so that the goal stays a minimum beside a wall:"
        )
        yield Equation(r"\mathbf{F}_{rep} \propto \min(1,\ R/R_{max})^2")
        yield draw_trips(f"The classic planner {ending(classic)}.", {"classic": classic})
        yield draw_behaviours(f"The improved planner {ending(improved)}.", improved)
        yield _draw_approach("The distance to the goal in the trap.", trips)
        escaping = improved.behaviours.count("escape") * self.robot.period
        yield Finding(
            f"In the trap the classic planner {ending(classic)}. The improved one follows the contour for "
            f"{escaping:.1f} s, and {ending(improved)}."
        )
        yield Measure("trap_classic_outcome", "In the trap, classic", classic.outcome)
        yield Measure("trap_improved_outcome", "In the trap, improved", improved.outcome)


def _theory() -> Iterator[Block]:
    yield Heading("The model")
    yield (
        r"The goal, at $\mathbf{g}$ from the robot's centre, attracts. Each point $\mathbf{p}_i$ where an IR ray ends "
        "on something repels."
    )
    yield Equation(r"\mathbf{F}_{att} = K_{att}\,\min(R,\ R_{max})\,\dfrac{\mathbf{g}}{R},", r"R = |\mathbf{g}|")
    yield Equation(
        r"\mathbf{F}_{rep} = -\sum_i\ \dfrac{K_{rep}}{d_i^2}\,\dfrac{\mathbf{p}_i}{d_i},", r"d_i = |\mathbf{p}_i|"
    )
    yield "The classic robot turns on the spot to face the sum, moves briefly, and senses again. The guard is off."
    yield Equation(
        r"\mathbf{F} = \mathbf{F}_{att} + \mathbf{F}_{rep},",
        r"\Delta\theta = \mathrm{atan2}(F_y,\ F_x),",
        r"v = v_{max}\,\min\left(1,\ \dfrac{|\mathbf{F}|}{K_{att}\,R_{max}}\right)",
    )


def _draw_approach(caption: str, trips: dict[str, Trip]) -> Plot:
    curves = {label: (trip.times, goal_distances(trip)) for label, trip in trips.items()}
    return draw_lines(caption, curves, xlabel="time (s)", ylabel="distance to the goal (m)", ylim=(0, None))


def _numbers(trip: Trip) -> tuple[float, float, float, float]:
    return trip.times[-1], path_length(trip), clearance(trip), goal_distances(trip)[-1]


def _figures(trip: Trip) -> list[str]:
    seconds, *lengths = _numbers(trip)
    return [trip.outcome, f"{seconds:.1f}", *(f"{length:.3f}" for length in lengths)]


def _outcome_bands(gains: list[float], trips: list[Trip]) -> str:
    bands = []
    for outcome, runs in groupby(zip(gains, trips), lambda run: run[1].outcome):
        first, *rest = (f"{gain:.2g}" for gain, _ in runs)
        bands.append(f"“{outcome}” from {first} to {rest[-1]}" if rest else f"“{outcome}” at {first}")
    return ", ".join(bands)
