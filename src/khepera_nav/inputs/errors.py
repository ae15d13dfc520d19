"""The errors that a user sees as one message."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Bad input. The message names the file, the place and the cause, and is shown without a traceback."""


class RunError(Exception):
    """A failure on the way, such as a node that died. The message says what happened and what to do."""


def nearest_name(name: object, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    matches = get_close_matches(str(name).lower(), list(known), n=1, cutoff=cutoff)
    return matches[0] if matches else None


def unknown_name(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is unknown, and suggest the nearest one."""
    choices = sorted(set(known))
    nearest = nearest_name(name, choices)
    hint = f"did you mean '{nearest}'?" if nearest else f"choose from {', '.join(choices)}"
    return f"unknown {kind} {str(name)[:60]!r}; {hint}"
