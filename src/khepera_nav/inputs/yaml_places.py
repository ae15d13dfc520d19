"""Finding the line of a fault in YAML. It is looked for afterwards, so that good files pay nothing for it."""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import yaml
from yaml.reader import Reader

Place = Sequence[str | int]
"""The keys and indices that lead to a value."""


def line_of(events: Iterator[Any], place: Place) -> int:
    """The line of the place, or of as much of it as the text spells out."""
    node: Any = next((event for event in events if isinstance(event, yaml.NodeEvent)), None)
    line = node.start_mark.line if node else 0
    for step in place:
        found = _enter(events, node, step) if isinstance(node, yaml.CollectionStartEvent) else None
        if found is None:
            break
        line, node = found
    return int(line) + 1


def _enter(events: Iterator[Any], collection: Any, step: str | int) -> tuple[int, Any] | None:
    """The line of an entry, and the first event of its value."""
    is_mapping = isinstance(collection, yaml.MappingStartEvent)
    for index in count():
        if isinstance(entry := next(events), yaml.CollectionEndEvent):
            break
        value = next(events) if is_mapping else entry
        if step == (entry.value if is_mapping else index):
            return entry.start_mark.line, value
        unclosed = int(isinstance(value, yaml.CollectionStartEvent))
        while unclosed:
            event = next(events)
            unclosed += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
    return None


def explain_syntax_error(text: str, error: yaml.YAMLError) -> tuple[int, str]:
    """The line and the cause."""
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        if stray := Reader.NON_PRINTABLE.search(text):
            return text.count("\n", 0, stray.start()) + 1, f"it holds the control character {stray.group()!r}"
        return 1, str(error).splitlines()[0]
    mark, cause = error.problem_mark, str(error.problem)
    line = "".join(text.split("\n", mark.line + 1)[mark.line : mark.line + 1])
    if found := line[mark.column : mark.column + 20].strip():
        cause += f" at {found!r}"
    if "\t" in line[: mark.column + 1]:
        cause += "; indent with spaces, not tabs"
    elif re.match(r":\S", line[mark.column :]):
        cause += "; put a space after the colon"
    elif error.context_mark and error.context_mark.line != mark.line and "flow" in str(error.context):
        cause += f"; is the bracket on line {error.context_mark.line + 1} closed?"
    return mark.line + 1, cause
