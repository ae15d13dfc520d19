"""A course: a folder of worlds, perhaps with their answers."""

import os
from dataclasses import dataclass
from pathlib import Path

from khepera_nav.experiments.answers import Answers, read_answers
from khepera_nav.inputs.errors import InputError


@dataclass(frozen=True)
class Course:
    name: str
    worlds: dict[str, Path]
    answers: Answers | None


def load_course(folder: Path) -> Course:
    """The worlds are only listed here, so that a broken one does not hold up the rest."""
    try:
        files = sorted(folder.iterdir())
    except NotADirectoryError:
        raise InputError(f"{folder}: a course is a folder of worlds; use `run` for a single world") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot read this folder: {error.strerror}") from None
    # As a shell reads *.yaml: editors and macOS leave hidden files with that ending.
    worlds = {file.stem: file for file in files if file.suffix == ".yaml" and not file.name.startswith(".")}
    if not worlds:
        raise InputError(f"{folder}: no *.yaml worlds in this folder")
    answers = folder / "answers.csv"
    return Course(Path(os.path.realpath(folder)).name, worlds, read_answers(answers) if answers in files else None)
