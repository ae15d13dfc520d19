"""ROS 2 parameter files and `-p NAME=VALUE`, checked before any node starts."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from khepera_nav.inputs.errors import InputError, nearest_name, unknown_name
from khepera_nav.inputs.parameters import Declaration
from khepera_nav.inputs.yaml_file import YamlFile, parse_scalar, read_yaml

Declared = Mapping[str, Mapping[str, Declaration]]
"""The declarations of each node, by the node's name."""

Overrides = dict[str, dict[str, Any]]
"""The values that the user gave to each node, by the node's name."""

_SECTION = "ros__parameters"


def read_overrides(
    declared: Declared, running: Collection[str], files: Sequence[Path], assignments: Sequence[str], namespace: str = ""
) -> Overrides:
    """Later values win, and assignments win over files. A file may also hold values for nodes that are not running."""
    overrides: Overrides = {node: {} for node in declared}
    for path in files:
        _apply_file(read_yaml(path), declared, running, namespace, overrides)
    for assignment in assignments:
        _apply_assignment(assignment, {node: declared[node] for node in running}, overrides)
    return {node: overrides[node] for node in running}


def _apply_assignment(assignment: str, declared: Declared, overrides: Overrides) -> None:
    target, equals, text = (part.strip() for part in assignment.replace(":=", "=", 1).partition("="))
    node, _, name = target.rpartition(".")
    try:
        if not equals:
            raise ValueError("write NAME=VALUE or NODE.NAME=VALUE")
        if node and node not in declared:
            raise ValueError(unknown_name("node", node, declared))
        for owner in _owners(name, [node] if node else list(declared), declared):
            declaration = declared[owner][name]
            overrides[owner][name] = declaration.check(text if type(declaration.default) is str else parse_scalar(text))
    except ValueError as error:
        raise InputError(f"-p {assignment}: {error}") from None


def _apply_file(
    file: YamlFile, declared: Declared, running: Collection[str], namespace: str, overrides: Overrides
) -> None:
    if not file.text.strip():
        raise file.error([], "the file is empty")
    for place, values in _sections(file, file.content, []):
        pattern = "/" + "/".join(key.strip("/") for key in place if key.strip("/"))
        prefix, _, node = pattern.rpartition("/")
        if node in ("*", "**"):
            nodes = list(declared)
        elif node in declared:
            nodes = [node]
        elif node == "planner":
            raise file.error(
                place, "is for your own planner; give --planner FILE.py:Class, or name a built-in one here"
            )
        elif nearest_name(node, declared, cutoff=0.8):
            raise file.error(place, unknown_name("node", node, declared))
        else:
            continue  # a node of another package
        # A bare node name serves in any namespace, so that one file does for several robots.
        is_bare = not prefix and not place[0].startswith("/")
        addressed = [n for n in nodes if n in running and (is_bare or _matches(pattern, namespace, n))]
        for name, value in values.items():
            try:
                owners = _owners(name, nodes, declared)
                for owner in [n for n in owners if n in addressed] or owners[:1]:
                    checked = declared[owner][name].check(value)
                    if owner in addressed:
                        overrides[owner][name] = checked
            except ValueError as error:
                raise file.error([*place, _SECTION, name], str(error)) from None


def _sections(file: YamlFile, content: Any, place: list[str]) -> Iterator[tuple[list[str], dict[str, Any]]]:
    if content is None:  # all of it is commented out
        return
    if not isinstance(content, dict):
        raise file.error(place, f"a parameter file holds 'NODE: {{{_SECTION}: {{NAME: VALUE}}}}'")
    for key, value in content.items():
        if key == _SECTION and place and isinstance(value, dict | None):
            yield place, value or {}
        elif key != _SECTION and nearest_name(key, [_SECTION], cutoff=0.8):
            raise file.error([*place, key], unknown_name("key", key, [_SECTION]))
        elif key == _SECTION:
            raise file.error([*place, key], "belongs under a node's name or '/**', and holds 'NAME: VALUE' lines")
        else:
            yield from _sections(file, value, [*place, key])


def _matches(pattern: str, namespace: str, node: str) -> bool:
    """ROS's wildcards: `*` is one level of a name, and `**` any number."""
    levels = {"*": "/[^/]+", "**": "(/[^/]+)*"}
    expression = "".join(levels.get(level, re.escape(f"/{level}")) for level in pattern.split("/")[1:])
    full_name = "/".join(["", *filter(None, namespace.split("/")), node])
    return re.fullmatch(re.sub(r"(\(/\[\^/\]\+\)\*)+", r"\1", expression), full_name) is not None


def _owners(name: str, nodes: Sequence[str], declared: Declared) -> list[str]:
    owners = [node for node in nodes if name in declared[node]]
    if not owners:
        raise ValueError(unknown_name("parameter", name, (known for node in nodes for known in declared[node])))
    return owners
