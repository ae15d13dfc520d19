"""The worlds to train on, and those kept unseen for the test."""

from pathlib import Path
from random import Random
from typing import NamedTuple

from khepera_nav.experiments.answers import Answers
from khepera_nav.experiments.course import load_course
from khepera_nav.experiments.errand import world_digest
from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.loading import load_world
from khepera_nav.world.model import World


class Problem(NamedTuple):
    name: str
    world: World
    digest: str
    answers: Answers
    """Its course's."""

    @property
    def straight_distance(self) -> float:
        return abs(self.world.goal_from_start.position)


class Split(NamedTuple):
    course: str
    training: list[Problem]
    """Shuffled."""
    test: list[Problem]


def split_course(folder: Path, test_folder: Path | None, robot: RobotProfile, seed: int) -> Split:
    """Without a course for the test, a third of this one is held back. No copy of a test world is trained on."""
    name, problems = _load(folder, robot)
    Random(seed).shuffle(problems)
    test = _load(test_folder, robot)[1] if test_folder else problems[: max(len(problems) // 3, 1)]
    unseen = {problem.digest for problem in test}
    training = [problem for problem in problems if problem.digest not in unseen]
    if not training:
        cause = f"all of its worlds are also in {test_folder}" if test_folder else "it needs two different worlds"
        raise InputError(f"{folder}: leaves nothing to train on: {cause}. `khepera-nav world random` makes more.")
    return Split(name, training, sorted(test, key=lambda problem: problem.name))


def _load(folder: Path, robot: RobotProfile) -> tuple[str, list[Problem]]:
    course = load_course(folder)
    worlds = {name: load_world(file, robot) for name, file in course.worlds.items()}
    return course.name, [Problem(name, w, world_digest(w), course.answers or {}) for name, w in worlds.items()]
