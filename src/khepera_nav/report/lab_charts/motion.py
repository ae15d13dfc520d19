"""Integration rules, the bicycle, the linearised model and LQR."""

from typing import Any

import numpy as np

from khepera_nav.geometry import Floats, unit
from khepera_nav.report import colours
from khepera_nav.report.charts import as_svg, legend_above, panels
from khepera_nav.report.lab_blocks import Plot

RULE_NAMES = {"euler": "along θ (Euler)", "turn_first": "along θ + Δθ", "chord": "chord"}


def draw_rules(truth: Any, paths: dict[str, Floats], steps: int, duration: float) -> Plot:
    with panels(height=4.0) as (figure, axes):
        axes.plot(truth.real, truth.imag, color=colours.OBSTACLE, linewidth=4, label="exact")
        for rule, path in paths.items():
            axes.plot(*path[:, :2].T, ".-", label=RULE_NAMES[rule])
        return _finished(figure, axes, f"The circle from (0, 0), in {steps} steps of {duration / steps:.2f} s.")


def draw_rule_errors(steps: Floats, errors: dict[tuple[str, str], Floats]) -> Plot:
    with panels(height=4.0) as (figure, axes):
        for (rule, name), style in zip(RULE_NAMES.items(), ("o-", "x--", "o-")):
            axes.loglog(steps, 1000 * errors["spiral", rule], style, markersize=4, label=name)
        caption = "The error at the end of the spiral. The slope is the rule's order."
        return _finished(figure, axes, caption, "step (s)", "error (mm)")


def draw_bicycle(unicycle: Floats, bicycle: Floats, length: float) -> Plot:
    front = np.array([complex(x, y) + length * unit(theta) for x, y, theta in bicycle])
    with panels(height=4.0) as (figure, axes):
        axes.plot(*unicycle[:, :2].T, marker="o", markevery=[-1], linewidth=3, label="unicycle")
        (rear,) = axes.plot(*bicycle[:, :2].T, marker="o", markevery=[-1], label="bicycle, rear wheel")
        axes.plot(front.real, front.imag, ":", color=rear.get_color(), label="front wheel")
        return _finished(figure, axes, "The same commands from (0, 0). A dot is where each stops.")


def draw_turn_rates(times: Floats, asked: float, rates: Floats) -> Plot:
    with panels(height=4.0) as (figure, axes):
        axes.plot(times, np.full_like(times, asked), linewidth=3, label="unicycle")
        axes.plot(times, rates, label="bicycle")
        caption = "With its steering at the limit, a bicycle turns only as fast as it rolls."
        return _finished(figure, axes, caption, "time (s)", "rate of turn (rad/s)")


def draw_linear_paths(nominal: Floats, true: Floats, linear: Floats) -> Plot:
    with panels(height=4.0) as (figure, axes):
        axes.plot(*nominal[:, :2].T, color=colours.OBSTACLE, linewidth=4, label="nominal")
        axes.plot(*true[:, :2].T, label="Euler's step")
        axes.plot(*linear[:, :2].T, "--", label="linear model")
        return _finished(figure, axes, "Setting off from (0, 0) with a heading that is wrong by 30°.")


def draw_linear_errors(offsets: Floats, moved: Floats, missed: Floats) -> Plot:
    with panels(height=4.0) as (figure, axes):
        axes.loglog(np.degrees(offsets), 1000 * moved, ".-", label="from the nominal path")
        axes.loglog(np.degrees(offsets), 1000 * missed, ".-", label="from the linear model")
        caption = "How far the end of the path is from each prediction."
        return _finished(figure, axes, caption, "wrong heading at the start (°)", "distance (mm)")


def draw_recovery(runs: dict[str, Floats], linear: Floats) -> Plot:
    with panels() as (figure, axes):
        for label, run in runs.items():
            axes.plot(run[:, 1], 1000 * run[:, 2], label=label)
        axes.plot(linear[:, 0], 1000 * linear[:, 1], ":", color=colours.INK, label="linear model")
        caption = "The simulated robot's way back to the line, and the linear model's for the first of the costs."
        return _finished(figure, axes, caption, "along the line (m)", "offset (mm)")


def draw_effort(runs: dict[str, Floats]) -> Plot:
    with panels() as (figure, axes):
        for label, run in runs.items():
            axes.plot(run[:, 0], run[:, 5], label=label)
        return _finished(figure, axes, "The dearer the effort, the gentler the turn.", "time (s)", "ω (rad/s)")


def _finished(figure: Any, axes: Any, caption: str, x: str = "x (m)", y: str = "y (m)") -> Plot:
    axes.set(xlabel=x, ylabel=y)
    if y == "y (m)":
        axes.set_aspect("equal", adjustable="datalim")
    legend_above(axes)
    return Plot(as_svg(figure, f"A plot of {y} against {x}"), caption)
