"""From the repeated `--planner` of `bench` to the flags that `run` would take for each."""

import re
from collections.abc import Sequence

from khepera_nav.inputs.errors import InputError, unknown_name
from khepera_nav.nodes.parameters import node_parameters
from khepera_nav.planners.registry import PlannerChoice, choose_planner, split_variant


def share_assignments(labels: Sequence[str], assignments: Sequence[str]) -> dict[str, tuple[PlannerChoice, list[str]]]:
    """For each `NAME`, `NAME:VARIANT` or `FILE.py:Class`, the planner and the assignments of `-p` that concern it."""
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(f"--planner {label}: given twice")
    named = {label: split_variant(label) for label in labels}
    planners = {label: (choose_planner(name), variant) for label, (name, variant) in named.items()}
    known = {label: _targets(planner) for label, (planner, _) in planners.items()}
    known_to_any = set().union(*known.values())
    shares: dict[str, list[str]] = {label: [] for label in labels}
    for assignment in assignments:
        target = re.split(":?=", assignment)[0].strip()
        takers = [label for label in labels if target in known[label]]
        if not takers and len(labels) > 1 and "=" in assignment:
            alike = [name for name in known_to_any if ("." in name) == ("." in target)]
            raise InputError(f"-p {assignment}: {unknown_name('parameter', target, alike)}")
        for label in takers or labels:  # the reader of parameters says what is wrong with the rest
            shares[label].append(assignment)
    return {label: (planner, shares[label] + variant) for label, (planner, variant) in planners.items()}


def _targets(planner: PlannerChoice) -> set[str]:
    return {
        target
        for node, kinds in node_parameters(planner).items()
        for kind in kinds
        for name in kind.declarations
        for target in (name, f"{node}.{name}")
    }
