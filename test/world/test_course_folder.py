import csv

import pytest

from khepera_nav.inputs.errors import InputError
from khepera_nav.world.course_folder import write_random_course

MINE = "start: [0, 0, 0]\ngoal: [3, 4]\n"


@pytest.fixture
def write(tmp_path, robot):
    def call(count, seed=0, kind="traps", folder=tmp_path, **more):
        return write_random_course(folder, kind, count, seed, robot, **more)

    return call


def files(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}


def answers(folder):
    return {row["world"]: row["shortest_m"] for row in csv.DictReader(files(folder)["answers.csv"].splitlines())}


def test_a_world_does_not_depend_on_the_count(write, tmp_path):
    write(2, folder=tmp_path / "few")
    write(4, folder=tmp_path / "more")
    assert files(tmp_path / "few")["traps_001.yaml"] == files(tmp_path / "more")["traps_001.yaml"]
    assert answers(tmp_path / "few").items() < answers(tmp_path / "more").items()


def test_a_second_course_replaces_the_first_entirely(write, tmp_path):
    write(4)
    write(2, seed=1)
    write(2, seed=1, folder=tmp_path / "fresh")
    assert files(tmp_path) == files(tmp_path / "fresh")


def test_other_kinds_and_a_users_files_stay_and_all_worlds_get_answers(write, tmp_path):
    write(1, kind="sealed")
    write(3)
    edited = files(tmp_path)["traps_002.yaml"].partition("start")[0] + MINE
    own = {"mine, too.yaml": MINE, "traps_002.yaml": edited, "notes.txt": "notes", "params.yaml": "guard: {}"}
    own["traps_best.yaml"] = files(tmp_path)["traps_000.yaml"]
    for name, text in own.items():
        (tmp_path / name).write_text(text)
    first = answers(tmp_path)["traps_000"]

    (fault,) = write(1, seed=1).unreadable

    assert "params.yaml" in fault
    assert own.items() < files(tmp_path).items()
    kept = answers(tmp_path)
    assert kept.pop("traps_000") != first
    assert kept == {"mine, too": "5.0", "traps_002": "5.0", "traps_best": first, "sealed_000": ""}


@pytest.mark.parametrize("names", [["traps_001.yaml"], ["answers.csv", "mine.yaml"]])
def test_a_users_file_in_the_way_stops_the_command_before_it_writes(write, tmp_path, names):
    for name in names:
        (tmp_path / name).write_text(MINE)
    with pytest.raises(InputError, match=f"{names[0]}: edited, or not made by this command"):
        write(2)
    assert files(tmp_path) == dict.fromkeys(names, MINE)


def test_an_interruption_while_generating_leaves_the_old_course(write, tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    write(2)
    before = files(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        write(2, seed=1, on_world=interrupt)
    assert files(tmp_path) == before


def test_a_failure_while_writing_leaves_no_wrong_answers(write, tmp_path):
    write(2)
    with pytest.raises(InputError, match="cannot write it"):
        write(3, seed=1, on_world=lambda: (tmp_path / "traps_002.yaml").mkdir(exist_ok=True))
    assert "answers.csv" not in files(tmp_path)
