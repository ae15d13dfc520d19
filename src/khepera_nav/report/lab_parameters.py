"""A lab's parameters as a table, for both the report and the terminal."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from khepera_nav.inputs.parameters import Declaration


class ParameterRow(NamedTuple):
    name: str
    value: str
    allowed: str
    meaning: str


def parameter_rows(declarations: Mapping[str, Declaration], values: Mapping[str, Any]) -> list[ParameterRow]:
    return [
        ParameterRow(name, f"{_shown(values[name])} {declared.unit}".strip(), _allowed(declared), declared.description)
        for name, declared in declarations.items()
    ]


def _shown(value: Any) -> str:
    return (
        f"{value:.10g}" if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else str(value)
    )


def _allowed(declared: Declaration) -> str:
    if declared.low is not None:
        return f"{declared.low:g} to {declared.high:g}"
    return "true, false" if isinstance(declared.default, bool) else ", ".join(declared.choices) or "text"
