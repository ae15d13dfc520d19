"""The parts of a lab's report. In any text but a measure's, `$...$` is typeset as mathematics."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any

from markupsafe import Markup

_SHOWN_TIMES = {"mm": 1e3, "mm/s": 1e3, "ms": 1e3, "mN·m": 1e3, "%": 1e2}


@dataclass(frozen=True)
class Heading:
    text: str


class Equation:
    """Parts side by side, in matplotlib's mathtext without the dollars. A list of rows is a matrix."""

    def __init__(self, *parts: str | Sequence[Sequence[str]], note: str = "") -> None:
        self.parts = parts
        self.note = note


@dataclass(frozen=True)
class Plot:
    """Plots in a row share the page's width two at a time, unless they are wide."""

    svg: Markup
    caption: str
    is_wide: bool = False


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Finding:
    """What a section's data show. The top of the report repeats it as part of the answer."""

    text: str


@dataclass(frozen=True)
class Measure:
    """A headline figure, for the top of the report, the terminal and `result.json`."""

    name: str
    """Its key in the result, which ends in the value's unit."""
    label: str
    value: float | str
    """In SI units or degrees, even if shown in mm, mm/s, ms, mN·m or %. NaN where there is none."""
    unit: str = ""
    layout: str = ".1f"

    @property
    def shown(self) -> tuple[str, str]:
        """The value and its unit."""
        if isinstance(self.value, str):
            return self.value, self.unit
        if not isfinite(self.value):
            return "none", ""
        return format(self.value * _SHOWN_TIMES.get(self.unit, 1), self.layout), self.unit


@dataclass(frozen=True)
class Data:
    """A CSV file beside the report."""

    file: str
    description: str
    columns: Sequence[str]
    rows: Iterable[Iterable[Any]]


Block = str | Heading | Equation | Plot | Table | Finding | Measure | Data
"""A string is a paragraph."""
