"""Strict, bounded YAML.

Values are built from PyYAML's events because its own loader keeps the last of two repeated keys, reads `3e-1` as text
and `010` as eight, and sets no bound on nesting or on what aliases expand to.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.text import read_text

MAX_VALUES = 500_000
MAX_DEPTH = 32

Place = Sequence[str | int]

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_REAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS: dict[str, Any] = {
    **dict.fromkeys(("", "~", "null"), None),
    **dict.fromkeys(("true", "yes", "on"), True),
    **dict.fromkeys(("false", "no", "off"), False),
    ".nan": float("nan"),
    ".inf": float("inf"),
    "+.inf": float("inf"),
    "-.inf": float("-inf"),
}


def parse_scalar(text: str) -> Any:
    """The value of an unquoted word."""
    if len(text) > 400:
        return text
    if _REAL.fullmatch(text):
        return int(text) if _INTEGER.fullmatch(text) else float(text)
    return _WORDS.get(text.lower(), text)


@dataclass(frozen=True)
class YamlFile:
    path: Path
    text: str
    content: Any

    def error(self, place: Place, cause: str) -> InputError:
        """An error that names this file, and the line and keys that lead to `place`."""
        keys = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in place).lstrip(".")
        return InputError(f"{self.path}, line {self._line_of(place)}: {f'{keys}: ' if keys else ''}{cause}")

    def _line_of(self, place: Place) -> int:
        node = yaml.compose(self.text, _LOADER)
        line = node.start_mark.line if node else 0
        for step in place:
            if isinstance(node, yaml.MappingNode):
                matches = [(key, value) for key, value in node.value if key.value == str(step)]
                if not matches:
                    break
                line, node = matches[0][0].start_mark.line, matches[0][1]
            elif isinstance(node, yaml.SequenceNode) and isinstance(step, int) and step < len(node.value):
                node = node.value[step]
                line = node.start_mark.line
        return int(line) + 1


def read_yaml(path: Path) -> YamlFile:
    text = read_text(path)
    try:
        return YamlFile(path, text, _Builder(path, yaml.parse(text, _LOADER)).document())
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        is_tab = text.split("\n")[line - 1 : line] and "\t" in text.split("\n")[line - 1]
        hint = "; indent with spaces, not tabs" if is_tab else ""
        raise InputError(f"{path}, line {line}: not valid YAML: {error.problem}{hint}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None


class _Builder:
    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self._path = path
        self._events = events
        self._values = 0
        self._anchors: dict[str, tuple[Any, int]] = {}

    def document(self) -> Any:
        content, found = None, False
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                if found:
                    raise self._error(event, "a second document begins; a file holds one")
                content, found = self._value(next(self._events), 0), True
        return content

    def _value(self, event: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise self._error(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"the alias '*{event.anchor}' has no finished anchor before it")
            value, size = self._anchors[event.anchor]
            self._count(event, size)
            return value
        if event.tag is not None and event.tag.rpartition(":")[2] not in ("float", "int", "str", "seq", "map"):
            raise self._error(event, f"the tag '{event.tag}' is not supported")
        before = self._values
        self._count(event, 1)
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style else parse_scalar(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._until(yaml.SequenceEndEvent)]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key in self._until(yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self._error(key, "a key must be a plain name")
            if key.value in mapping:
                raise self._error(key, f"the key '{key.value}' is repeated")
            mapping[key.value] = self._value(next(self._events), depth)
            if key.value == "<<":
                bases = mapping["<<"] = mapping["<<"] if isinstance(mapping["<<"], list) else [mapping["<<"]]
                if not all(isinstance(base, dict) for base in bases):
                    raise self._error(key, "'<<' can merge only mappings")
        for base in mapping.pop("<<", ()):
            mapping.update({key: value for key, value in base.items() if key not in mapping})
        return mapping

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self._events), end):
            yield event

    def _count(self, event: Any, values: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise self._error(event, f"more than the limit of {MAX_VALUES} values, counting what aliases repeat")

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self._path}, line {event.start_mark.line + 1}: {cause}")
