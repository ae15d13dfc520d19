"""The reader's own files, which the manual's examples name. Where a page shows one, it is taken from there."""

import re
import shutil
from itertools import pairwise
from pathlib import Path

import numpy as np
from PIL import Image

from calibration_rig import drive, save, save_logs, square, textbook
from map_rig import write_map

CHECKOUT = Path(__file__).parents[1]
BESIDE_A_WALL = "start: [0, 0, 0]\ngoal: [0, 0]\nobstacles: [box: {center: [0.18, 0], size: [0.1, 2]}]\n"


def blocks_of(page):
    """The language and the text of each fenced block."""
    return re.findall(r"^ *```(\w*)\n(.*?)^ *```$", page.read_text(), re.MULTILINE | re.DOTALL)


def _shown(page, language):
    def make(path, _):
        path.write_text(next(text for kind, text in blocks_of(CHECKOUT / "docs" / page) if kind == language))

    return make


def _copy_of(source):
    return lambda path, _: shutil.copy(CHECKOUT / source, path)


def _room(width, height):
    """Pixels: walls all round, and one that juts in from the top."""
    pixels = np.zeros((height, width), np.uint8)
    pixels[2:-2, 2:-2] = 254
    pixels[: height * 3 // 5, width // 2 : width // 2 + 4] = 0
    return pixels


def _nav2_map(path, _):
    write_map(Path(), _room(120, 60), image=f"{path.stem}.pgm", resolution=0.05, origin=[-3, -1.5, 0]).rename(path)


def _drives(path, _):
    path.mkdir()
    save_logs(path, [drive(moves, steps=5) for moves in (square(1), square(-1), [(1.0, 0.0)])])


def _sweeps(path, _):
    rows = [(sensor, mm, round(textbook(mm / 1000))) for sensor in range(9) for mm in range(20, 210, 10)]
    save(path, "sensor,distance_mm,raw", rows)


def _recorded_turn(path, reader):
    Path("wall.yaml").write_text(BESIDE_A_WALL)
    reader.type(f"khepera-nav up --world wall.yaml --record --out {path}")
    reader.type("khepera-nav move wheels -0.3 0.3 --speed 0.06")
    reader.end_nodes()


MAKERS = {
    "mine.py": _shown("own-planner.md", "python"),
    "room.yaml": _shown("worlds.md", "yaml"),
    "corner.txt": _shown("moves.md", "text"),
    "mine.yaml": _copy_of("config/robots/khepera3.yaml"),
    "my_bringup.yaml": _copy_of("config/params/ros2_control.yaml"),
    "office.yaml": _nav2_map,
    "arena.yaml": _nav2_map,
    "maze.png": lambda path, _: Image.fromarray(_room(400, 300)).save(path),
    "drives": _drives,
    "sweeps.csv": _sweeps,
    "turn": _recorded_turn,
    "COURSE": lambda path, reader: reader.type(f"khepera-nav world random --out {path}"),
}


def make_named_files(words, reader):
    """Those that a command reads, and that no command before it has written."""
    for before, word in pairwise(words):
        name = re.split("[/:]", word.rpartition(":=")[2])[0]
        if name in MAKERS and before != "--out" and not Path(name).exists():
            MAKERS[name](Path(name), reader)
