"""Which `return` of a user's `step` gave a value. No traceback can tell, since the function has ended by then."""

import ast
import sys
from typing import TypeVar

from khepera_nav.planners.own.places import Place

NOTE_NAME = "__note_return__"

T = TypeVar("T")

_latest: list[tuple[object, Place]] = []


def note_return(value: T) -> T:
    frame = sys._getframe(1)
    _latest[:] = [(value, Place(frame.f_code.co_filename, frame.f_lineno, frame.f_code.co_name))]
    return value


def place_that_returned(value: object) -> Place | None:
    return next((place for noted, place in _latest if noted is value), None)


def with_returns_noted(module: ast.Module) -> ast.Module:
    """In each `step`, `return X` becomes `return note_return(X)`."""
    steps = [node for node in ast.walk(module) if isinstance(node, ast.FunctionDef) and node.name == "step"]
    for statement in {node for step in steps for node in ast.walk(step) if isinstance(node, ast.Return)}:
        call = ast.Call(ast.Name(NOTE_NAME, ast.Load()), [statement.value or ast.Constant(None)], [])
        statement.value = ast.copy_location(call, statement)
    return ast.fix_missing_locations(module)
