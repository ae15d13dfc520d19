"""Worlds from above, with the ways that robots took through them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, LogNorm

from khepera_nav.geometry import Floats, Pose, Vectors
from khepera_nav.report import colours
from khepera_nav.report.charts import as_svg, legend_above, panels
from khepera_nav.report.lab_blocks import Plot
from khepera_nav.report.track import stretches
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.model import World

_FORCE_COLOURS = LinearSegmentedColormap.from_list(
    "force", ["#b5dcf3", colours.SERIES[4], colours.SERIES[0], colours.INK]
)


class Trip(NamedTuple):
    """A run, with an entry for each control step."""

    world: World
    robot: RobotProfile
    outcome: str
    times: Floats
    points: Vectors
    headings: Floats
    behaviours: list[str]


def draw_trips(caption: str, trips: Mapping[str, Trip], has_goal: bool = True) -> Plot:
    """Several trips through one world, in a colour each."""
    with panels(height=3.7) as (figure, axes):
        _add_world(axes, next(iter(trips.values())).world, has_goal)
        for (label, trip), colour in zip(trips.items(), colours.SERIES):
            axes.plot(trip.points.real, trip.points.imag, color=colour, linewidth=1.6, label=label)
            _add_body(axes, trip, colour)
        legend_above(axes, columns=3)
        return Plot(as_svg(figure, "The paths from above"), caption)


def draw_behaviours(caption: str, trip: Trip, has_goal: bool = True) -> Plot:
    """One trip, coloured by what the planner was doing."""
    palette = colours.BehaviourColours(trip.behaviours)
    with panels(height=3.7) as (figure, axes):
        _add_world(axes, trip.world, has_goal)
        for word, colour in palette.legend:
            spans = [(first, end) for doing, first, end in stretches(trip.behaviours) if doing == word]
            line = np.concatenate([[*trip.points[first : end + 1], np.nan] for first, end in spans])
            axes.plot(line.real, line.imag, color=colour, linewidth=1.8, label=word)
        _add_body(axes, trip, colours.INK)
        legend_above(axes)
        return Plot(as_svg(figure, "The path from above, coloured by behaviour"), caption)


def draw_timeline(caption: str, trip: Trip, words: Sequence[str], seconds: tuple[float, float]) -> Plot:
    with panels(height=1.9) as (figure, axes):
        levels = [words.index(word) if word in words else np.nan for word in trip.behaviours]
        axes.step(trip.times, levels, where="post", color=colours.INK, linewidth=0.9)
        axes.set(xlabel="time (s)", xlim=seconds, yticks=range(len(words)), yticklabels=words)
        axes.set_ylim(-0.3, len(words) - 0.7)
        return Plot(as_svg(figure, "The behaviour against time"), caption)


def draw_field(caption: str, title: str, trip: Trip, places: Vectors, forces: Vectors, full_force: float) -> Plot:
    """The arrows are of one length, since the forces span decades; their colour is the size against `full_force`."""
    sizes = np.maximum(np.abs(forces), 1e-12)
    with panels(height=3.2) as (figure, axes):
        _add_world(axes, trip.world, has_goal=True)
        where = places.real, places.imag, forces.real / sizes, forces.imag / sizes
        arrows = axes.quiver(
            *where,
            sizes / full_force,
            norm=LogNorm(0.1, 10),
            cmap=_FORCE_COLOURS,
            pivot="middle",
            scale=30,
            width=0.004,
        )
        bar = figure.colorbar(arrows, ax=axes, ticks=[0.1, 1, 10], format="%g", shrink=0.7, extend="both", pad=0.02)
        bar.set_label("force over full attraction")
        axes.plot(trip.points.real, trip.points.imag, color=colours.RAY, linewidth=2)
        _add_body(axes, trip, colours.RAY)
        axes.set_title(title)
        axes.set_aspect("equal", adjustable="box")
        return Plot(as_svg(figure, "The field and the path through it"), caption)


def _add_world(axes: Any, world: World, has_goal: bool) -> None:
    for obstacle in world.obstacles:
        axes.fill(*obstacle.shape().exterior.xy, facecolor=colours.OBSTACLE, edgecolor=colours.OBSTACLE_EDGE)
    axes.plot(*world.start[:2], "o", color=colours.INK, markersize=5, zorder=3)
    if has_goal:
        axes.plot(*world.goal[:2], "*", color=colours.INK, markersize=11, zorder=3)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(False)


def _add_body(axes: Any, trip: Trip, colour: str) -> None:
    last = Pose(trip.points[-1].real, trip.points[-1].imag, trip.headings[-1])
    corners = np.array([last.to_world(corner) for corner in trip.robot.body.corners])
    axes.fill(corners.real, corners.imag, fill=False, edgecolor=colour, linewidth=0.9, zorder=2.5)
