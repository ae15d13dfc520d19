"""`FILE.py:Class` as text, with the modules beside it that it imports.

A copy of the text, rather than a path, can go to another computer, and an edit cannot change a bench half way.
"""

import ast
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.text import read_text

NEVER_SIBLINGS = frozenset({*sys.stdlib_module_names, "khepera_nav"})


@dataclass(frozen=True)
class PlannerFile:
    label: str
    """As the user named it."""
    path: Path
    class_name: str
    sources: tuple[tuple[str, str], ...]
    """Each file's path from the planner's folder, and its text. The planner's own comes first."""

    def __str__(self) -> str:
        return self.label

    @property
    def address(self) -> str:
        """What names it from any folder."""
        return f"{self.path}:{self.class_name}"


def read_planner_file(label: str) -> PlannerFile:
    file, colon, class_name = label.rpartition(":")
    if not (colon and file.endswith(".py") and class_name.isidentifier()):
        raise InputError(f"--planner {label}: write FILE.py:Class, with the name of the planner's class")
    given = Path(os.path.expanduser(file))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    sources = {(path := Path(os.path.realpath(given))).name: read_text(given)}
    unscanned = list(sources)
    while unscanned:
        name = unscanned.pop()
        for module in _imports(PurePosixPath(name), sources[name]):
            for sibling in (f"{module}/__init__.py", f"{module}.py"):
                if sibling not in sources and os.path.isfile(path.parent / sibling):  # noqa: PTH113 (as above)
                    sources[sibling] = read_text(path.parent / sibling)
                    unscanned.append(sibling)
    return PlannerFile(label, path, class_name, tuple(sources.items()))


def _imports(file: PurePosixPath, text: str) -> Iterator[str]:
    """All that its import statements may mean, as paths without `.py`."""
    try:
        nodes = list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return  # importing it says what is wrong
    for node in nodes:
        if isinstance(node, ast.Import):
            modules = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            package = [*file.parts[: -node.level], *filter(None, (node.module or "").split("."))]
            modules = [[*package, alias.name] for alias in node.names]
        else:
            continue
        for parts in modules:
            if parts[0] not in NEVER_SIBLINGS or (isinstance(node, ast.ImportFrom) and node.level):
                yield from ("/".join(parts[: depth + 1]) for depth in range(len(parts)))
