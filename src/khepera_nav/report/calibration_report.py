"""The reports of a calibration: the fit before and after."""

from collections.abc import Mapping, Sequence
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup

from khepera_nav.geometry import Floats, Vectors
from khepera_nav.report import colours
from khepera_nav.report.charts import as_svg, chart, envelope, literal
from khepera_nav.report.page import write_page
from khepera_nav.robot.response import Response

_BEFORE, _AFTER = colours.SERIES[1], colours.SERIES[0]
_MOST_DRAWN_DRIVES = 12
_MOST_POINTS = 400
_SMALL_CHART = 3.6  # inches


class Drive(NamedTuple):
    name: str
    measured: Vectors
    """NaN where it was not."""
    before: Vectors
    after: Vectors


class SensorCurve(NamedTuple):
    name: str
    distances: Floats
    raw: Floats
    before: Response
    after: Response


class WallHits(NamedTuple):
    distance: float
    before: Vectors
    after: Vectors


def write_odometry_report(path: Path, robot: str, result: Mapping[str, Any], drives: Sequence[Drive]) -> None:
    worst_first = sorted(drives, key=lambda drive: -abs(drive.after[-1] - drive.measured[-1]))
    write_page(
        path,
        "odometry_calibration.html",
        title=f"{robot}: odometry calibration",
        robot=robot,
        result=result,
        names=[drive.name for drive in drives],
        charts=[(drive.name, _draw_drive(drive)) for drive in worst_first[:_MOST_DRAWN_DRIVES]],
    )


def write_ir_report(
    path: Path, robot: str, result: Mapping[str, Any], curves: Sequence[SensorCurve], wall: WallHits | None
) -> None:
    write_page(
        path,
        "ir_calibration.html",
        title=f"{robot}: IR calibration",
        robot=robot,
        result=result,
        charts=[_draw_curve(curve) for curve in curves],
        wall=wall and _draw_wall(wall),
    )


def _draw_drive(drive: Drive) -> Markup:
    is_measured = np.isfinite(drive.measured)
    driven = np.concatenate([[0], np.cumsum(np.abs(np.diff(drive.after)))])[is_measured]
    marks: dict[str, Any] = {"marker": "o", "markersize": 4, "linestyle": ""} if is_measured.sum() < 30 else {}
    with chart(height=4.3, width=_SMALL_CHART) as figure:
        layout = {"height_ratios": [2.4, 1], "hspace": 0.32, "left": 0.19, "right": 0.97, "top": 0.93, "bottom": 0.1}
        plan, error = figure.subplots(2, gridspec_kw=layout)
        plan.plot(*_xy(drive.measured[is_measured]), color=colours.OBSTACLE_EDGE, linewidth=3.5, **marks)
        for points, colour in ((drive.before, _BEFORE), (drive.after, _AFTER)):
            plan.plot(*_xy(points), color=colour)
            error.plot(
                *envelope(driven, 1000 * np.abs(points - drive.measured)[is_measured], 150), color=colour, **marks
            )
        plan.set(xlabel="x (m)", ylabel="y (m)")
        plan.set_aspect("equal", adjustable="datalim")
        error.set(xlabel="distance driven (m)", ylabel="error (mm)", ylim=(0, None))
        figure.legend(plan.lines, ["measured", "before", "after"], loc="upper center", ncol=3, borderpad=0)
        return as_svg(figure, "The measured path, and odometry before and after")


def _draw_curve(curve: SensorCurve) -> Markup:
    distances = np.linspace(0, curve.after.max_range, 120)
    with chart(height=2.6, width=_SMALL_CHART) as figure:
        axes = figure.subplots(gridspec_kw={"left": 0.17, "right": 0.97, "top": 0.9, "bottom": 0.17})
        axes.axvspan(0, 1000 * curve.after.reach, color=colours.GRID, linewidth=0, zorder=0, label="usable")
        axes.plot(
            *_xy(1000 * curve.distances + 1j * curve.raw), ".", color=colours.ESTIMATE, markersize=3, label="read"
        )
        for response, colour, label in ((curve.before, _BEFORE, "before"), (curve.after, _AFTER, "after")):
            axes.plot(1000 * distances, list(map(response.reading_at, distances)), color=colour, label=label)
        axes.set(xlabel="distance (mm)", ylabel="raw value", title=literal(curve.name), ylim=(0, None))
        axes.legend(loc="upper right")
        return as_svg(figure, f"The curve of {curve.name}, before and after")


def _draw_wall(wall: WallHits) -> Markup:
    with chart(height=2.8) as figure:
        axes = figure.subplots(gridspec_kw={"left": 0.13, "right": 0.98, "top": 0.88, "bottom": 0.16})
        axes.axhline(1000 * wall.distance, color=colours.INK, linewidth=0.8, label="wall")
        for points, colour, label in ((wall.before, _BEFORE, "before"), (wall.after, _AFTER, "after")):
            axes.plot(*_xy(1000j * points), ".", color=colour, markersize=3, label=label)
        axes.set(xlabel="along the wall (mm)", ylabel="from the robot's centre (mm)")
        figure.legend(loc="upper center", ncol=3, borderpad=0)
        return as_svg(figure, "Where the readings of the turn put the wall")


def _xy(points: Vectors) -> tuple[Floats, Floats]:
    """Thinned, to keep the page small."""
    kept = np.append(points[:-1][:: ceil(len(points) / _MOST_POINTS)], points[-1])
    return kept.real, kept.imag
