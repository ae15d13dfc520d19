"""Writing a random course into a folder, so that its answers always agree with its worlds."""

import csv
import io
import os
from collections.abc import Callable
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from zlib import crc32

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.output import prepare_folder, remove_file, write_text
from khepera_nav.inputs.text import read_text
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.free_space import shortest_way
from khepera_nav.world.generators import kind_named, random_world
from khepera_nav.world.loading import load_world, worlds_in
from khepera_nav.world.model import World
from khepera_nav.world.writer import world_text

ANSWERS_FILE = "answers.csv"
MAX_COUNT = 10_000


@dataclass(frozen=True)
class WrittenCourse:
    answers: dict[str, float | None]
    """The shortest way in metres, or None, for each world that is now in the folder."""
    unreadable: list[str]
    """What is wrong with each other *.yaml file there."""


def write_random_course(
    folder: Path, kind: str, count: int, seed: int, robot: RobotProfile, on_world: Callable[[], None] = lambda: None
) -> WrittenCourse:
    """Replace the folder's generated worlds of this kind. Any other world stays, and gets an answer too."""
    kind_named(kind)
    if not 1 <= count <= MAX_COUNT:
        raise InputError(f"--count: must be from 1 to {MAX_COUNT}, but is {count}")
    prepare_folder(folder)
    paths = [folder / f"{kind}_{index:03d}.yaml" for index in range(count)]
    present = set(worlds_in(folder).values())
    generated = {path for path in present if _is_as_generated(path)}
    replaced = {path for path in generated if path.name.startswith(f"{kind}_") and path.stem[len(kind) + 1 :].isdigit()}
    in_the_way = sorted(present.intersection(paths) - generated)
    if present and not generated and os.path.lexists(folder / ANSWERS_FILE):
        in_the_way.append(folder / ANSWERS_FILE)
    if in_the_way:
        raise InputError(f"{in_the_way[0]}: edited, or not made by this command; move it, or give another --out")

    course, texts = WrittenCourse({}, []), {}
    for index, path in enumerate(paths):
        world = random_world(kind, seed, index, robot)
        texts[path] = _signed(f"# World {index} of the {kind} course with seed {seed}.\n{world_text(world)}")
        course.answers[path.stem] = _answer(world, robot)
        on_world()
    for path in sorted(present - replaced):
        try:
            course.answers[path.stem] = _answer(load_world(path), robot)
        except InputError as error:
            course.unreadable.append(str(error))

    # The old answers go first and the new come last, so that an interruption leaves none rather than wrong ones.
    for path in (folder / ANSWERS_FILE, *replaced):
        remove_file(path)
    for path, text in texts.items():
        write_text(path, text)
    write_text(folder / ANSWERS_FILE, _answers_text(course.answers))
    return course


def answer_clearance(robot: RobotProfile) -> float:
    """Room to turn on the spot anywhere on the way: the body's radius, rounded up to a millimetre."""
    return ceil(round(robot.body.radius * 1000, 6)) / 1000


def _answer(world: World, robot: RobotProfile) -> float | None:
    length = shortest_way(world, answer_clearance(robot))
    return None if length is None else round(length, 3)


def _answers_text(answers: dict[str, float | None]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([("world", "shortest_m"), *sorted(answers.items())])
    return text.getvalue()


def _signed(text: str) -> str:
    checksum = crc32(text.encode())
    return f"# Made by `khepera-nav world random`, which may replace it unless it is edited ({checksum:08x}).\n{text}"


def _is_as_generated(path: Path) -> bool:
    try:
        text = read_text(path)
    except InputError:
        return False
    return text == _signed(text.partition("\n")[2])
