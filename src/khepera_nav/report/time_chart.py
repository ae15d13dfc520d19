"""Behaviour, speeds and ranges over the time of a run."""

from math import ceil
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib.colors import to_rgb

from khepera_nav.geometry import Floats
from khepera_nav.report import colours
from khepera_nav.report.charts import as_svg, chart, envelope, literal
from khepera_nav.report.colours import BehaviourColours
from khepera_nav.report.record import Run
from khepera_nav.report.track import seen_ranges

_LEFT, _RIGHT = 0.19, 0.86  # of the axes, as shares of the width
_MOST_COLUMNS = 1200
_MOST_SENSOR_LABELS = 12


class TimeChart(NamedTuple):
    svg: Markup
    start: float
    """The time at the left edge of the axes."""
    end: float
    left: float = _LEFT
    right: float = _RIGHT


def draw_time_chart(run: Run, behaviour_colours: BehaviourColours) -> TimeChart:
    times, ranges = run.trace.numbers("t"), seen_ranges(run)
    start, end = float(times[0]), float(max(times[-1], times[0] + run.robot.period))
    # Images have even columns, but a trace from the nodes may lack rows.
    columns = np.linspace(start, end, min(4 * len(times), _MOST_COLUMNS), endpoint=False)
    first_rows = np.searchsorted(times, columns + 1e-9, side="right") - 1
    with chart(height=5.6) as figure:
        layout = {"height_ratios": [0.16, 1, 1, 1, 1.55], "hspace": 0.2, "top": 0.955, "bottom": 0.075}
        panels = figure.subplots(5, sharex=True, gridspec_kw={**layout, "left": _LEFT, "right": _RIGHT})
        strip, speed, turn, nearest, sensors = panels
        words = run.trace.behaviours()
        _draw_image(strip, [[to_rgb(behaviour_colours.of(words[row])) for row in first_rows]], start, end)
        strip.set_yticks([0], ["behaviour"])
        strip.tick_params(length=0)
        for axes, column, label in ((speed, "v", "speed (m/s)"), (turn, "omega", "turn rate (rad/s)")):
            axes.plot(*envelope(times, run.trace.numbers(f"{column}_nav")), color=colours.OBSTACLE_EDGE, linewidth=2.4)
            axes.plot(*envelope(times, run.trace.numbers(column)), color=colours.INK, linewidth=0.8)
            axes.set_ylabel(label)
        figure.legend(speed.lines, ["before the guard", "after the guard"], loc="upper center", ncol=2, borderpad=0)
        nearest.plot(*envelope(times, np.fmin.reduce(ranges, axis=1)), color=colours.INK, linewidth=0.8)
        nearest.set(ylabel="nearest (m)", ylim=(0, run.robot.ir.max_range))
        _draw_sensors(sensors, run, np.fmin.reduceat(ranges, first_rows), start, end)
        sensors.set(xlabel="time (s)", xlim=(start, end))
        figure.align_ylabels([speed, turn, nearest])
        return TimeChart(as_svg(figure, "Behaviour, speeds and infrared ranges over time"), start, end)


def _draw_sensors(axes: Any, run: Run, ranges: Floats, start: float, end: float) -> None:
    """A band for each sensor, since a line for each cannot be told apart."""
    ring = run.robot.ir
    image = _draw_image(axes, ranges.T, start, end, cmap="cividis", vmin=0, vmax=ring.max_range)
    labelled = range(0, len(ring.sensors), ceil(len(ring.sensors) / _MOST_SENSOR_LABELS))
    axes.set_yticks(list(labelled), [literal(ring.sensors[index].name, 14) for index in labelled], fontsize=8)
    box = axes.get_position()
    scale = axes.figure.add_axes([box.x1 + 0.012, box.y0, 0.016, box.height])
    scale.grid(False)
    axes.figure.colorbar(image, scale, label="range (m)")


def _draw_image(axes: Any, rows: Any, start: float, end: float, **style: Any) -> Any:
    axes.grid(False)
    pixels = np.repeat(rows, ceil(120 / len(rows)), axis=0)  # a PDF viewer would blur bands that are one pixel high
    return axes.imshow(pixels, extent=(start, end, len(rows) - 0.5, -0.5), aspect="auto", interpolation="none", **style)
