"""What light sensors see in each direction."""

from collections.abc import Sequence

import numpy as np

from khepera_nav.geometry import Floats
from khepera_nav.report import colours
from khepera_nav.report.charts import PAGE_WIDTH, as_svg, literal, panels
from khepera_nav.report.lab_blocks import Plot


def draw_beam(caption: str, degrees: Floats, measured: Floats, expected: Floats, edges: tuple[float, float]) -> Plot:
    with panels(height=3.8, subplot_kw={"projection": "polar"}) as (figure, axes):
        axes.plot(np.radians(degrees), np.maximum(measured, 0), "o", markersize=2, label="median")
        axes.plot(np.radians(degrees), expected, "--", color=colours.INK, linewidth=0.8, label="model")
        axes.plot(np.radians(np.repeat(edges, 2)), [1.1, 0, 0, 1.1], color=colours.SERIES[1], label="half of the peak")
        axes.set(theta_zero_location="N", thetalim=np.radians([-120, 120]), ylim=(0, 1.1), yticks=[0.5, 1])
        axes.set_xticks(np.radians(np.arange(-120, 121, 30)))
        figure.legend(loc="lower center", ncol=3)
        return Plot(as_svg(figure, "The beam, as a polar plot"), caption)


def draw_ring(caption: str, bearings: Floats, names: Sequence[str], lights: Floats) -> Plot:
    with panels(width=PAGE_WIDTH) as (figure, axes):
        for index, (name, light) in enumerate(zip(names, lights.T)):
            style = ("-", "--", ":")[index // len(colours.SERIES) % 3]
            axes.plot(bearings, 100 * light, style, linewidth=1.4, label=literal(name))
        axes.set(xlabel="bearing of the lamp (°)", ylabel="light (% of saturation)", xticks=range(-180, 181, 45))
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), ncol=1 + len(names) // 17)
        return Plot(as_svg(figure, "Each sensor's light against the lamp's bearing"), caption, is_wide=True)
