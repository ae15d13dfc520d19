"""Runs with a known map beside those on odometry alone, then long patrols and the time that an update takes.

python benchmarks/localisation.py COURSE...
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from khepera_nav.robot.profile import load_robot
from khepera_nav.world.generators import random_world
from khepera_nav.world.loading import load_world, worlds_in

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
rig: Any = __import__("patrol_rig")

WORLDS = 30
MAZES = range(5, 60, 6)  # every sixth world of traps
ROWS = {
    "worn, odometry alone": ["--noise", "worn", "--tolerance", "0.1"],
    "worn, known map": ["--noise", "worn", "--tolerance", "0.1", "--known-map"],
    "none, odometry alone": [],
    "none, known map": ["--known-map"],
}


def score_course(course: Path) -> list[float]:
    """Print the scores of its first worlds, and return the time of each update in them."""
    files = list(worlds_in(course).values())[:WORLDS]
    with TemporaryDirectory() as scratch:
        for file in (*files, course / "answers.csv"):
            shutil.copyfile(file, Path(scratch, file.name))
        for row, flags in ROWS.items():
            command = [str(Path(sys.executable).with_name("khepera-nav")), "bench", scratch, "--out", f"{scratch}/out"]
            score = json.loads(subprocess.check_output([*command, *flags, "--json"]))["planners"]["mapping"]
            right = round(score["success"] * len(files))
            print(
                f"{course.name}, {row}: {right}/{len(files)}, SPL {score['spl']:.3f}, {score['collisions']} collisions"
            )
    patrols = [rig.Patrol(load_world(file)) for file in files]
    return [seconds for patrol in patrols if patrol.go() for seconds in patrol.update_times]


def main(courses: list[Path]) -> None:
    times = [seconds for course in courses for seconds in score_course(course)]
    patrols = [rig.Patrol(random_world("traps", 1, index, load_robot()), seed=index).to_and_fro(50) for index in MAZES]
    fifths = np.array([[part.max() for part in np.array_split(patrol.errors, 5)] for patrol in patrols])
    inside = [np.mean(patrol.inside) for patrol in patrols]
    learnt = np.array([patrol.localiser.wheel_errors for patrol in patrols]) * 100
    print(
        f"{len(patrols)} patrols of 50 m or more; worst error in each fifth: {(fifths.max(axis=0) * 1000).round(1)} mm"
    )
    print(f"in the 95% region: {np.mean(inside):.1%} of the time, from {min(inside):.1%} to {max(inside):.1%}")
    print(f"left radius, right radius and base are off by {learnt.mean(0).round(2)} ± {learnt.std(0).round(2)} %")
    times += [seconds for patrol in patrols for seconds in patrol.update_times]
    median, slow, slowest = np.percentile(times, [50, 99, 100]) * 1000
    print(f"an update: median {median:.1f} ms, 99th percentile {slow:.1f} ms, slowest {slowest:.1f} ms")


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
