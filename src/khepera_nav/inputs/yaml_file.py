"""Strict, bounded YAML.

Values are built from PyYAML's events because its own loader keeps the last of two repeated keys, reads `3e-1` as text
and `010` as eight, and sets no bound on nesting or on what aliases expand to.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.text import UNREADABLE, read_text
from khepera_nav.inputs.yaml_places import Place, explain_syntax_error, line_of

MAX_VALUES = 500_000
MAX_DEPTH = 32
MAX_TEXT_LENGTH = 1000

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
    if len(text) > MAX_TEXT_LENGTH:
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
        return InputError(
            f"{self.path}, line {line_of(yaml.parse(self.text, _LOADER), place)}: {f'{keys}: ' if keys else ''}{cause}"
        )


def read_yaml(path: Path) -> YamlFile:
    text = read_text(path)
    try:
        return YamlFile(path, text, _Builder(path, yaml.parse(text, _LOADER)).document())
    except yaml.YAMLError as error:
        line, cause = explain_syntax_error(text, error)
        raise InputError(f"{path}, line {line}: not valid YAML: {cause}") from None


class _Anchored(NamedTuple):
    value: Any
    size: int
    height: int


class _Builder:
    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self._path = path
        self._events = events
        self._values = 0
        self._deepest = 0  # within the anchored value that is being built
        self._anchors: dict[str, _Anchored] = {}

    def document(self) -> Any:
        content = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                self._count(event, 1, 0)
                value = self._value(next(self._events), 0)
                if value is not None and content is not None:
                    raise self._error(event, "a second document begins; a file holds one")
                content = content if value is None else value
        return content

    def _value(self, event: Any, depth: int) -> Any:
        if event.anchor is None:
            return self._written_out(event, depth)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"the alias '*{event.anchor[:60]}' has no finished anchor before it")
            value, size, height = self._anchors[event.anchor]
            self._count(event, size, depth + height)
            return value
        values_before, deepest_before, self._deepest = self._values, self._deepest, depth
        value = self._written_out(event, depth)
        self._anchors[event.anchor] = _Anchored(value, self._values - values_before, self._deepest - depth)
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _written_out(self, event: Any, depth: int) -> Any:
        if event.tag is not None and event.tag.rpartition(":")[2] not in ("float", "int", "str", "seq", "map"):
            raise self._error(event, f"the tag {event.tag[:60]!r} is not supported")
        self._count(event, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            return self._text(event) if event.style else parse_scalar(self._text(event))
        if isinstance(event, yaml.SequenceStartEvent):
            return [self._value(item, depth + 1) for item in self._until(yaml.SequenceEndEvent)]
        return self._mapping(depth + 1)

    def _text(self, event: Any) -> str:
        text: str = event.value
        if len(text) > MAX_TEXT_LENGTH:
            raise self._error(event, f"a key or value is longer than the limit of {MAX_TEXT_LENGTH} characters")
        if UNREADABLE in text:
            raise self._error(event, "letters in an unknown code page; save the file as UTF-8")
        return text

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key in self._until(yaml.MappingEndEvent):
            if not (isinstance(key, yaml.ScalarEvent) and self._text(key).isprintable()):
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

    def _count(self, event: Any, values: int, depth: int) -> None:
        if depth > self._deepest:
            if depth > MAX_DEPTH:
                raise self._error(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
            self._deepest = depth
        self._values += values
        if self._values > MAX_VALUES:
            raise self._error(event, f"more than the limit of {MAX_VALUES} values, counting what aliases repeat")

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self._path}, line {event.start_mark.line + 1}: {cause}")
