"""Where the profiles, worlds and launch files that come with the package are."""

import os
from functools import cache
from pathlib import Path

from khepera_nav.inputs.errors import InputError, unknown_name


@cache
def share_folder() -> Path:
    """The checkout for an editable install, else share/khepera_nav of the prefix that holds this module."""
    here = Path(__file__).resolve()
    for folder in (here.parents[3], *(parent / "share" / "khepera_nav" for parent in here.parents)):
        if (folder / "config" / "robots").is_dir():
            return folder
    raise FileNotFoundError("the data files of khepera_nav are missing; install the package again")


def bundled_names(folder: str) -> list[str]:
    return sorted(path.stem for path in (share_folder() / folder).glob("*.yaml"))


def find_file(name_or_path: str | Path, folder: str, kind: str) -> Path:
    """The user's own file if there is one, else the bundled file of that name."""
    path = Path(os.path.expanduser(name_or_path))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    if os.path.isfile(path) or path.suffix or len(path.parts) > 1:  # noqa: PTH113 (Path raises for a long name)
        return path
    if path.name not in bundled_names(folder):
        raise InputError(f"{unknown_name(kind, path.name, bundled_names(folder))} (or give the path of a file)")
    return share_folder() / folder / f"{path.name}.yaml"
