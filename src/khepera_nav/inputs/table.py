"""The one reader of tables, as spreadsheets save them: `,`, `;` or tabs, decimal commas, a title, other columns."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isfinite, nan
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from khepera_nav.geometry import Floats
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.text import read_text

Column = str | tuple[str, ...]
"""A name, or names of which the table must have one."""

_HEADER_WITHIN = 10_000  # characters
_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,' ’])[0-9]{3}(\1[0-9]{3})*")
_OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True)
class Table:
    path: Path
    delimiter: str
    lines: list[int]
    """The line on which each row ends."""
    cells: dict[str, list[str]]
    """By column, for the columns that were asked for and found."""
    labels: Sequence[str] = ()
    """The columns that hold names, which say nothing of how numbers are written."""

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {cause}")

    def require(self, holds: Sequence[bool] | NDArray[np.bool_], column: str, rule: str) -> None:
        """Refuse the first row for which a rule does not hold."""
        if not np.all(holds):
            row = int(np.argmin(holds))
            cell = self.cells[column][row]
            raise self.error(row, f"{column} {rule}, but is {repr(cell[:60]) if cell else 'empty'}")

    def numbers(self, column: str, *, may_be_empty: bool = False, rule: str = "must be a number") -> Floats:
        """An empty cell is NaN."""
        values = np.array([self._decimal(row, cell) for row, cell in enumerate(self.cells[column])])
        is_empty = np.array([may_be_empty and not cell for cell in self.cells[column]], dtype=bool)
        self.require(np.isfinite(values) | is_empty, column, rule)
        return values

    def counts(self, column: str) -> Floats:
        """Numbers that are mostly whole and often large, so that a spreadsheet may have grouped their digits."""
        values = np.array([self._count(row, cell) for row, cell in enumerate(self.cells[column])])
        self.require(np.abs(values) < 2**53, column, "must be a number of at most 15 digits")
        return values

    def _numeric_cells(self) -> Iterator[str]:
        return (cell for column, cells in self.cells.items() if column not in self.labels for cell in cells)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Those that some cell shows to mark decimals, since they could not group thousands there."""
        return {
            mark
            for cell in self._numeric_cells()
            for mark in ".,"
            if mark in cell and _NUMBER.fullmatch(cell) and not _GROUPED.fullmatch(cell)
        }

    @cached_property
    def _has_decimal_commas(self) -> bool:
        has_points = any("." in cell and _NUMBER.fullmatch(cell) for cell in self._numeric_cells())
        return not has_points and (self.delimiter != "," or "," in self._decimal_marks)

    def _decimal(self, row: int, cell: str) -> float:
        if not _NUMBER.fullmatch(cell):
            return nan
        if (grouped := _GROUPED.fullmatch(cell)) and (
            not self._has_decimal_commas if grouped[1] == "," else self._decimal_marks == {","}
        ):
            raise self._ambiguous(row, cell, grouped[1])
        value = float(cell.replace(",", "."))
        return value if isfinite(value) else nan

    def _count(self, row: int, cell: str) -> float:
        if not (grouped := _GROUPED.fullmatch(cell)):
            return self._decimal(row, cell)
        mark = grouped[1]
        if grouped[2] or mark not in _OTHER_MARK or self._decimal_marks == {_OTHER_MARK[mark]}:
            return float(cell.replace(mark, ""))
        if self._decimal_marks != {mark}:
            raise self._ambiguous(row, cell, mark)
        return float(cell.replace(",", "."))

    def _ambiguous(self, row: int, cell: str, mark: str) -> InputError:
        cause = f"the {'comma' if mark == ',' else 'point'} in '{cell}' may mark decimals or thousands"
        return self.error(row, f"{cause}; write decimals with a point, and thousands without a mark")


def read_table(
    path: Path, columns: Sequence[Column], *, optional: Sequence[str] = (), labels: Sequence[str] = ()
) -> Table:
    text = read_text(path)
    choices = [(column,) if isinstance(column, str) else column for column in columns]
    delimiter, header_line, header = _find_header(path, text, choices)
    wanted = [*(name for names in choices for name in names), *optional]
    places = {name: header.index(name) for name in wanted if name in header}
    table = Table(path, delimiter, [], {name: [] for name in places}, labels)
    for line, cells in _rows(path, text, delimiter):
        if line <= header_line or (_as_name(cells[0]) == header[0] and list(map(_as_name, cells)) == header):
            continue
        table.lines.append(line)
        if len(cells) > len(header):
            raise table.error(-1, "more cells than the header has; write decimals with a point")
        for name, place in places.items():
            cell = cells[place] if place < len(cells) else ""
            if "\n" in cell:
                raise table.error(-1, "a quote is not closed on or before this line")
            table.cells[name].append(cell)
    return table


def named_files(paths: Sequence[Path]) -> str:
    """The place of a fault that lies in several tables together."""
    return str(paths[0]) if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1} more"


def _find_header(path: Path, text: str, choices: list[tuple[str, ...]]) -> tuple[str, int, list[str]]:
    fewest_faults, hint = len(choices), ""
    for line, row in enumerate(text[:_HEADER_WITHIN].split("\n"), start=1):
        for delimiter in ",;\t":
            for _, cells in _rows(path, row, delimiter):
                header = list(map(_as_name, cells))
                faults = [names for names in choices if sum(map(header.count, names)) != 1]
                if not faults:
                    return delimiter, line, header
                if len(faults) < fewest_faults:
                    verb = "repeats" if set(faults[0]) & set(header) else "lacks"
                    fewest_faults, hint = len(faults), f"; line {line} {verb} {' or '.join(faults[0])}"
    needed = ", ".join(" or ".join(names) for names in choices)
    raise InputError(f"{path}: needs a header with the columns {needed}, once each{hint}")


def _as_name(cell: str) -> str:
    return "_".join(cell.lower().replace("-", " ").split())


def _rows(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Those that hold something, without the empty cells at their end."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: not valid CSV: {error}") from None
