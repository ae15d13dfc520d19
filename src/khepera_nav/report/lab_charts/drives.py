"""Blind drives beside their prediction, and the ways to a target."""

from math import pi
from typing import Any, NamedTuple

import numpy as np

from khepera_nav.control.inverse_kinematics import smooth_curve, turn_and_drive
from khepera_nav.control.lqr import pose_error
from khepera_nav.geometry import Floats, Pose, unit
from khepera_nav.report import colours
from khepera_nav.report.charts import as_svg, legend_above, panels
from khepera_nav.report.lab_blocks import Plot


class Drive(NamedTuple):
    """Rows of x, y and θ."""

    predicted: Floats
    ideal: Floats
    imperfect: Floats

    def error(self, path: Floats) -> Pose:
        return pose_error(Pose(*path[-1]), Pose(*self.predicted[-1]))


def draw_forward(drive: Drive, base: float) -> Plot:
    x, y, theta = drive.predicted.T
    with panels(height=4.0) as (figure, axes):
        for side, label in ((1, "wheels"), (-1, None)):
            track = x + 1j * y + side * 0.5j * base * np.exp(1j * theta)
            axes.plot(track.real, track.imag, ":", color=colours.OTHER, label=label)
        axes.plot(x, y, color=colours.OBSTACLE, linewidth=5, label="predicted")
        for path, label in ((drive.ideal, "ideal"), (drive.imperfect, "imperfect")):
            axes.plot(*path[:, :2].T, marker="o", markersize=3, markevery=[-1], label=label)
        _label_floor(axes)
        return Plot(as_svg(figure, "Predicted and simulated paths"), "The chosen travels, from (0, 0) and facing +x.")


def draw_errors(drive: Drive, period: float, coasting_time: float) -> Plot:
    times = period * np.arange(len(drive.predicted))
    with panels(height=4.0) as (figure, axes):
        for path, label in ((drive.ideal, "ideal"), (drive.imperfect, "imperfect")):
            axes.plot(times, 1000 * np.hypot(*(path - drive.predicted)[:, :2].T), label=label)
        axes.axvline(times[-1] - coasting_time, color=colours.OTHER, linestyle=":", label="told to stop")
        axes.set(xlabel="time (s)", ylabel="distance from the prediction (mm)")
        legend_above(axes)
        caption = "What lagging motors lose, they make up at the stop. What slip and wrong dimensions add stays."
        return Plot(as_svg(figure, "The distance from the prediction over time"), caption)


def draw_solutions(drives: dict[str, Drive]) -> Plot:
    with panels(height=4.0) as (figure, axes):
        for (name, drive), style in zip(drives.items(), ("-", "-", "--", "-")):
            (line,) = axes.plot(*drive.ideal[:, :2].T, style, linewidth=1.6, label=name)
            end = Pose(*drive.ideal[-1])
            tip = end.to_world(0.15 * abs(end.position))
            axes.annotate("", (tip.real, tip.imag), end[:2], arrowprops={"arrowstyle": "->", "color": line.get_color()})
            axes.update_datalim([(tip.real, tip.imag)])
        _label_floor(axes)
        return Plot(as_svg(figure, "Four paths to the target"), "The ideal robot's paths. Arrows are final headings.")


def draw_lengths(base: float, distance: float) -> Plot:
    bearings = np.radians(np.linspace(0.01, 179.99, 361))
    with panels(height=4.0) as (figure, axes):
        for solve, label in ((turn_and_drive, "turn and drive"), (smooth_curve, "one arc")):
            chains = [solve(distance * unit(bearing)) for bearing in bearings]
            travels = [sum(arc.longer_travel(base) for arc in chain) for chain in chains]
            axes.plot(np.degrees(bearings), travels, label=label)
        top, behind = 1.6 * axes.get_ylim()[1], bearings[bearings > pi / 2]
        forward = distance * behind / np.sin(behind) + base * behind
        axes.plot(np.degrees(behind), forward, ":", color=colours.SERIES[1], label="one arc, if kept forward")
        axes.set(xlabel="bearing of the target (°)", ylabel="travel of the faster wheel (m)", ylim=(0, top))
        axes.set_xticks(range(0, 181, 45))
        legend_above(axes)
        caption = f"The cost of a point {distance:.2f} m away. Beyond 90° the arc is driven in reverse."
        return Plot(as_svg(figure, "Wheel travel against the target's bearing"), caption)


def _label_floor(axes: Any) -> None:
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal", adjustable="datalim")
    legend_above(axes)
