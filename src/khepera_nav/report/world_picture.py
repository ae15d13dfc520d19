"""A world by itself, as PNG, SVG or a page."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from khepera_nav.geometry import Vectors
from khepera_nav.inputs.output import write_bytes
from khepera_nav.report import colours
from khepera_nav.report.charts import as_svg, chart, literal
from khepera_nav.report.page import write_page
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.layout import Layout
from khepera_nav.world.obstacles import Obstacle

_WIDTH = 7.5  # inches
_DOTS_PER_INCH = 200
_MARGIN = 0.04
_MOST_AS_LINES = 5000  # obstacles; more go into an SVG as pixels


def write_world_picture(path: Path, name: str, layout: Layout, robot: RobotProfile) -> None:
    """The file's ending gives the format."""
    kind = path.suffix.lower().lstrip(".")
    with chart(_WIDTH, _WIDTH) as figure:
        _draw(figure, layout, robot, "" if kind == "html" else name)
        if kind == "html":
            write_page(path, "world.html", title=name, layout=layout, drawing=as_svg(figure, "The world from above"))
        else:
            figure.savefig(data := io.BytesIO(), format=kind, metadata={"Date": None})
            write_bytes(path, data.getvalue())


def _draw(figure: Figure, layout: Layout, robot: RobotProfile, title: str) -> None:
    world, axes = layout.world, figure.add_subplot()
    key: list[Any] = []
    layers = [("obstacle", world.obstacles, colours.OTHER)]
    if layout.occupied:
        layers = [("unknown", world.obstacles, colours.OBSTACLE), ("occupied", layout.occupied(), colours.INK)]
    for label, obstacles, colour in layers:
        # An edge in the same colour closes the seams between a map's boxes, and keeps a thin wall in sight.
        shapes = PolyCollection(list(map(_outline, obstacles)), color=colour, linewidth=0.3)
        shapes.set_rasterized(len(obstacles) > _MOST_AS_LINES)
        axes.add_collection(shapes)
        key += [Patch(color=colour, label=label)] if obstacles else []
    if layout.has_start:
        body = np.array([world.start_pose.to_world(corner) for corner in (0, *robot.body.corners, robot.body.radius)])
        axes.fill(body.real[1:-1], body.imag[1:-1], facecolor="white", edgecolor=colours.SERIES[0])
        axes.plot(body.real[[0, -1]], body.imag[[0, -1]], color=colours.SERIES[0])
        key += axes.plot(*world.start[:2], "o", color=colours.SERIES[0], markersize=4, label="start")
    if layout.has_goal:
        key += axes.plot(*world.goal[:2], "*", color=colours.SERIES[2], markersize=11, label="goal")

    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_title(literal(title, 80), loc="left")
    axes.margins(_MARGIN)
    axes.set_aspect("equal", adjustable="datalim")
    flatness = axes.dataLim.height / axes.dataLim.width if axes.dataLim.width > 0 else 1.0
    figure.set(dpi=_DOTS_PER_INCH, figheight=0.6 + 0.9 * _WIDTH * min(max(flatness, 0.35), 1.2), tight_layout=True)
    if key:
        axes.legend(handles=key, loc="lower right", bbox_to_anchor=(1, 1), ncol=len(key), borderaxespad=0)


def _outline(obstacle: Obstacle) -> Any:
    corners: Vectors = np.array(obstacle.corners)
    return np.array(obstacle.shape().exterior.coords) if obstacle.circle else corners.view(float).reshape(-1, 2)
