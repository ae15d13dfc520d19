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
_DOTS_PER_INCH = 160
_MARGIN = 0.04
_MOVING = colours.SERIES[3]
_MOST_AS_LINES = 5000  # obstacles; more go into an SVG as pixels


def write_world_picture(path: Path, name: str, layout: Layout, robot: RobotProfile) -> None:
    """The file's ending gives the format."""
    kind = path.suffix.lower().lstrip(".")
    with chart(_WIDTH, _WIDTH) as figure:
        _draw(figure, layout, robot, "" if kind == "html" else name)
        if kind == "html":
            write_page(path, "world.html", title=name, layout=layout, drawing=as_svg(figure, "The world from above"))
        else:
            figure.savefig(data := io.BytesIO(), format=kind, dpi=_DOTS_PER_INCH, metadata={"Date": None})
            write_bytes(path, data.getvalue())


def _draw(figure: Figure, layout: Layout, robot: RobotProfile, title: str) -> None:
    world, axes = layout.world, figure.add_subplot()
    key: list[Any] = []
    layers = [("obstacle", world.obstacles, colours.OTHER)]
    if layout.known_part:
        occupied, corners = layout.known_part()
        axes.update_datalim([(corner.real, corner.imag) for corner in corners])  # most of a map is often unknown
        layers = [("unknown", world.obstacles, colours.OBSTACLE), ("occupied", occupied, colours.INK)]
    for label, obstacles, colour in layers:
        # An edge in the same colour closes the seams between a map's boxes, and keeps a thin wall in sight.
        outlines = [_outline(obstacle).view(float).reshape(-1, 2) for obstacle in obstacles]
        shapes = PolyCollection(outlines, color=colour, linewidth=0.3)
        shapes.set_rasterized(len(obstacles) > _MOST_AS_LINES)
        axes.add_collection(shapes, autolim=not layout.known_part)
        key += [Patch(color=colour, label=label)] if obstacles else []
    for moving in world.moving_obstacles:
        outline = np.array([moving.pose_at(0.0).to_world(corner) for corner in _outline(moving)])
        axes.fill(outline.real, outline.imag, color=_MOVING)
        axes.plot(*np.array(moving.script)[:, 1:3].T, "--", color=_MOVING)
    key += [Patch(color=_MOVING, label="moving")] if world.moving_obstacles else []
    if world.lamps:
        key += axes.plot(*zip(*(lamp.position for lamp in world.lamps)), "D", color=colours.SERIES[1], label="lamp")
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
    figure.set_figheight(0.6 + 0.9 * _WIDTH * min(max(flatness, 0.35), 1.2))
    if key:
        axes.legend(handles=key, loc="lower right", bbox_to_anchor=(1, 1), ncol=len(key), borderaxespad=0)
    figure.tight_layout()


def _outline(obstacle: Obstacle) -> Vectors:
    return np.array(obstacle.corners or [complex(*corner) for corner in obstacle.shape().exterior.coords])
