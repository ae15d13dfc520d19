"""From wheel travels to a pose, and from a pose back to wheel travels."""

from collections.abc import Iterator
from math import ceil, degrees, pi

import numpy as np

from khepera_nav.control.inverse_kinematics import Arc
from khepera_nav.control.move_plan import MovePlan, default_speed
from khepera_nav.control.moves import Move
from khepera_nav.experiments.lab.base import OPEN_FLOOR, Lab
from khepera_nav.experiments.move import move_in_process
from khepera_nav.experiments.run import TIME_LIMIT, RunConfig
from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.report.lab_blocks import Block, Data, Equation, Finding, Heading, Measure, Table
from khepera_nav.report.lab_charts.drives import Drive, draw_errors, draw_forward, draw_lengths, draw_solutions
from khepera_nav.robot.kinematics import Velocity, WheelRates
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.noise import NOISE_PRESETS
from khepera_nav.sim.simulator import Simulator
from khepera_nav.stack import StackConfig

_COASTING_TIME = 1.0
_CHOSEN = "chosen"


class KinematicsParameters(Parameters):
    left: float = parameter(0.3, "Travel of the left wheel", unit="m", range=(-3, 3), scale="size")
    right: float = parameter(0.45, "Travel of the right wheel", unit="m", range=(-3, 3), scale="size")
    x: float = parameter(0.4, "How far ahead the target is", unit="m", range=(-3, 3), scale="size")
    y: float = parameter(0.3, "How far to the left it is", unit="m", range=(-3, 3), scale="size")
    heading: float = parameter(-0.5, "The heading at the target, where that counts", unit="rad", range=(-3.2, 3.2))
    noise: str = parameter("worn", "The noise preset of the imperfect robot", choices=tuple(NOISE_PRESETS))


class KinematicsLab(Lab):
    title = "Kinematics"
    question = "Where do given wheel travels take the robot, and which wheel travels take it to a given place?"
    Parameters = KinematicsParameters
    is_random = True
    params: KinematicsParameters

    def __init__(self, robot: RobotProfile, params: KinematicsParameters, seed: int) -> None:
        super().__init__(robot, params, seed)
        self._base, self._speed = robot.wheels.base, default_speed(robot)
        point, pose = (params.x, params.y), (params.x, params.y, params.heading)
        self._solutions = {
            "turn and drive": Move("to", point),
            "one arc": Move("curve", point),
            "turn, drive, turn": Move("to", pose),
            "two arcs": Move("curve", pose),
        }
        if abs(complex(*point)) < 0.01:
            raise InputError("x and y: put the target at least 0.01 m from the robot")
        moves = [Move("wheels", (params.left, params.right)), *self._solutions.values()]
        if max(MovePlan(robot, [move], self._speed).least_duration for move in moves) > TIME_LIMIT / 2:
            raise InputError(f"left, right, x and y: this robot would need over {TIME_LIMIT / 2:g} s; lower them")

    def run(self) -> Iterator[Block]:
        yield from _forward_theory(self._base)
        yield from self._forward()
        yield from _inverse_theory()
        yield from self._inverse()

    def _drive(self, arcs: list[Arc]) -> Drive:
        """Blind: each wheel is told to turn steadily for as long as its travel takes, and nothing is measured."""
        period, predicted, commands = self.robot.period, [Pose()], []
        for arc in arcs:
            steps, start = max(ceil(arc.longer_travel(self._base) / self._speed / period), 1), predicted[-1]
            predicted += [start.after_arc(arc.length * n / steps, arc.turn * n / steps) for n in range(1, steps + 1)]
            commands += [self.robot.wheels.rates(Velocity(*(part / steps / period for part in arc)))] * steps
        coasting = round(_COASTING_TIME / period)
        commands += [WheelRates()] * coasting
        paths = [predicted + predicted[-1:] * coasting]
        for noise in ("none", self.params.noise):
            simulator = Simulator(OPEN_FLOOR, self.robot, NOISE_PRESETS[noise], self.seed)
            paths.append([simulator.pose])
            for rates in commands:
                simulator.step(rates)
                paths[-1].append(simulator.pose)
        return Drive(*map(np.array, paths))

    def _forward(self) -> Iterator[Block]:
        params, quarter = self.params, pi / 4 * self._base
        travels = {
            _CHOSEN: (params.left, params.right),
            "straight": (4 * quarter, 4 * quarter),
            "on the spot": (-quarter, quarter),
            "about the left wheel": (0.0, 2 * quarter),
            "in reverse": (-4 * quarter, -2 * quarter),
        }
        drives = {case: self._drive([Arc.of_wheels(*pair, self._base)]) for case, pair in travels.items()}
        chosen = drives[_CHOSEN]
        yield (
            "The simulator's wheels are told to roll those travels, with no feedback: once on an ideal robot, and "
            f"once on an imperfect one, with the noise preset “{params.noise}”. The simulator moves by the same "
            "arcs in small steps, so the ideal robot departs only if its profile models the motors."
        )
        yield draw_forward(chosen, self._base)
        yield draw_errors(chosen, self.robot.period, _COASTING_TIME)
        header = ["case", "left (mm)", "right (mm)", "x (mm)", "y (mm)", "θ (°)", "ideal robot", "imperfect robot"]
        rows = []
        for case, drive in drives.items():
            x, y, theta = drive.predicted[-1]
            figures = [1000 * length for length in (*travels[case], x, y)] + [degrees(theta)]
            errors = [_describe(drive.error(path)) for path in (drive.ideal, drive.imperfect)]
            rows.append([case, *(f"{figure:.1f}" for figure in figures), *errors])
        yield Table(header, rows)
        (x, y, theta), ideal, imperfect = chosen.predicted[-1], *map(chosen.error, chosen[1:])
        yield Finding(
            f"Travels of {params.left:g} and {params.right:g} m predict ({x:.3f}, {y:.3f}) m at {degrees(theta):.1f}°. "
            f"The ideal robot ends {_describe(ideal)} from there, and the imperfect one {_describe(imperfect)}."
        )
        yield Measure("ideal_error_m", "Ideal robot from the prediction", abs(ideal.position), "mm", ".2f")
        yield Measure("imperfect_error_m", "Imperfect robot from it", abs(imperfect.position), "mm")
        yield self._paths("forward.csv", "case", drives)

    def _inverse(self) -> Iterator[Block]:
        base, config = self._base, RunConfig(StackConfig(self.robot, "random_walk"))
        arcs = {name: move.arcs(base) for name, move in self._solutions.items()}
        drives = {name: self._drive(chain) for name, chain in arcs.items()}
        runs = {
            name: move_in_process(name, OPEN_FLOOR, config, MovePlan(self.robot, [move], self._speed))
            for name, move in self._solutions.items()
        }
        seconds = {name: run.result()["duration_s"] for name, run in runs.items()}
        yield (
            "Each solution is driven blind by the ideal robot and by the imperfect one. Then the ideal robot drives it "
            "as the move command does: by odometry and LQR, behind the guard."
        )
        yield draw_solutions(drives)
        yield draw_lengths(base, abs(complex(self.params.x, self.params.y)))
        rows = []
        for name, chain in arcs.items():
            pairs = [f"{1000 * left:.1f}, {1000 * right:.1f}" for left, right in (a.wheel_travels(base) for a in chain)]
            rows.append([name, *pairs, *[""] * (3 - len(pairs))])
        yield Table(["solution", "left, right (mm)", "then", "then"], rows)
        header = ["error at the end", "ideal, blind", "imperfect, blind", "ideal, tracked", "tracked in (s)"]
        rows = []
        for name, drive in drives.items():
            errors = drive.error(drive.ideal), drive.error(drive.imperfect), runs[name].error
            rows.append([name, *map(_describe, errors), f"{seconds[name]:.1f}"])
        yield Table(header, rows)
        line, curve = (sum(abs(arc.length) for arc in arcs[name]) for name in ("turn and drive", "one arc"))
        position = max(abs(run.error.position) for run in runs.values())
        heading = degrees(max(abs(run.error.theta) for run in runs.values()))
        yield Finding(
            f"To ({self.params.x:g}, {self.params.y:g}) m, turning and driving covers {line:.3f} m in "
            f"{seconds['turn and drive']:.1f} s, and the arc {curve:.3f} m in {seconds['one arc']:.1f} s. Tracked, all "
            f"four solutions end within {1000 * position:.2f} mm and {heading:.2f}° of the target."
        )
        yield Measure("line_length_m", "Turn and drive", line, "m", ".3f")
        yield Measure("arc_length_m", "One arc", curve, "m", ".3f")
        yield Measure("tracked_error_m", "Worst tracked error", position, "mm", ".2f")
        yield Measure("tracked_error_deg", "Worst tracked heading", heading, "°", ".2f")
        yield self._paths("inverse.csv", "solution", drives)
        yield Data(
            "wheel_travels.csv",
            "A row for each arc of each solution: its length, its turn and the two wheels' travels.",
            ["solution", "length", "turn", "left", "right"],
            [(name, *arc, *arc.wheel_travels(base)) for name, chain in arcs.items() for arc in chain],
        )

    def _paths(self, file: str, kind: str, drives: dict[str, Drive]) -> Data:
        return Data(
            file,
            f"A row a step of each {kind}: the predicted pose, and that of each robot driving blind.",
            [kind, "t", *(f"{axis}_{source}" for source in Drive._fields for axis in Pose._fields)],
            [
                (name, step * self.robot.period, *poses)
                for name, drive in drives.items()
                for step, poses in enumerate(np.hstack(drive))
            ],
        )


def _forward_theory(base: float) -> Iterator[Block]:
    yield Heading("Forward: from wheel travels to a pose")
    yield f"Wheels that are $w$ = {1000 * base:g} mm apart and roll $s_L$ and $s_R$ in a steady ratio drive an arc:"
    yield Equation(r"\Delta s = \dfrac{s_L + s_R}{2},", r"\Delta\theta = \dfrac{s_R - s_L}{w}")
    yield Equation(
        r"c = \Delta s\,\dfrac{\sin(\Delta\theta/2)}{\Delta\theta/2},",
        r"x = c\,\cos(\Delta\theta/2),",
        r"y = c\,\sin(\Delta\theta/2)",
        note="its chord",
    )


def _inverse_theory() -> Iterator[Block]:
    yield Heading("Inverse: from a target to wheel travels")
    yield (
        r"Many paths lead to a point at the distance $d$ and the bearing $\varphi$. Those here are chains of arcs, and "
        r"an arc of length $\Delta s$ that turns by $\Delta\theta$ needs"
    )
    yield Equation(r"s_L = \Delta s - \dfrac{w}{2}\,\Delta\theta,", r"s_R = \Delta s + \dfrac{w}{2}\,\Delta\theta")
    yield Equation(r"(\Delta s, \Delta\theta) = (0, \varphi),\ \mathrm{then}\ (d, 0)", note="turn and drive")
    yield Equation(
        r"\kappa = \dfrac{2y}{x^2 + y^2},",
        r"(\Delta s, \Delta\theta) = \left(\dfrac{d\,\varphi}{\sin\,\varphi},\ 2\varphi\right)",
        note="one arc",
    )
    yield (
        "That arc grows without bound as the point comes straight behind, so for a point behind, the robot takes the "
        r"short side of the same circle, in reverse. One arc leaves no choice of the final heading $\theta$. For that, "
        r"add a last turn on the spot; or join two arcs with equal chords $c$, where $\alpha = -\varphi$ and "
        r"$\beta = \theta - \varphi$:"
    )
    yield Equation(
        r"\Delta\theta_1 = -\dfrac{3\alpha + \beta}{2},",
        r"\Delta\theta_2 = \dfrac{\alpha + 3\beta}{2},",
        r"c = \dfrac{d}{2\,\cos((\alpha - \beta)/4)}",
        note="two arcs",
    )


def _describe(error: Pose) -> str:
    return f"{1000 * abs(error.position):.2f} mm, {degrees(abs(error.theta)):.2f}°"
