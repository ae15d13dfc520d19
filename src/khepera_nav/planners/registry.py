"""The planners by name. Each is imported only when asked for, to keep the other nodes small."""

from importlib import import_module
from typing import TYPE_CHECKING, TypeAlias

from khepera_nav.inputs.errors import InputError, unknown_name
from khepera_nav.planners.base import Planner

if TYPE_CHECKING:
    from khepera_nav.planners.own.source import PlannerFile

_CLASSES = {
    "mapping": "MappingPlanner",
    "behaviour": "BehaviourPlanner",
    "potential_field": "PotentialFieldPlanner",
    "random_walk": "RandomWalk",
    "homing": "Homing",
}
PLANNER_NAMES = tuple(_CLASSES)
DEFAULT_PLANNER = "mapping"
OWN_PLANNER_NODE = "planner"

PlannerChoice: TypeAlias = "str | PlannerFile | type[Planner]"
"""A built-in planner's name, or a user's own planner."""


def choose_planner(given: PlannerChoice) -> PlannerChoice:
    """`FILE.py:Class` is read here, once."""
    if not isinstance(given, str) or not ({".", "/"} & set(given)):
        return given
    from khepera_nav.planners.own.source import read_planner_file

    return read_planner_file(given)


def planner_class(planner: PlannerChoice) -> type[Planner]:
    if not isinstance(planner, str):
        from khepera_nav.planners.own.loading import contained_class

        return contained_class(planner)
    if planner not in _CLASSES:
        raise InputError(f"{unknown_name('planner', planner, _CLASSES)} (or give FILE.py:Class)")
    found: type[Planner] = getattr(import_module(f"khepera_nav.planners.{planner}"), _CLASSES[planner])
    return found


def planner_node(planner: PlannerChoice) -> str:
    """The name of its node, under which its parameters go."""
    return planner if isinstance(planner, str) else OWN_PLANNER_NODE


def planner_label(planner: PlannerChoice) -> str:
    return planner.__name__ if isinstance(planner, type) else str(planner)


def split_variant(label: str) -> tuple[str, list[str]]:
    """`behaviour:classic` is that planner, with the assignment that chooses the variant."""
    planner, colon, variant = label.partition(":")
    if not colon or planner not in PLANNER_NAMES:
        return label, []
    declared = planner_class(planner).Parameters.declarations.get("variant")
    if declared is None:
        raise InputError(f"--planner {label}: {planner} has no variants")
    if variant not in declared.choices:
        raise InputError(f"--planner {label}: {unknown_name('variant', variant, declared.choices)}")
    return planner, [f"{planner}.variant={variant}"]
