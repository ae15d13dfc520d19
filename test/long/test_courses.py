"""A fixed sample of each course. A collision or a lost world fails."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from khepera_nav.inputs.bundled import bundled_names

COMMAND = Path(sys.executable).with_name("khepera-nav")


def outcomes(course, out, *flags):
    subprocess.run([COMMAND, "bench", course, "--out", out, *flags], check=True, capture_output=True)
    return {file.parent.name: json.loads(file.read_text())["outcome"] for file in out.glob("*/result.json")}


def generate(folder, kind, count, robot="khepera3"):
    flags = ["--kind", kind, "--count", str(count), "--seed", "7", "--robot", robot, "--out", folder]
    subprocess.run([COMMAND, "world", "random", *flags], check=True, capture_output=True)
    return folder


@pytest.mark.parametrize("kind", ["clutter", "traps", "pillars", "sealed"])
def test_mapping_is_right_on_a_generated_course(tmp_path, kind):
    found = outcomes(generate(tmp_path / "course", kind, 6), tmp_path / "out", "--noise", "realistic")
    assert list(found.values()) == ["unreachable" if kind == "sealed" else "reached"] * 6


@pytest.mark.parametrize("name", bundled_names("config/robots"))
def test_every_profile_solves_a_course_of_its_own_size_with_the_defaults(tmp_path, name):
    course = generate(tmp_path / "course", "traps", 2, name)
    assert list(outcomes(course, tmp_path / "out", "--robot", name, "--noise", "realistic").values()) == ["reached"] * 2


@pytest.fixture(scope="module")
def sample(shared_data, tmp_path_factory):
    """Worlds spread evenly over each of the shared courses."""
    folder, rows = tmp_path_factory.mktemp("sample"), []
    for course, count in (("clutter", 5), ("traps", 4), ("pillars", 4), ("barn", 6), ("sealed", 2)):
        with (shared_data / "courses" / course / "answers.csv").open() as file:
            answers = list(csv.reader(file))[1:]
        for name, shortest in answers[:: len(answers) // count + 1]:
            shutil.copyfile(shared_data / "courses" / course / f"{name}.yaml", folder / f"{name}.yaml")
            rows.append(f"{name},{shortest}\n")
    (folder / "answers.csv").write_text("".join(["world,shortest_m\n", *rows]))
    return folder


@pytest.mark.parametrize(
    ("planner", "noise", "tolerance"),
    [
        ("mapping", "none", "0.05"),
        ("mapping", "realistic", "0.25"),
        ("behaviour", "none", "0.05"),
        ("potential_field", "none", "0.05"),
    ],
)
def test_the_referee_finds_no_collision_and_no_lost_world(shared_data, sample, tmp_path, planner, noise, tolerance):
    outcomes(sample, tmp_path, "--planner", planner, "--noise", noise)
    referee = [sys.executable, "-B", shared_data / "referee.py", sample, tmp_path, "--tolerance", tolerance, "--json"]
    sealed = {} if planner == "mapping" else {world.stem: "stuck" for world in sample.glob("sealed_*")}
    assert json.loads(subprocess.check_output(referee))["wrong"] == sealed


def test_the_referee_calls_barn_runs_through_the_nodes_right(tmp_path, shared_data):
    course = shared_data / "courses" / "barn"
    for name in (f"barn_{number:03}" for number in (0, 60, 120, 180, 240)):
        subprocess.run([COMMAND, "run", course / f"{name}.yaml", "--out", tmp_path / name], check=True)
    referee = [sys.executable, "-B", shared_data / "referee.py", course, tmp_path, "--json"]
    assert json.loads(subprocess.check_output(referee))["verdicts"] == {"right": 5, "missing": 145}
