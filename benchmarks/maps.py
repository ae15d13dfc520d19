"""How long maps of 4000 by 4000 pixels take to load and to drive: python benchmarks/maps.py"""

import json
import resource
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray
from PIL import Image

SIDE = 4000
ROOM = 200  # pixels of 5 cm
BLACK, GREY, WHITE = 0, 205, 254
START, GOAL = (5, 3), (15, 3)  # in neighbouring rooms, with the door off the straight line
DESCRIPTION = {
    "resolution": 0.05, "origin": [-100, -100, 0], "negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196,
    "start": (*START, 0), "goal": GOAL,
}  # fmt: skip
LOAD = """\
import sys
from khepera_nav.robot.profile import load_robot
from khepera_nav.world.loading import load_world
print(len(load_world(sys.argv[1], load_robot("khepera3")).obstacles))
"""
RUN = "from khepera_nav.cli.main import main; main()"

Greys = NDArray[np.uint8]


def rooms(roughness: int = 0) -> Greys:
    """Each wall has a door in its middle, and each of its faces strays by up to `roughness` pixels."""
    random, along = np.random.default_rng(0), np.arange(SIDE) % ROOM
    greys = np.full((SIDE, SIDE), WHITE, np.uint8)
    across = np.arange(-8, 8)[:, None]
    for view in (greys, greys.T):
        for middle in range(ROOM, SIDE, ROOM):
            near, far = random.integers(1, 2 + roughness, (2, SIDE))
            view[middle - 8 : middle + 8][(-near <= across) & (across < far) & (abs(along - ROOM / 2) > 12)] = BLACK
    return greys


def as_from_slam() -> Greys:
    """Ragged walls, a ragged frontier, and specks both unknown and occupied."""
    random, greys = np.random.default_rng(1), rooms(roughness=2)
    for grey, count in ((GREY, 160_000), (BLACK, 8000)):
        greys[tuple(random.integers(0, SIDE, (2, count)))] = grey
    for view in (greys, greys.T, greys[::-1], greys.T[::-1]):
        view[:300][np.arange(300)[:, None] < random.integers(200, 300, SIDE)] = GREY
    return greys


def speckled() -> Greys:
    """One pixel in 500 is black besides."""
    greys = as_from_slam()
    greys[tuple(np.random.default_rng(2).integers(0, SIDE, (2, SIDE * SIDE // 500)))] = BLACK
    return greys


def write(folder: Path, draw: Callable[[], Greys], ending: str) -> Path:
    greys = draw()
    for x, y in (START, GOAL):
        row, column = SIDE // 2 - 20 * y, SIDE // 2 + 20 * x
        greys[row - 4 : row + 4, column - 4 : column + 4] = WHITE
    Image.fromarray(greys).save(folder / f"map.{ending}")
    (folder / "map.yaml").write_text(json.dumps({"image": f"map.{ending}", **DESCRIPTION}))
    return folder / "map.yaml"


def measured(program: str, *arguments: str | Path) -> tuple[str, str, float, float]:
    """Its output and its warnings, its CPU seconds with Python's start, and its peak memory in MB."""
    peak = (
        "import atexit; atexit.register(lambda: print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]))"
    )
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    ended = subprocess.run([sys.executable, "-c", f"{peak}\n{program}", *arguments], capture_output=True, text=True)
    *lines, kilobytes = ended.stdout.splitlines()
    if not lines:
        sys.exit(ended.stderr)
    return lines[0], ended.stderr, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, int(kilobytes) / 1024


def main() -> None:
    print("map               obstacles   load: CPU s, MB   run with its report: outcome, m, CPU s, MB")
    for draw, ending in ((rooms, "pgm"), (rooms, "png"), (as_from_slam, "pgm"), (speckled, "png")):
        with TemporaryDirectory() as folder:
            file = write(Path(folder), draw, ending)
            count, warnings, seconds, memory = measured(LOAD, file)
            printed, _, run_seconds, run_memory = measured(
                RUN, "run", file, "--no-ros", "--json", "--out", file.parent / "run"
            )
        result = json.loads(printed)
        run = f"{result['outcome']}, {result['path_length_m']:.1f}, {run_seconds:.1f}, {run_memory:.0f}"
        print(f"{f'{draw.__name__}.{ending}':<18}{count:<12}{f'{seconds:.1f}, {memory:.0f}':<18}{run}")
        if warnings:
            print(f"  {warnings.strip().partition('map.yaml: ')[2]}")


if __name__ == "__main__":
    main()
