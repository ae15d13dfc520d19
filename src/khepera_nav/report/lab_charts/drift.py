"""Clouds of robots, and the ellipses that should hold them."""

from math import ceil, log, pi
from typing import NamedTuple

import numpy as np

from khepera_nav.geometry import Floats, Vectors
from khepera_nav.report import colours
from khepera_nav.report.charts import as_svg, legend_above, panels
from khepera_nav.report.lab_blocks import Plot

CHI_SQUARED_95 = -2 * log(0.05)
_MOST_DRAWN = 500


class Belief(NamedTuple):
    """What odometry says after each step. Slip comes after the encoders, so every robot believes the same."""

    poses: Floats
    covariances: Floats
    """Of x, y and θ."""
    rolled: Floats
    """The mean distance that the two wheels have rolled."""


def draw_route(belief: Belief, errors: Floats, ends: list[int]) -> Plot:
    with panels(height=4.2) as (figure, axes):
        axes.plot(*np.vstack([[0, 0], belief.poses[:, :2]]).T, color=colours.ESTIMATE, linestyle="--")
        for end in ends:
            cloud = (belief.poses[end] + errors[: _MOST_DRAWN // len(ends), end])[:, :2]
            outline = complex(*belief.poses[end, :2]) + _ellipse(belief.covariances[end])
            axes.plot(*cloud.T, ".", color=colours.SERIES[0], markersize=2)
            axes.plot(outline.real, outline.imag, color=colours.INK, linewidth=0.8)
        axes.set(xlabel="x (m)", ylabel="y (m)")
        axes.set_aspect("equal", adjustable="datalim")
        legend_above(axes, axes.lines[:3], ["estimate", "robots", "95% ellipse"])
        return Plot(as_svg(figure, "The route and the clouds"), "The route from (0, 0), and the robots after each leg.")


def draw_clouds(covariance: Floats, clouds: dict[str, Floats], caption: str) -> Plot:
    with panels(height=4.2) as (figure, axes):
        for (label, errors), colour in zip(clouds.items(), colours.SERIES):
            drawn = 1000 * errors[: 2 * _MOST_DRAWN // len(clouds) ** 2, :2]
            axes.plot(*drawn.T, ".", color=colour, markersize=3, label=label)
            axes.plot(*1000 * errors[:, :2].mean(axis=0), "+", color=colours.INK, markersize=11, zorder=3)
        outline = 1000 * _ellipse(covariance)
        axes.plot(outline.real, outline.imag, color=colours.INK, label="95% ellipse")
        axes.set(xlabel="error in x (mm)", ylabel="error in y (mm)")
        axes.set_aspect("equal", adjustable="datalim")
        legend_above(axes)
        return Plot(as_svg(figure, "The final errors and the predicted ellipse"), caption)


def draw_spread(belief: Belief, spread: Floats) -> Plot:
    every = ceil(len(belief.rolled) / 30)
    with panels() as (figure, axes):
        for index, (axis, colour) in enumerate(zip("xy", colours.SERIES)):
            predicted, measured = np.sqrt(belief.covariances[:, index, index]), spread[:, index]
            axes.plot(belief.rolled, 1000 * predicted, color=colour, label=f"{axis}, predicted")
            axes.plot(belief.rolled[::every], 1000 * measured[::every], ".", color=colour, label=f"{axis}, measured")
        axes.set(xlabel="distance rolled (m)", ylabel="standard deviation (mm)")
        axes.legend()
        return Plot(as_svg(figure, "The spread along the route"), "The spread of the cloud along the route.")


def draw_distribution(squares: Floats) -> Plot:
    limits = np.linspace(0, 12, 121)
    with panels() as (figure, axes):
        axes.plot(limits, 100 * (squares <= limits[:, None]).mean(axis=1), linewidth=2.5, label="robots")
        axes.plot(limits, 100 * (1 - np.exp(-limits / 2)), "--", color=colours.INK, label="χ², 2 degrees of freedom")
        axes.axvline(CHI_SQUARED_95, color=colours.OTHER, label="95% ellipse")
        axes.set(xlabel="squared Mahalanobis distance m²", ylabel="robots within it (%)")
        axes.legend(loc="lower right")
        return Plot(as_svg(figure, "The share of robots within each ellipse"), "Ellipses of every size, at the end.")


def _ellipse(covariance: Floats) -> Vectors:
    variances, directions = np.linalg.eigh(covariance[:2, :2])
    angles = np.linspace(0, 2 * pi, 90)
    x, y = directions * np.sqrt(CHI_SQUARED_95 * np.abs(variances)) @ [np.cos(angles), np.sin(angles)]
    outline: Vectors = x + 1j * y
    return outline
