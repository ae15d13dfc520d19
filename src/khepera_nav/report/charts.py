"""What all matplotlib charts share."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure

from khepera_nav.geometry import Floats
from khepera_nav.report import colours

COLUMN_WIDTH = 5.2
"""In inches. The text of a chart this wide is easy to read both in half of a page and on a phone."""
PAGE_WIDTH = 2 * COLUMN_WIDTH

_STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "khepera_nav",  # the same run gives the same file
    "axes.prop_cycle": f"cycler(color={list(colours.SERIES)})".replace("#", ""),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": colours.GRID,
    "lines.linewidth": 1.1,
    "legend.frameon": False,
    "axes.edgecolor": colours.OTHER,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), colours.INK),
}


@contextmanager
def chart(height: float, width: float = COLUMN_WIDTH, **layout: Any) -> Iterator[Figure]:
    """Draw and save inside this. It needs no display, and the user's own matplotlibrc has no say."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text, with its own fonts
        yield Figure(figsize=(width, height), **layout)


@contextmanager
def panels(
    rows: int = 1, columns: int = 1, *, height: float = 3.2, width: float = COLUMN_WIDTH, **options: Any
) -> Iterator[tuple[Figure, Any]]:
    """A chart and its axes, laid out so that the labels fit."""
    with chart(height, width, constrained_layout=True) as figure:
        yield figure, figure.subplots(rows, columns, **options)


def legend_above(axes: Any, *entries: Any, columns: int = 4) -> None:
    """Where it hides no data, whatever they are."""
    axes.legend(*entries, loc="lower center", bbox_to_anchor=(0.5, 1), ncol=columns, borderpad=0, columnspacing=1.2)


def as_svg(figure: Figure, description: str) -> Markup:
    """For placing in a page, where it takes the width that it is given."""
    file = io.StringIO()
    figure.savefig(file, format="svg")
    return svg_element(file.getvalue(), description)


def svg_element(file: str, description: str) -> Markup:
    """An SVG file of matplotlib's, without its date, and without its style, which would apply to the whole page."""
    svg = file[file.index("<svg") + len("<svg") :]
    svg = re.sub(r"<(style|metadata)\b.*?</\1>", "", svg, flags=re.DOTALL)
    return Markup('<svg role="img" aria-label="{}" stroke-linejoin="round"').format(description) + Markup(svg)


def literal(text: str, longest: int = 24) -> str:
    """A user's text as a label: short, and never read as mathtext."""
    text = "".join(character if character.isprintable() else " " for character in text)
    if len(text) > longest:
        text = f"{text[: longest // 2]}…{text[1 + longest // 2 - longest :]}"
    return text.replace("$", r"\$")


def envelope(x: Floats, y: Floats, buckets: int = 600) -> tuple[Floats, Floats]:
    """Fewer points that draw the same line: each bucket's lowest and highest, so that no spike is lost."""
    if len(x) <= 2 * buckets:
        return x, y
    is_gap, kept = np.isnan(y), [0, len(x) - 1]
    lows, highs = np.where(is_gap, np.inf, y), np.where(is_gap, -np.inf, y)
    for rows in np.array_split(np.arange(len(x)), buckets):
        kept += [rows[lows[rows].argmin()], rows[highs[rows].argmax()]]
    order = np.unique(kept)
    return x[order], y[order]
