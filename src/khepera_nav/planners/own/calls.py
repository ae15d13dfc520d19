"""The one way into a user's code. Whatever goes wrong in it comes out as a `PlannerError`."""

import sys
from collections.abc import Callable
from traceback import walk_tb
from typing import Any, TypeVar

from khepera_nav.inputs.errors import InputError
from khepera_nav.planners.base import Stuck, Unreachable
from khepera_nav.planners.own.hangs import Hang, call_within
from khepera_nav.planners.own.places import Place, describe_fault

T = TypeVar("T")


class PlannerError(InputError):
    """A fault in a user's planner. The message names the file, the line and the cause."""


def call_user(home: object, seconds: float, function: Callable[..., T], *arguments: Any) -> T:
    """`home` is named if no line of the user's is to blame. `Stuck` and `Unreachable` are answers, and pass."""
    stdout, sys.stdout = sys.stdout, sys.stderr  # standard output is for results
    try:
        return call_within(seconds, function, *arguments)
    except (Stuck, Unreachable, KeyboardInterrupt):
        raise
    except BaseException as error:
        raise PlannerError(describe_error(error, home)) from error
    finally:
        sys.stdout = stdout


def describe_error(error: BaseException, home: object) -> str:
    stack = [
        Place(frame.f_code.co_filename, line, frame.f_code.co_name) for frame, line in walk_tb(error.__traceback__)
    ]
    if isinstance(error, Hang):
        cause = str(error)
    elif isinstance(error, SystemExit):
        cause = f"it called sys.exit({'' if error.code is None else repr(error.code)})"
    elif isinstance(error, SyntaxError) and error.filename and error.lineno:
        stack.append(Place(error.filename, error.lineno))
        cause = f"{type(error).__name__}: {error.msg}"
    else:
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
    return describe_fault(stack, cause, home)
