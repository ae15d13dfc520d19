"""A sensor's rays from above."""

from collections.abc import Sequence

import numpy as np

from khepera_nav.geometry import Pose, unit
from khepera_nav.report import colours
from khepera_nav.report.charts import as_svg, legend_above, panels
from khepera_nav.report.lab_blocks import Plot
from khepera_nav.world.obstacles import Obstacle


def draw_rays(
    caption: str, obstacle: Obstacle, sensor: Pose, angles: Sequence[float], lengths: Sequence[float], max_range: float
) -> Plot:
    """The obstacle begins at x = 0."""
    gap = -1000 * sensor.x
    with panels(height=2.9) as (figure, axes):
        axes.fill(*1000 * np.array(obstacle.shape().exterior.xy), color=colours.OBSTACLE, ec=colours.OBSTACLE_EDGE)
        lines = {}
        for angle, length in zip(angles, lengths):
            ends = 1000 * np.array([sensor.position, sensor.to_world(min(length, max_range) * unit(angle))])
            label, style, colour = ("hit", "-", colours.RAY) if length < max_range else ("miss", ":", colours.OTHER)
            (lines[label],) = axes.plot(ends.real, ends.imag, style, color=colour)
        (lines["sensor"],) = axes.plot(-gap, 0, "o", color=colours.INK)
        axes.set(
            xlabel="x (mm)", ylabel="y (mm)", xlim=(-1.3 * gap, 1.1 * gap), ylim=(-0.45 * gap, 0.75 * gap), aspect=1
        )
        legend_above(axes, lines.values(), lines.keys())
        return Plot(as_svg(figure, "The sensor's rays"), caption)
