"""How good the simple models of a robot's motion are, and a controller that the simplest one gives."""

from collections.abc import Callable, Iterator
from math import atan2, degrees, nan, pi, radians, sqrt, tan

import numpy as np
from scipy.special import fresnel

from khepera_nav.control.lqr import linearised, pose_error
from khepera_nav.experiments.lab.base import Lab
from khepera_nav.experiments.lab.lqr_recovery import lqr_recovery
from khepera_nav.geometry import Floats, Pose, clamp
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.report.lab_blocks import Block, Data, Equation, Finding, Heading, Measure, Table
from khepera_nav.report.lab_charts.motion import (
    RULE_NAMES,
    draw_bicycle,
    draw_linear_errors,
    draw_linear_paths,
    draw_rule_errors,
    draw_rules,
    draw_turn_rates,
)
from khepera_nav.robot.kinematics import Velocity
from khepera_nav.robot.motion_models import STEP_RULES, StepRule, bicycle_velocity, chord_step, euler_step

_STEP_COUNTS = [2**power for power in range(2, 12)]
_DRAWN_STEPS = 6
_FINE_STEPS = 400
_ROUNDING = 1e-11  # metres; an error below this is the arithmetic's, not the rule's

Command = Callable[[float], Velocity]
"""The velocity at a time."""


class MotionModelsParameters(Parameters):
    v: float = parameter(0.2, "Speed, for all but LQR", unit="m/s", range=(0.01, 2))
    omega: float = parameter(1.0, "Rate of turn, for all but LQR", unit="rad/s", range=(0.05, 3))
    duration: float = parameter(4.0, "How long the models drive", unit="s", range=(0.5, 10))
    bicycle_length: float = parameter(0.1, "From the rear wheel to the steered one", unit="m", range=(0.01, 3))
    max_steering: float = parameter(0.7, "The bicycle's largest steering angle", unit="rad", range=(0.05, 1.5))
    offset: float = parameter(0.04, "LQR starts this far left of its line", unit="m", range=(-0.2, 0.2), scale="pace")
    heading_offset: float = parameter(0.3, "LQR starts turned by this much", unit="rad", range=(-1.2, 1.2))
    effort_cost: float = parameter(1.0, "Multiplies R; at 1, the gains are those of the move command", range=(0.1, 100))


class MotionModelsLab(Lab):
    title = "Motion models"
    question = "How much accuracy do the simple models of motion give up, and is a linear one enough to steer by?"
    Parameters = MotionModelsParameters
    params: MotionModelsParameters

    def run(self) -> Iterator[Block]:
        yield from self._integration()
        yield from self._bicycle()
        yield from self._linearisation()
        start = Pose(0.0, self.params.offset, self.params.heading_offset)
        yield from lqr_recovery(self.robot, start, self.params.effort_cost)

    def _integration(self) -> Iterator[Block]:
        v, omega, duration = self.params.v, self.params.omega, self.params.duration
        yield Heading("Three integration rules")
        yield r"A robot that drives at the speed $v$ and turns at the rate $\omega$ obeys"
        yield Equation(r"\dot{x} = v\,\cos\,\theta,", r"\dot{y} = v\,\sin\,\theta,", r"\dot{\theta} = \omega")
        yield (
            r"In a step $\Delta t$, this unicycle rolls $\Delta s = v\,\Delta t$ and turns by $\Delta\theta = "
            r"\omega\,\Delta t$. Each rule moves it by a length $c$ in a direction $\psi$:"
        )
        yield Equation(r"c = \Delta s,", r"\psi = \theta", note="Euler")
        yield Equation(r"c = \Delta s,", r"\psi = \theta + \Delta\theta", note="turn first")
        chord = r"c = \Delta s\,\dfrac{\sin(\Delta\theta/2)}{\Delta\theta/2},"
        yield Equation(chord, r"\psi = \theta + \Delta\theta/2", note="chord")
        yield (
            f"They drive for {duration:g} s on two curves that are known exactly: a circle at {v:g} m/s and {omega:g} "
            r"rad/s, and a spiral on which $\omega$ grows evenly from 0 to that, given by Fresnel's integrals."
        )
        times, scale = np.linspace(0, duration, _FINE_STEPS + 1), sqrt(pi * duration / omega)
        sine, cosine = fresnel(times / scale)
        truths = {
            "circle": v / omega * (np.sin(omega * times) + 1j * (1 - np.cos(omega * times))),
            "spiral": v * scale * (cosine + 1j * sine),
        }
        commands: dict[str, Command] = {
            "circle": lambda _: Velocity(v, omega),
            "spiral": lambda t: Velocity(v, omega * t / duration),
        }

        def error(curve: str, rule: str, steps: int) -> float:
            end = _integrate(STEP_RULES[rule], commands[curve], duration, steps)[-1]
            return float(abs(complex(*end[:2]) - truths[curve][-1]))

        steps = duration / np.array(_STEP_COUNTS)
        errors = {
            (curve, rule): np.array([error(curve, rule, count) for count in _STEP_COUNTS])
            for curve in truths
            for rule in STEP_RULES
        }
        coarse = {
            rule: _integrate(step, commands["circle"], duration, _DRAWN_STEPS) for rule, step in STEP_RULES.items()
        }
        yield draw_rules(truths["circle"], coarse, _DRAWN_STEPS, duration)
        yield draw_rule_errors(steps, errors)
        count = round(duration * self.robot.control_rate)
        usual, orders = {key: error(*key, count) for key in errors}, {key: _order(steps, errors[key]) for key in errors}
        at = f"error at {1000 * duration / count:.0f} ms (mm)"
        rows = [
            [name, *(cell for c in truths for cell in (f"{1000 * usual[c, rule]:.3f}", _as_order(orders[c, rule])))]
            for rule, name in RULE_NAMES.items()
        ]
        yield Table(["rule", f"circle: {at}", "order", f"spiral: {at}", "order"], rows)
        yield Finding(
            f"At the control period, Euler's step ends {1000 * usual['spiral', 'euler']:.2f} mm off the spiral "
            f"and the chord {1000 * usual['spiral', 'chord']:.3f} mm. Their errors go with the powers "
            f"{orders['spiral', 'euler']:.2f} and {orders['spiral', 'chord']:.2f} of the step (in theory 1 and 2). On "
            f"the circle the chord errs by at most {errors['circle', 'chord'].max():.0e} m, at any step."
        )
        yield Measure("euler_error_m", "Euler's error on the spiral", usual["spiral", "euler"], "mm", ".2f")
        yield Measure("chord_error_m", "The chord's error", usual["spiral", "chord"], "mm", ".3f")
        yield Data(
            "integration.csv",
            "A row a step length: each rule's final error of position on each curve.",
            ["dt", *(f"{curve}_{rule}" for curve, rule in errors)],
            np.column_stack([steps, *errors.values()]),
        )

    def _bicycle(self) -> Iterator[Block]:
        params, length, most = self.params, self.params.bicycle_length, self.params.max_steering
        yield Heading("Unicycle against bicycle")
        yield r"A bicycle steers by the angle $\delta$ of a wheel that is $L$ ahead. Its rear wheel is a unicycle with"
        yield Equation(r"\omega = \dfrac{v\,\tan\,\delta}{L},", r"R_{\min} = \dfrac{L}{\tan\,\delta_{\max}}")
        yield (
            f"Both are asked to turn at {params.omega:g} rad/s as they slow evenly from {params.v:g} m/s to rest, so "
            "that the curve tightens into a turn on the spot."
        )

        def asked(t: float) -> Velocity:
            return Velocity(params.v * (1 - t / params.duration), params.omega)

        def steering(t: float) -> float:
            return clamp(atan2(asked(t).omega * length, asked(t).v), -most, most)

        def steered(t: float) -> Velocity:
            return bicycle_velocity(asked(t).v, steering(t), length)

        times = np.linspace(0, params.duration, _FINE_STEPS + 1)
        unicycle, bicycle = (_integrate(chord_step, each, params.duration, _FINE_STEPS) for each in (asked, steered))
        angles, rates = np.array([(steering(t), steered(t).omega) for t in times]).T
        yield draw_bicycle(unicycle, bicycle, length)
        yield draw_turn_rates(times, params.omega, rates)
        radius, gap = length / tan(most), float(np.hypot(*(unicycle - bicycle)[-1, :2]))
        parting = times[np.argmax(angles >= most)]
        lag = np.unwrap(unicycle[:, 2])[-1] - np.unwrap(bicycle[:, 2])[-1]
        agreement = f"follows the unicycle for {parting:.2f} s, until" if parting else "never follows the unicycle:"
        yield Finding(
            f"The bicycle {agreement} the curve is tighter than its least radius of {radius:.3f} m. It ends "
            f"{1000 * gap:.0f} mm away, having turned {degrees(lag):.0f}° less."
        )
        yield Measure("bicycle_least_radius_m", "The bicycle's least radius", radius, "m", ".3f")
        yield Data(
            "bicycle.csv",
            "A row a step: the poses of the unicycle and of the bicycle's rear wheel, and the steering angle.",
            ["t", *(f"{axis}_{model}" for model in ("unicycle", "bicycle") for axis in Pose._fields), "steering"],
            np.column_stack([times, unicycle, bicycle, angles]),
        )

    def _linearisation(self) -> Iterator[Block]:
        velocity, dt = Velocity(self.params.v, self.params.omega), self.robot.period
        yield Heading("The linearised model")
        yield (
            r"Near a nominal path, Euler's step carries a small error $\mathbf{e}$ of the pose, and a small change "
            r"$\delta\mathbf{u}$ of $(v, \omega)$, through its Jacobians:"
        )
        yield Equation(r"\mathbf{e}' = A\,\mathbf{e} + B\,\delta\mathbf{u}")
        yield Equation(
            "A =",
            [["1", "0", r"-\Delta t\,v\,\sin\,\theta"], ["0", "1", r"\Delta t\,v\,\cos\,\theta"], ["0", "0", "1"]],
            r"B = \Delta t",
            [[r"\cos\,\theta", "0"], [r"\sin\,\theta", "0"], ["0", "1"]],
        )
        yield "A robot sets off round the circle with a wrong heading, and the linear model predicts where it goes."
        count = round(self.params.duration / dt)
        nominal = _integrate(euler_step, lambda _: velocity, count * dt, count)

        def paths(offset: float) -> tuple[Floats, Floats]:
            errors = [np.array([0.0, 0.0, offset])]
            for theta in nominal[:-1, 2]:
                errors.append(linearised(theta, velocity.v, dt)[0] @ errors[-1])
            true = _integrate(euler_step, lambda _: velocity, count * dt, count, Pose(0.0, 0.0, offset))
            return true, nominal + errors

        offsets = np.radians(np.geomspace(0.1, 60, 20))
        ends = np.array([[path[-1, :2] for path in paths(offset)] for offset in offsets])
        moved, missed = np.hypot(*(ends[:, 0] - nominal[-1, :2]).T), np.hypot(*(ends[:, 0] - ends[:, 1]).T)
        yield draw_linear_paths(nominal, *paths(radians(30)))
        yield draw_linear_errors(offsets, moved, missed)
        mismatch = max(_jacobian_mismatch(Pose(*pose), velocity, dt) for pose in nominal)
        true, linear = (path[-1, :2] for path in paths(radians(10)))
        share = float(np.hypot(*(true - linear)) / max(np.hypot(*(true - nominal[-1, :2])), _ROUNDING))
        yield Finding(
            f"A and B agree with finite differences to {mismatch:.0e}. The linear model's error grows with the power "
            f"{_order(offsets[:10], missed[:10]):.2f} of the wrong heading (in theory 2); at 10° it is {share:.1%} of "
            "what the wrong heading does."
        )
        yield Measure("linear_error_share", "Linear model's error at 10°", share, "%")
        yield Data(
            "linearisation.csv",
            "A row a wrong heading: how far it moves the end of the path, and how far the linear model misses that.",
            ["heading_offset", "displacement", "linear_error"],
            np.column_stack([offsets, moved, missed]),
        )


def _integrate(rule: StepRule, command: Command, duration: float, steps: int, start: Pose | None = None) -> Floats:
    """Rows of x, y and θ. A step takes the velocity of its middle, which is the mean that encoders would measure."""
    dt, poses = duration / steps, [start or Pose()]
    for step in range(steps):
        poses.append(rule(poses[-1], command((step + 0.5) * dt), dt))
    return np.array(poses)


def _order(sizes: Floats, errors: Floats) -> float:
    """The slope on logarithmic axes, over the smaller half of the sizes; NaN for what is exact."""
    kept = (sizes <= np.median(sizes)) & (errors > _ROUNDING)
    return float(np.polyfit(np.log(sizes[kept]), np.log(errors[kept]), 1)[0]) if kept.sum() > 1 else nan


def _as_order(order: float) -> str:
    return f"{order:.2f}" if order == order else "exact"


def _jacobian_mismatch(pose: Pose, velocity: Velocity, dt: float) -> float:
    """The largest difference between [A B] and central differences of the step."""
    columns, point, nudge = [], np.array([*pose, *velocity]), 1e-6
    for change in nudge * np.eye(5):
        more, less = (euler_step(Pose(*at[:3]), Velocity(*at[3:]), dt) for at in (point + change, point - change))
        columns.append([more.x - less.x, more.y - less.y, pose_error(more, less).theta])
    differences = np.array(columns).T / (2 * nudge)
    return float(np.abs(differences - np.hstack(linearised(pose.theta, velocity.v, dt))).max())
