"""Imports a planner's files from their text, as a package of their own.

Nothing goes on `sys.path`, so a user's `geometry.py` shadows nobody's, and two planners may each have a `helpers.py`.
"""

import ast
import builtins
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from itertools import count
from pathlib import PurePosixPath
from types import ModuleType
from typing import Any

from khepera_nav.planners.own.returns import NOTE_NAME, note_return, with_returns_noted
from khepera_nav.planners.own.source import NEVER_SIBLINGS, PlannerFile

_numbers = count(1)


def import_planner_file(file: PlannerFile) -> ModuleType:
    package = _Package(file)
    sys.meta_path.insert(0, package)  # it stays, for imports inside functions
    return import_module(package.main)


class _Package(MetaPathFinder, Loader):
    def __init__(self, file: PlannerFile) -> None:
        self._name, self._folder = f"own_planner_{next(_numbers)}", file.path.parent
        self._sources = dict(file.sources)
        self._files = {self._module_in(name): name for name in self._sources}
        self._packages = {self._module_in(str(up)) for name in self._sources for up in PurePosixPath(name).parents}
        self._builtins = {**vars(builtins), "__import__": self._import, NOTE_NAME: note_return}
        self.main = self._module_in(file.sources[0][0])

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if fullname in self._files or fullname in self._packages:
            return ModuleSpec(fullname, self, is_package=fullname in self._packages)
        return None

    def exec_module(self, module: ModuleType) -> None:
        if name := self._files.get(module.__name__):
            path = str(self._folder / name)
            vars(module).update(__file__=path, __builtins__=self._builtins)
            exec(compile(with_returns_noted(ast.parse(self._sources[name], path)), path, "exec"), vars(module))

    def _module_in(self, path: str) -> str:
        parts = PurePosixPath(path.removesuffix("/__init__.py").removesuffix(".py")).parts
        return ".".join([self._name, *(part.replace(".", "-") for part in parts)])

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Sequence[str] = (), level: int = 0
    ) -> ModuleType:
        """What `import` calls in the user's files."""
        first = name.partition(".")[0]
        if level or first in NEVER_SIBLINGS or not self.find_spec(f"{self._name}.{first}"):
            return __import__(name, globals, locals, fromlist, level)
        module = __import__(f"{self._name}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{self._name}.{first}"]
