"""How good the simple models of a robot's motion are, and a controller that the simplest one gives."""

from collections.abc import Callable, Iterator
from math import atan2, degrees, inf, nan, pi, radians, sqrt, tan
from typing import Any

import numpy as np
from scipy.special import fresnel

from khepera_nav.control.inverse_kinematics import Arc
from khepera_nav.control.lqr import Costs, linearised, lqr_gain, pose_error
from khepera_nav.control.move_plan import default_speed
from khepera_nav.control.tracker import Tracker, usual_costs
from khepera_nav.estimation.odometry import Odometry
from khepera_nav.experiments.lab.base import Lab
from khepera_nav.geometry import Floats, Pose, clamp, unit
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.report import colours
from khepera_nav.report.charts import as_svg, legend_above, panels
from khepera_nav.report.lab_blocks import Block, Data, Equation, Finding, Heading, Measure, Plot, Table
from khepera_nav.robot.kinematics import Velocity
from khepera_nav.robot.motion_models import STEP_RULES, StepRule, bicycle_velocity, chord_step, euler_step
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.model import World

_STEP_COUNTS = [2**power for power in range(2, 12)]
_DRAWN_STEPS = 6
_FINE_STEPS = 400
_ROUNDING = 1e-11  # metres; an error below this is the arithmetic's, not the rule's
_RULE_NAMES = {"euler": "along θ (Euler)", "turn_first": "along θ + Δθ", "chord": "chord"}
_LINE_TIME = 8.0  # seconds at full speed
_RECOVERED = 0.05  # of the largest offset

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
        yield from self._regulation()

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
        yield _draw_rules(truths["circle"], coarse, duration / _DRAWN_STEPS)
        yield _draw_rule_errors(steps, errors)
        count = round(duration * self.robot.control_rate)
        usual, orders = {key: error(*key, count) for key in errors}, {key: _order(steps, errors[key]) for key in errors}
        at = f"error at {1000 * duration / count:.0f} ms (mm)"
        rows = [
            [name, *(cell for c in truths for cell in (f"{1000 * usual[c, rule]:.3f}", _as_order(orders[c, rule])))]
            for rule, name in _RULE_NAMES.items()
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
        yield _draw_bicycle(unicycle, bicycle, length)
        yield _draw_turn_rates(times, params.omega, rates)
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
        yield _draw_linear_paths(nominal, *paths(radians(30)))
        yield _draw_linear_errors(offsets, moved, missed)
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

    def _regulation(self) -> Iterator[Block]:
        params, speed, dt = self.params, default_speed(self.robot), self.robot.period
        start, usual = Pose(0.0, params.offset, params.heading_offset), usual_costs(self.robot, speed)
        yield Heading("LQR recovering from an offset")
        yield r"The feedback $\delta\mathbf{u} = -K\,\mathbf{e}$ minimises $J$, if $P$ solves Riccati's equation:"
        yield Equation(
            r"J = \sum_k\,(\mathbf{e}_k^{\mathrm{T}} Q\,\mathbf{e}_k"
            r" + \delta\mathbf{u}_k^{\mathrm{T}} R\,\delta\mathbf{u}_k)"
        )
        yield Equation(r"K = (R + B^{\mathrm{T}} P B)^{-1} B^{\mathrm{T}} P A,", r"P = Q + A^{\mathrm{T}} P\,(A - B K)")
        yield (
            f"The simulated robot starts {1000 * params.offset:g} mm left of a line, turned by "
            f"{degrees(params.heading_offset):.0f}°, and tracks it by odometry at up to {speed:g} m/s. In $Q$, "
            f"{1000 * usual.position:.0f} mm cost as much as {usual.heading:g} rad; in $R$ × 1, so do {usual.v:g} m/s "
            f"and {usual.omega:.2f} rad/s."
        )
        factors = [params.effort_cost * factor for factor in (1, 0.1, 10)]
        costs = [usual._replace(v=usual.v / sqrt(factor), omega=usual.omega / sqrt(factor)) for factor in factors]
        gains, runs = [lqr_gain(speed, dt, each) for each in costs], [self._track(start, speed, each) for each in costs]
        a, b = linearised(0.0, speed, dt)
        steps = range(round(_LINE_TIME / dt) + 1)
        linear = np.array([np.linalg.matrix_power(a - b @ gains[0], k) @ start + [speed * dt * k, 0, 0] for k in steps])
        labelled = {f"R × {factor:g}": run for factor, run in zip(factors, runs)}
        yield _draw_recovery(labelled, linear)
        yield _draw_effort(labelled)
        distances = [_recovery_distance(run) for run in runs]
        rows = [
            [
                label,
                *(f"{figure:.2f}" for figure in (gain[1, 1], gain[1, 2], np.abs(run[:, 5]).max())),
                f"{distance:.3f}" if distance < inf else "never",
                f"{1000 * abs(run[-1, 2]):.2f}",
            ]
            for (label, run), gain, distance in zip(labelled.items(), gains, distances)
        ]
        header = [
            "cost",
            "K of y (rad/s/m)",
            "K of θ (1/s)",
            "peak ω (rad/s)",
            "within 5% after (m)",
            "at the end (mm)",
        ]
        yield Table(header, rows)
        _, x, y = runs[0][:, :3].T
        departure = np.abs(np.interp(x, *linear[:, :2].T) - y).max()
        recovery = (
            f"brings the offset within 5% of its peak after {distances[0]:.2f} m"
            if distances[0] < inf
            else "does not bring the offset within 5% of its peak in this run"
        )
        yield Finding(
            f"LQR {recovery}, and ends {1000 * abs(y[-1]):.2f} mm from the line. "
            f"The simulated path keeps within {1000 * departure:.1f} mm of the linear model's."
        )
        yield Measure("recovery_distance_m", "LQR recovers within", distances[0], "m", ".2f")
        yield Measure("final_offset_m", "Offset at the end", abs(y[-1]), "mm", ".2f")
        yield Data(
            "lqr.csv",
            "A row a step for each factor on R: the true pose beside the line y = 0, and the command.",
            ["effort_cost", "t", "x", "y", "theta", "v", "omega"],
            [(factor, *row) for factor, run in zip(factors, runs) for row in run],
        )

    def _track(self, start: Pose, speed: float, costs: Costs) -> Floats:
        """Rows of t, x, y, θ, v and ω."""
        robot, rows = self.robot, []
        simulator, odometry = (
            Simulator(World.parse_obj({"start": start, "goal": [0, 0]}), robot),
            Odometry(robot.wheels),
        )
        tracker = Tracker(robot, Pose(), [Arc(speed * _LINE_TIME, 0.0)], speed, costs)
        for step in range(round(5 * _LINE_TIME / robot.period)):
            if ticks := simulator.readings.ticks:
                odometry.update(simulator.time, *ticks)
            command = tracker.step(start.compose(odometry.pose), robot.period)
            rows.append((step * robot.period, *simulator.pose, *command))
            if tracker.arc is None:
                break
            simulator.step(robot.wheels.rates(command))
        return np.array(rows)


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


def _recovery_distance(run: Floats) -> float:
    """Along the line, to where the offset is small for good."""
    offsets = np.abs(run[:, 2])
    outside = np.flatnonzero(offsets > max(_RECOVERED * offsets.max(), 1e-4))
    return 0.0 if not len(outside) else inf if outside[-1] == len(run) - 1 else float(run[outside[-1] + 1, 1])


def _finished(figure: Any, axes: Any, caption: str, x: str = "x (m)", y: str = "y (m)") -> Plot:
    axes.set(xlabel=x, ylabel=y)
    if y == "y (m)":
        axes.set_aspect("equal", adjustable="datalim")
    legend_above(axes)
    return Plot(as_svg(figure, f"A plot of {y} against {x}"), caption)


def _draw_rules(truth: Any, paths: dict[str, Floats], dt: float) -> Plot:
    with panels(height=4.0) as (figure, axes):
        axes.plot(truth.real, truth.imag, color=colours.OBSTACLE, linewidth=4, label="exact")
        for rule, path in paths.items():
            axes.plot(*path[:, :2].T, ".-", label=_RULE_NAMES[rule])
        return _finished(figure, axes, f"The circle from (0, 0), in {_DRAWN_STEPS} steps of {dt:.2f} s.")


def _draw_rule_errors(steps: Floats, errors: dict[tuple[str, str], Floats]) -> Plot:
    with panels(height=4.0) as (figure, axes):
        for (rule, name), style in zip(_RULE_NAMES.items(), ("o-", "x--", "o-")):
            axes.loglog(steps, 1000 * errors["spiral", rule], style, markersize=4, label=name)
        caption = "The error at the end of the spiral. The slope is the rule's order."
        return _finished(figure, axes, caption, "step (s)", "error (mm)")


def _draw_bicycle(unicycle: Floats, bicycle: Floats, length: float) -> Plot:
    front = np.array([complex(x, y) + length * unit(theta) for x, y, theta in bicycle])
    with panels(height=4.0) as (figure, axes):
        axes.plot(*unicycle[:, :2].T, marker="o", markevery=[-1], linewidth=3, label="unicycle")
        (rear,) = axes.plot(*bicycle[:, :2].T, marker="o", markevery=[-1], label="bicycle, rear wheel")
        axes.plot(front.real, front.imag, ":", color=rear.get_color(), label="front wheel")
        return _finished(figure, axes, "The same commands from (0, 0). A dot is where each stops.")


def _draw_turn_rates(times: Floats, asked: float, rates: Floats) -> Plot:
    with panels(height=4.0) as (figure, axes):
        axes.plot(times, np.full_like(times, asked), linewidth=3, label="unicycle")
        axes.plot(times, rates, label="bicycle")
        caption = "With its steering at the limit, a bicycle turns only as fast as it rolls."
        return _finished(figure, axes, caption, "time (s)", "rate of turn (rad/s)")


def _draw_linear_paths(nominal: Floats, true: Floats, linear: Floats) -> Plot:
    with panels(height=4.0) as (figure, axes):
        axes.plot(*nominal[:, :2].T, color=colours.OBSTACLE, linewidth=4, label="nominal")
        axes.plot(*true[:, :2].T, label="Euler's step")
        axes.plot(*linear[:, :2].T, "--", label="linear model")
        return _finished(figure, axes, "Setting off from (0, 0) with a heading that is wrong by 30°.")


def _draw_linear_errors(offsets: Floats, moved: Floats, missed: Floats) -> Plot:
    with panels(height=4.0) as (figure, axes):
        axes.loglog(np.degrees(offsets), 1000 * moved, ".-", label="from the nominal path")
        axes.loglog(np.degrees(offsets), 1000 * missed, ".-", label="from the linear model")
        caption = "How far the end of the path is from each prediction."
        return _finished(figure, axes, caption, "wrong heading at the start (°)", "distance (mm)")


def _draw_recovery(runs: dict[str, Floats], linear: Floats) -> Plot:
    with panels() as (figure, axes):
        for label, run in runs.items():
            axes.plot(run[:, 1], 1000 * run[:, 2], label=label)
        axes.plot(linear[:, 0], 1000 * linear[:, 1], ":", color=colours.INK, label="linear model")
        caption = "The simulated robot's way back to the line, and the linear model's for the first of the costs."
        return _finished(figure, axes, caption, "along the line (m)", "offset (mm)")


def _draw_effort(runs: dict[str, Floats]) -> Plot:
    with panels() as (figure, axes):
        for label, run in runs.items():
            axes.plot(run[:, 0], run[:, 5], label=label)
        return _finished(figure, axes, "The dearer the effort, the gentler the turn.", "time (s)", "ω (rad/s)")
