"""The planners by name. Each is imported only when asked for, to keep the other nodes small."""

from importlib import import_module

from khepera_nav.inputs.errors import InputError, unknown_name
from khepera_nav.planners.base import Planner

_CLASSES = {
    "mapping": "MappingPlanner",
    "behaviour": "BehaviourPlanner",
    "potential_field": "PotentialFieldPlanner",
    "random_walk": "RandomWalk",
}
PLANNER_NAMES = tuple(_CLASSES)
DEFAULT_PLANNER = "mapping"


def planner_class(name: str) -> type[Planner]:
    if name not in _CLASSES:
        raise InputError(unknown_name("planner", name, _CLASSES))
    found: type[Planner] = getattr(import_module(f"khepera_nav.planners.{name}"), _CLASSES[name])
    return found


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
