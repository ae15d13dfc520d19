"""Which of its parameters a planner reads. One that it never reads, such as another variant's, cannot be tuned."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

from khepera_nav.experiments.errand import FIGURES, Errand, Result
from khepera_nav.stack import StackConfig


def run_noting_reads(errand: Errand) -> Result:
    """The figures of the run, and under `read` the names."""
    given = errand.config.stack
    stack = _NotingConfig(**{part.name: getattr(given, part.name) for part in fields(given)})
    run = replace(errand, config=replace(errand.config, stack=stack)).drive()
    if isinstance(run, dict):
        return run
    result = run.result()
    return {**{key: result[key] for key in ("outcome", "reason", *FIGURES)}, "read": sorted(stack.read)}


@dataclass(frozen=True)
class _NotingConfig(StackConfig):
    read: set[str] = field(default_factory=set)

    def params(self, node: str) -> Any:
        params = super().params(node)
        if node != self.planner_node:
            return params
        notes = {name: _FirstRead(name, value, self.read) for name, value in params.values().items()}
        kind: Any = type("Parameters", (type(params),), notes)
        noting = object.__new__(kind)
        vars(noting).update({name: value for name, value in vars(params).items() if name not in notes})
        return noting


@dataclass(frozen=True)
class _FirstRead:
    """It leaves the value in the object, where later reads find it at no cost."""

    name: str
    value: object
    read: set[str]

    def __get__(self, params: object, owner: type) -> object:
        if params is not None:
            self.read.add(self.name)
            vars(params)[self.name] = self.value
        return self.value
