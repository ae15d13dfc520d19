"""A course: a folder of worlds, perhaps with their answers."""

import os
from dataclasses import dataclass
from pathlib import Path

from khepera_nav.experiments.answers import Answers, read_answers
from khepera_nav.inputs.errors import InputError
from khepera_nav.world.course_folder import ANSWERS_FILE
from khepera_nav.world.loading import worlds_in


@dataclass(frozen=True)
class Course:
    name: str
    worlds: dict[str, Path]
    answers: Answers | None


def load_course(folder: Path) -> Course:
    """The worlds are only listed here, so that a broken one does not hold up the rest."""
    if os.path.isfile(folder):  # noqa: PTH113 (Path raises for a long name)
        raise InputError(f"{folder}: a course is a folder of worlds; use `run` for a single world")
    if not os.path.lexists(folder):
        raise InputError(f"{folder}: no such folder; `khepera-nav world random` makes a course")
    if not (worlds := worlds_in(folder)):
        raise InputError(f"{folder}: no *.yaml worlds in this folder")
    file = folder / ANSWERS_FILE
    return Course(Path(os.path.realpath(folder)).name, worlds, read_answers(file) if os.path.lexists(file) else None)
