"""A course's `answers.csv`: the shortest way through each world."""

import csv
import io
import re
from collections.abc import Iterator
from math import isfinite
from pathlib import Path

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.text import read_text

Answers = dict[str, float | None]
"""Metres by the world's name; None where there is no way."""

_COLUMNS = ("world", "shortest_m")
_HEADER_WITHIN = 10_000  # characters
_LENGTH = re.compile(r"\+?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_MAY_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")


def read_answers(path: Path) -> Answers:
    """Take the file as spreadsheets save it: with `,`, `;` or tabs, a decimal comma, a title, and other columns."""
    lengths: dict[str, tuple[int, str]] = {}
    text = read_text(path)
    delimiter, header_line, header = _find_header(path, text)
    for line, cells in _rows(path, text, delimiter):
        if line <= header_line or cells == header:
            continue
        name, length = ([*cells, *[""] * len(header)][header.index(column)] for column in _COLUMNS)
        if len(cells) > len(header):
            raise InputError(f"{path}, line {line}: more cells than the header has; write decimals with a point")
        if "\n" in name:
            raise InputError(f"{path}, line {line}: a quote is not closed on or before this line")
        if not name:
            raise InputError(f"{path}, line {line}: the world's name is missing")
        if name in lengths:
            raise InputError(f"{path}, line {line}: the world '{name[:60]}' is repeated")
        lengths[name] = line, length
    # "4,072" is a decimal only where nothing suggests that the file's decimals are written with a point.
    has_decimal_commas = delimiter != "," and not any("." in length for _, length in lengths.values())
    return {name: _metres(f"{path}, line {line}", text, has_decimal_commas) for name, (line, text) in lengths.items()}


def _find_header(path: Path, text: str) -> tuple[str, int, list[str]]:
    for line, row in enumerate(text[:_HEADER_WITHIN].lower().split("\n"), start=1):
        for delimiter in ",;\t":
            for _, header in _rows(path, row, delimiter):
                if all(header.count(column) == 1 for column in _COLUMNS):
                    return delimiter, line, header
    raise InputError(f"{path}: needs a header with the columns {' and '.join(_COLUMNS)}, once each")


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


def _metres(place: str, text: str, has_decimal_commas: bool) -> float | None:
    if not text:
        return None
    if not _LENGTH.fullmatch(text) or not isfinite(length := float(text.replace(",", "."))):
        raise InputError(f"{place}: shortest_m must be a length, or empty if there is no way, but is '{text[:60]}'")
    if _MAY_BE_THOUSANDS.fullmatch(text) and not has_decimal_commas:
        raise InputError(f"{place}: the comma in '{text}' may mark decimals or thousands; write decimals with a point")
    return length
