"""Finding Gazebo 11, and running its programs where they can reach no network and outlive nobody."""

import os
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from shutil import which
from tempfile import TemporaryDirectory

from khepera_nav.inputs.errors import RunError

OFFLINE = {"GAZEBO_MODEL_DATABASE_URI": "", "GAZEBO_IP": "127.0.0.1", "IGN_IP": "127.0.0.1"}

_CONFINED = ["--unshare-net", "--unshare-pid", "--proc", "/proc", "--die-with-parent"]
_WORK = "/tmp/work"


@dataclass(frozen=True)
class Installation:
    root: Path | None
    """What `make gazebo` made, or None for the system's own Gazebo."""

    def command(self, program: Sequence[str], folder: Path, variables: Mapping[str, str] | None = None) -> list[str]:
        """A command that runs the program in that folder. Under a root, it sees no other folder of this machine."""
        settings = [f"{name}={value}" for name, value in {**OFFLINE, "HOME": ".", **(variables or {})}.items()]
        if self.root:
            mounts = [
                "--ro-bind",
                str(self.root),
                "/",
                "--dev",
                "/dev",
                "--tmpfs",
                "/tmp",
                "--bind",
                str(folder),
                _WORK,
            ]
            clean = ["/usr/bin/env", "-i", "-C", _WORK, "PATH=/usr/bin:/bin"]
            return ["bwrap", *mounts, *_CONFINED, *clean, *settings, *program]
        jail = ["bwrap", "--dev-bind", "/", "/", *_CONFINED] if can_confine() else tied_to_parent("KILL")
        return [*jail, "env", "-C", str(folder), *settings, *program]

    def output_of(self, *program: str) -> str | None:
        with TemporaryDirectory(prefix="khepera_nav_") as folder:
            return _output_of(self.command(program, Path(folder)))


def cache_folder() -> Path:
    """As in tools/provide_gazebo.sh."""
    usual = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "khepera_nav")
    return Path(os.environ.get("KHEPERA_NAV_CACHE") or usual).absolute()


def find_gazebo() -> Installation:
    if which("gzserver") and (_output_of(["pkg-config", "--modversion", "gazebo"]) or "").startswith("11."):
        return Installation(None)
    root = cache_folder() / "gazebo-root"
    if not os.path.isdir(root):  # noqa: PTH112 (Path raises where it may not look)
        lack = "gzserver is installed, but not Gazebo 11's development files" if which("gzserver") else "no Gazebo 11"
        raise RunError(
            f"{lack}. Install Gazebo 11 with libgazebo-dev, pkg-config and g++, "
            f"or run `make gazebo` in khepera_nav's checkout, which puts one in {root}."
        )
    if not can_confine():
        raise RunError(f"bubblewrap is missing or may not run, and the Gazebo in {root} needs it. Run `make gazebo`.")
    return Installation(root)


@cache
def can_confine() -> bool:
    return _output_of(["bwrap", "--dev-bind", "/", "/", *_CONFINED, "true"]) is not None


def tied_to_parent(signal_name: str) -> list[str]:
    """Goes before a command, which then gets the signal even if its parent is killed outright."""
    return ["setpriv", "--pdeathsig", signal_name] if which("setpriv") else []


def _output_of(command: Sequence[str]) -> str | None:
    """None if it fails."""
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout.strip()
    except (OSError, subprocess.SubprocessError):
        return None
