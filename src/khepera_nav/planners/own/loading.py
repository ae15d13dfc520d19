"""From a user's file or class to a planner that is safe to run."""

import ast
from collections.abc import Collection
from numbers import Real
from typing import get_args

from khepera_nav.inputs.errors import unknown_name
from khepera_nav.inputs.parameters import Declaration, Parameters, Scale
from khepera_nav.planners.base import GiveUp, Planner, PlannerParameters
from khepera_nav.planners.own.calls import PlannerError, call_user, describe_error
from khepera_nav.planners.own.contained import ContainedParameters, ContainedPlanner
from khepera_nav.planners.own.importer import import_planner_file
from khepera_nav.planners.own.places import FAILED, Place
from khepera_nav.planners.own.source import PlannerFile
from khepera_nav.robot.profile import RobotProfile

IMPORT_TIMEOUT = 20.0

_loaded: dict[PlannerFile | type[Planner], type[ContainedPlanner]] = {}


def contained_class(planner: PlannerFile | type[Planner]) -> type[ContainedPlanner]:
    """A file is imported once in a process, unless its text has changed."""
    if planner not in _loaded:
        _loaded[planner] = _contain(planner)
    return _loaded[planner]


def _contain(planner: PlannerFile | type[Planner]) -> type[ContainedPlanner]:
    found, home = _class_in(planner) if isinstance(planner, PlannerFile) else (planner, "planner")
    try:
        users_class = _checked(found)
    except ValueError as error:
        raise PlannerError(f"{home}: {error}") from None
    parameters = type("Parameters", (users_class.Parameters, ContainedParameters), {})
    members = {"users_class": users_class, "home": home, "Parameters": parameters}
    return type(users_class.__name__, (ContainedPlanner,), members)


def try_out(kind: type[Planner], robot: RobotProfile, params: ContainedParameters, taken: Collection[str]) -> None:
    """Refuse a faulty constructor, or a parameter whose name is taken, before anything starts."""
    assert issubclass(kind, ContainedPlanner)
    for name in params.declarations:
        if name in taken:
            raise PlannerError(f"{kind.home}: parameter '{name}': its node has one of that name; choose another")
    if verdict := kind(robot, params).verdict:
        raise PlannerError(str(verdict).removeprefix(FAILED))


def _class_in(file: PlannerFile) -> tuple[object, Place | str]:
    """What has the name, and where it is defined."""
    try:
        members = vars(call_user(file.path, IMPORT_TIMEOUT, import_planner_file, file))
    except GiveUp as error:
        raise PlannerError(describe_error(error, file.path)) from None
    if file.class_name not in members:
        planners = [name for name, member in members.items() if _is_planner(member)]
        if not planners:
            raise PlannerError(f"{file.path}: has no class {file.class_name}, nor another that derives from Planner")
        raise PlannerError(f"{file.path}: {unknown_name('class', file.class_name, planners)}")
    definitions = (node for node in ast.walk(ast.parse(file.sources[0][1])) if isinstance(node, ast.ClassDef))
    places = (Place(str(file.path), node.lineno) for node in definitions if node.name == file.class_name)
    return members[file.class_name], next(places, str(file.path))


def _is_planner(member: object) -> bool:
    return isinstance(member, type) and issubclass(member, Planner) and member is not Planner


def _checked(found: object) -> type[Planner]:
    if not (isinstance(found, type) and issubclass(found, Planner)):
        raise ValueError("a planner must be a class that derives from khepera_nav.Planner")
    if not any({"step", "create"} & vars(base).keys() for base in found.__mro__ if base is not Planner):
        raise ValueError(f"{found.__name__} needs a method step(self, seen, goal)")
    if not (isinstance(found.Parameters, type) and issubclass(found.Parameters, PlannerParameters)):
        raise ValueError("its Parameters must be a class that derives from khepera_nav.PlannerParameters")
    for name, member in vars(found).items():
        if isinstance(member, Declaration):
            raise ValueError(f"declare '{name}' in an inner `class Parameters(PlannerParameters)`")
    for name, declared in found.Parameters.declarations.items():
        try:
            _check_declaration(name, declared)
        except ValueError as error:
            raise ValueError(f"parameter '{name}': {error}") from None
    return found


def _check_declaration(name: str, declared: Declaration) -> None:
    if hasattr(Parameters, name) or not name.isascii():
        raise ValueError("choose another name")
    if type(declared.default) not in (bool, int, float, str):
        raise ValueError("its default must be a bool, an int, a float or a str")
    if not all(isinstance(text, str) for text in (declared.description, declared.unit, *declared.choices)):
        raise ValueError("its description, unit and choices must be text")
    low, high = declared.low, declared.high
    if (low, high) != (None, None) and not (isinstance(low, Real) and isinstance(high, Real) and low <= high):
        raise ValueError("its range must be (lowest, highest)")
    if declared.scale not in (None, *get_args(Scale)) or (declared.scale and type(declared.default) is not float):
        raise ValueError(f"only a float can have a scale, which is one of {', '.join(get_args(Scale))}")
    try:
        declared.check(declared.default)
    except ValueError as error:
        raise ValueError(f"its default {error}") from None
