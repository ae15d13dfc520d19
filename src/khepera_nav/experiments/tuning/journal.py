"""Every run of a tuning, written down as it ends.

The search repeats exactly. So to resume is to start again, and to look each run up here before making it.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from khepera_nav.experiments.errand import FIGURES, Result
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.output import write_text

JOURNAL_VERSION = 1

_HEAD = {"version": JOURNAL_VERSION}
_END = {"finished": True}


class Journal:
    def __init__(self, path: Path, *, resume: bool) -> None:
        """What an unfinished tuning has left is kept even without `resume`, so that a forgotten flag costs nothing."""
        self._path = path
        entries = _read(path)
        if entries and (version := entries[0].get("version", JOURNAL_VERSION)) != JOURNAL_VERSION:
            raise InputError(f"{path}: this release reads version {JOURNAL_VERSION}, not {version}; give another --out")
        kept = list(filter(_is_whole, entries)) if resume or entries[-1:] != [_END] else []
        self.results: dict[str, Result] = {entry["fingerprint"]: entry for entry in kept}
        write_text(path, "".join(map(_line, [_HEAD, *kept])))  # without a line that a kill has cut short

    def add(self, fingerprint: str, result: Result) -> None:
        self.results[fingerprint] = result
        self._append({"fingerprint": fingerprint, **result})

    def finish(self) -> None:
        self._append(_END)

    def _append(self, entry: dict[str, Any]) -> None:
        try:
            with self._path.open("a", encoding="ascii") as file:
                file.write(_line(entry))
        except OSError as error:
            raise InputError(f"{self._path}: cannot write it: {error.strerror}") from None


def _read(path: Path) -> list[dict[str, Any]]:
    try:
        lines = path.read_bytes().splitlines()
    except FileNotFoundError:
        return []
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    entries = []
    for line in lines:
        with suppress(ValueError):
            entries.append(json.loads(line))
    return [entry for entry in entries if isinstance(entry, dict)]


def _is_whole(entry: dict[str, Any]) -> bool:
    kinds = {"fingerprint": str, "outcome": str, "reason": str, "read": list, **dict.fromkeys(FIGURES, int | float)}
    return all(isinstance(entry.get(key), kind) for key, kind in kinds.items())


def _line(entry: dict[str, Any]) -> str:
    return json.dumps(entry, separators=(",", ":")) + "\n"
