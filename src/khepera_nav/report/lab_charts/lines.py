"""The plainest plots: curves or samples against one quantity."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from khepera_nav.geometry import Floats
from khepera_nav.report import colours
from khepera_nav.report.charts import as_svg, legend_above, panels
from khepera_nav.report.lab_blocks import Plot

Curves = Mapping[str, tuple[ArrayLike, ArrayLike]]
"""Each one's x and y, by its label."""
_MOST_DOTS = 1500


def draw_lines(
    caption: str, curves: Curves, theory: Curves | None = None, marker: str = "", height: float = 3.2, **labels: Any
) -> Plot:
    """The theory is dashed over the curves. Of its labels, those that begin with `_` stay out of the legend."""
    with panels(height=height) as (figure, axes):
        for label, (x, y) in curves.items():
            axes.plot(x, y, label=label, marker=marker, markersize=3.5, linewidth=1.6)
        return _finish(figure, axes, caption, theory or {}, labels)


def draw_samples(caption: str, x: Floats, samples: Floats, theory: Curves, height: float = 3.2, **labels: Any) -> Plot:
    """`samples` has a row for each x. The axis leaves out the wildest, which would flatten all else."""
    drawn, medians = samples[:, : max(_MOST_DOTS // len(x), 1)], np.median(samples, axis=1)
    with panels(height=height) as (figure, axes):
        axes.plot(np.repeat(x, drawn.shape[1]), drawn.ravel(), ".", color=colours.OBSTACLE_EDGE, ms=2.5, label="single")
        axes.plot(x, medians, "o", markersize=4 if len(x) < 50 else 2, label="median")
        usual = np.append(np.quantile(samples, [0.1, 0.9], axis=1), medians)
        if (usual := usual[np.isfinite(usual)]).size and (margin := 0.15 * np.ptp(usual)):
            axes.set_ylim(usual.min() - margin, usual.max() + margin)
        return _finish(figure, axes, caption, theory, labels)


def _finish(figure: Figure, axes: Any, caption: str, theory: Curves, labels: Mapping[str, Any]) -> Plot:
    for label, (x, y) in theory.items():
        axes.plot(x, y, "--", label=label, color=colours.INK, linewidth=0.8)
    axes.set(**labels)
    legend_above(axes, columns=4 if len(axes.get_legend_handles_labels()[1]) == 4 else 3)
    return Plot(as_svg(figure, f"{labels['ylabel']} against {labels['xlabel']}"), caption)
