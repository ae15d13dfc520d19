"""The last part of the lab `motion-models`: LQR steers a simulated robot back to a line."""

from collections.abc import Iterator
from math import degrees, inf, sqrt

import numpy as np

from khepera_nav.control.inverse_kinematics import Arc
from khepera_nav.control.lqr import Costs, linearised, lqr_gain
from khepera_nav.control.move_plan import default_speed
from khepera_nav.control.tracker import Tracker, usual_costs
from khepera_nav.estimation.odometry import Odometry
from khepera_nav.experiments.lab.base import OPEN_FLOOR
from khepera_nav.geometry import Floats, Pose
from khepera_nav.report.lab_blocks import Block, Data, Equation, Finding, Heading, Measure, Table
from khepera_nav.report.lab_charts.motion import draw_effort, draw_recovery
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.simulator import Simulator

_LINE_TIME = 8.0  # seconds at full speed
_RECOVERED = 0.05  # of the largest offset


def lqr_recovery(robot: RobotProfile, start: Pose, effort_cost: float) -> Iterator[Block]:
    speed, dt = default_speed(robot), robot.period
    usual = usual_costs(robot, speed)
    yield Heading("LQR recovering from an offset")
    yield r"The feedback $\delta\mathbf{u} = -K\,\mathbf{e}$ minimises $J$, if $P$ solves Riccati's equation:"
    yield Equation(
        r"J = \sum_k\,(\mathbf{e}_k^{\mathrm{T}} Q\,\mathbf{e}_k"
        r" + \delta\mathbf{u}_k^{\mathrm{T}} R\,\delta\mathbf{u}_k)"
    )
    yield Equation(r"K = (R + B^{\mathrm{T}} P B)^{-1} B^{\mathrm{T}} P A,", r"P = Q + A^{\mathrm{T}} P\,(A - B K)")
    yield (
        f"The simulated robot starts {1000 * start.y:g} mm left of a line, turned by "
        f"{degrees(start.theta):.0f}°, and tracks it by odometry at up to {speed:g} m/s. In $Q$, "
        f"{1000 * usual.position:.0f} mm cost as much as {usual.heading:g} rad; in $R$ × 1, so do {usual.v:g} m/s "
        f"and {usual.omega:.2f} rad/s."
    )
    factors = [effort_cost * factor for factor in (1, 0.1, 10)]
    costs = [usual._replace(v=usual.v / sqrt(factor), omega=usual.omega / sqrt(factor)) for factor in factors]
    gains, runs = [lqr_gain(speed, dt, each) for each in costs], [_track(robot, start, speed, each) for each in costs]
    a, b = linearised(0.0, speed, dt)
    steps = range(round(_LINE_TIME / dt) + 1)
    linear = np.array([np.linalg.matrix_power(a - b @ gains[0], k) @ start + [speed * dt * k, 0, 0] for k in steps])
    labelled = {f"R × {factor:g}": run for factor, run in zip(factors, runs)}
    yield draw_recovery(labelled, linear)
    yield draw_effort(labelled)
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


def _track(robot: RobotProfile, start: Pose, speed: float, costs: Costs) -> Floats:
    """Rows of t, x, y, θ, v and ω."""
    rows = []
    simulator, odometry = Simulator(OPEN_FLOOR.copy(update={"start": start}), robot), Odometry(robot.wheels)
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


def _recovery_distance(run: Floats) -> float:
    """Along the line, to where the offset is small for good."""
    offsets = np.abs(run[:, 2])
    outside = np.flatnonzero(offsets > max(_RECOVERED * offsets.max(), 1e-4))
    return 0.0 if not len(outside) else inf if outside[-1] == len(run) - 1 else float(run[outside[-1] + 1, 1])
