"""The moves that a user can ask for, and the text in which they are written."""

import re
from collections.abc import Sequence
from math import fmod, radians, tau
from pathlib import Path
from typing import NamedTuple

from khepera_nav.control.inverse_kinematics import Arc, smooth_curve, turn_and_drive
from khepera_nav.inputs.errors import InputError, unknown_name
from khepera_nav.inputs.schema import number
from khepera_nav.inputs.text import read_text

MAX_MOVES = 1000

_LAYOUTS = {"wheels": "LEFT RIGHT", "to": "X Y [HEADING]", "curve": "X Y [HEADING]"}
_DEGREES = re.compile(r"(.+)(deg|°)", re.IGNORECASE)


class Move(NamedTuple):
    """In metres and radians, in the frame in which the robot begins it."""

    kind: str
    values: tuple[float, ...]

    def __str__(self) -> str:
        return " ".join([self.kind, *(f"{value:g}" for value in self.values)])

    def arcs(self, base: float) -> list[Arc]:
        first, second, *heading = self.values
        if self.kind == "wheels":
            return [Arc.of_wheels(first, second, base)]
        solve = turn_and_drive if self.kind == "to" else smooth_curve
        return solve(complex(first, second), *heading)


def parse_move(words: Sequence[str]) -> Move:
    """From a kind and its numbers, or a ValueError."""
    kind, given = words[0].lower(), words[1:]
    if kind not in _LAYOUTS:
        raise ValueError(unknown_name("move", words[0], _LAYOUTS))
    names = [name.strip("[]") for name in _LAYOUTS[kind].split()]
    if not 2 <= len(given) <= len(names):
        raise ValueError(f"write '{kind} {_LAYOUTS[kind]}' with spaces between, but it is {' '.join(words)[:60]!r}")
    values = []
    for name, word in zip(names, given):
        try:
            values.append(_heading(word) if name == "HEADING" else number(word))
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    return Move(kind, tuple(values))


def _heading(word: str) -> float:
    if in_degrees := _DEGREES.fullmatch(word):
        return radians(fmod(number(in_degrees[1]), 360))
    if abs(heading := number(word)) > tau + 0.02:
        raise ValueError(f"{heading:g} radians is more than a full turn; for degrees, write {heading:g}deg")
    return heading


def read_script(path: Path) -> list[Move]:
    """A move a line; `#` begins a comment."""
    moves: list[Move] = []
    for line, text in enumerate(read_text(path).split("\n"), start=1):
        if words := text.partition("#")[0].split():
            try:
                if len(moves) == MAX_MOVES:
                    raise ValueError(f"more than the limit of {MAX_MOVES} moves")
                moves.append(parse_move(words))
            except ValueError as error:
                raise InputError(f"{path}, line {line}: {error}") from None
    if not moves:
        raise InputError(f"{path}: holds no moves; write one a line, such as 'to 0.3 0.1'")
    return moves


def as_script(moves: Sequence[Move]) -> str:
    """With every digit, so that it reads back the same."""
    return "".join(" ".join([kind, *map(repr, values)]) + "\n" for kind, values in moves)
