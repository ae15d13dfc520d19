import json
import subprocess
import sys

import pytest

from khepera_nav.experiments.course import load_course
from khepera_nav.world.free_space import shortest_way
from khepera_nav.world.loading import load_world


def world_random(folder, *flags):
    command = [sys.executable, "-c", "from khepera_nav.cli.main import main; main()", "world", "random", *flags]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_the_course_is_one_that_the_bench_reads(tmp_path, robot):
    ended = world_random(tmp_path, "--kind", "pillars", "--count", "2", "--seed", "7", "--out", "course", "--json")
    course = load_course(tmp_path / "course")
    assert (ended.returncode, ended.stderr) == (0, "")
    assert list(course.worlds) == ["pillars_000", "pillars_001"]
    lengths = {name: shortest_way(load_world(path, robot), 0.075) for name, path in course.worlds.items()}
    assert json.loads(ended.stdout)["shortest_m"] == course.answers == pytest.approx(lengths, abs=5e-4)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--kind", "trap"], "unknown kind of course 'trap'; did you mean 'traps'?"),
        (["--count", "0"], "--count: must be from 1 to 10000, but is 0"),
        (["--out", "taken"], "taken: cannot make this folder: it is a file"),
    ],
)
def test_a_wrong_flag_is_refused_and_nothing_is_written(tmp_path, flags, message):
    (tmp_path / "taken").touch()
    ended = world_random(tmp_path, *flags)
    assert (ended.returncode, ended.stderr) == (2, f"error: {message}\n")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
