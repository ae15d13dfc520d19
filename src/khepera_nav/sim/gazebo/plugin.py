"""The lockstep plugin, compiled once for each Gazebo and each version of its source. Run this module to compile it."""

import fcntl
import shlex
import shutil
import subprocess
import sys
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from khepera_nav.inputs.errors import RunError
from khepera_nav.sim.gazebo.installation import Installation, cache_folder, find_gazebo

_SOURCE = Path(__file__).with_name("lockstep_plugin.cc")
_LIBRARY = "libkhepera_nav_lockstep.so"


def provide_plugin(gazebo: Installation) -> Path:
    version = gazebo.output_of("pkg-config", "--modversion", "gazebo")
    if version is None:
        raise RunError(f"Gazebo does not run in {gazebo.root}. Remove that folder, and run `make gazebo`.")
    key = sha256(_SOURCE.read_bytes()).hexdigest()[:12]
    library = cache_folder() / "plugins" / f"{'root' if gazebo.root else 'system'}-{version}-{key}" / _LIBRARY
    try:
        if not library.exists():
            library.parent.mkdir(parents=True, exist_ok=True)
            with library.with_name("lock").open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                if not library.exists():
                    _compile(gazebo, library)
    except OSError as error:
        raise RunError(
            f"cannot keep the Gazebo plugin in {library.parent}: {error.strerror}. "
            "Set KHEPERA_NAV_CACHE to a folder of your own."
        ) from None
    return library


def _compile(gazebo: Installation, library: Path) -> None:
    print("Compiling the Gazebo plugin. This is done once, and takes under a minute.", file=sys.stderr)
    flags = shlex.split(gazebo.output_of("pkg-config", "--cflags", "--libs", "gazebo") or "")
    compiler = ["g++", "-O1", "-shared", "-fPIC", _SOURCE.name, "-o", _LIBRARY, *flags, "-std=c++17"]
    with TemporaryDirectory(dir=library.parent) as folder:
        shutil.copy(_SOURCE, folder)
        result = subprocess.run(gazebo.command(compiler, Path(folder)), capture_output=True, text=True, check=False)
        if result.returncode:
            lines = result.stderr.splitlines() or [f"exit status {result.returncode}"]
            cause = next((line for line in lines if "error" in line), lines[-1])
            raise RunError(f"cannot compile the Gazebo plugin ({cause}). Install g++ and libgazebo-dev.")
        Path(folder, _LIBRARY).replace(library)


if __name__ == "__main__":
    try:
        print(f"The plugin is ready in {provide_plugin(find_gazebo()).parent}.")
    except RunError as failure:
        sys.exit(f"error: {failure}")
