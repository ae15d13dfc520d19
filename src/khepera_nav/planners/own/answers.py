"""What a user's planner returns, made safe for the guard, the messages and the reports, or a ValueError."""

from collections.abc import Mapping
from numbers import Complex, Real
from reprlib import repr as brief

import numpy as np

from khepera_nav.geometry import Vectors
from khepera_nav.inputs.schema import MAX_MAGNITUDE, number, positive
from khepera_nav.planners.base import Decision, Grid
from khepera_nav.planners.own.places import one_line

_LONGEST_WORD = 60


def checked_decision(answer: object) -> Decision:
    if not isinstance(answer, Decision):
        raise ValueError(f"step must return Decision(v, omega), but returned {brief(answer)}")
    v, omega, behaviour, vectors = answer
    if not isinstance(behaviour, str):
        raise ValueError(f"the Decision's behaviour must be text, but is {brief(behaviour)}")
    if not (isinstance(vectors, Mapping) and all(isinstance(k, str) and _is_point(p) for k, p in vectors.items())):
        raise ValueError(f"the Decision's vectors must be finite complex numbers by name, but are {brief(vectors)}")
    arrows = {_word(name): complex(vector) for name, vector in vectors.items()}
    return Decision(_speed("v", v), _speed("omega", omega), _word(behaviour), arrows)


def checked_plan(answer: object) -> Vectors | None:
    if answer is None:
        return None
    if not (isinstance(answer, list | tuple | np.ndarray) and all(map(_is_point, answer))):
        raise ValueError(f"plan must return None or a list of finite complex numbers, but returned {brief(answer)}")
    return np.asarray(answer, dtype=complex)


def checked_grid(answer: object) -> Grid | None:
    if answer is None:
        return None
    if not (isinstance(answer, Grid) and _is_point(answer.origin) and np.ndim(answer.cells) == 2):
        raise ValueError(f"grid must return None or Grid(origin, cell_size, rows), but returned {brief(answer)}")
    return Grid(complex(answer.origin), positive(answer.cell_size), np.asarray(answer.cells, dtype=np.int8))


def _speed(name: str, value: object) -> float:
    try:
        if not isinstance(value, float | Real):
            raise ValueError(f"must be a real number, but is {brief(value)}")
        return number(value)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"the Decision's {name} {error}") from None


def _is_point(value: object) -> bool:
    return isinstance(value, complex | Complex) and abs(complex(value)) <= MAX_MAGNITUDE


def _word(text: str) -> str:
    return text if len(text) <= _LONGEST_WORD and text.isprintable() else one_line(text[:_LONGEST_WORD])
