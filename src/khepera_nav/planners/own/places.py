"""Messages that point at the user's line. The watchdog imports this, so it needs only the standard library."""

import os
from collections.abc import Sequence
from typing import NamedTuple

FAILED = "the planner failed: "
"""The reason for `stuck` begins with this if the planner's code is at fault."""

_LONGEST_MESSAGE = 1000
_NOT_THE_USERS = (
    os.__file__.removesuffix("os.py"),
    __file__.rpartition("planners")[0],
    "<frozen ",
    "<string>",
)


class Place(NamedTuple):
    file: str
    line: int
    function: str = ""

    def __str__(self) -> str:
        inside = f", in {self.function}" if self.function and self.function != "<module>" else ""
        return f"{self.file}, line {self.line}{inside}"

    @property
    def is_the_users(self) -> bool:
        return not (self.file.startswith(_NOT_THE_USERS) or "-packages/" in self.file)


def describe_fault(stack: Sequence[Place], cause: str, otherwise: object) -> str:
    """The user's innermost line of a stack that begins with the outermost call, then the cause, as one line."""
    places = [place for place in stack if place.is_the_users]
    caller = f" (called from {places[0]})" if places and places[0] != places[-1] else ""
    return f"{one_line(str(places[-1] if places else otherwise))}: {one_line(cause)}{one_line(caller)}"


def one_line(text: str) -> str:
    """Fit for a ROS message and for a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text[:_LONGEST_MESSAGE])
