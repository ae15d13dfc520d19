import json
from math import log

import pytest
import yaml

from command_rig import cli, files_in, write_course
from khepera_nav.experiments import errand
from khepera_nav.experiments.tuning.space import search_axes
from khepera_nav.report import tune_report
from khepera_nav.stack import StackConfig

SMALL = ["--planner", "behaviour", "--jobs", 1, "--population", 4, "--batch", 1, "--generations", 2, "--time-limit", 15]


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_course(tmp_path / "course", 3)


@pytest.fixture
def driven(monkeypatch):
    """The name of each world that is driven through."""
    names, run_in_process = [], errand.run_in_process
    monkeypatch.setattr(errand, "run_in_process", lambda name, *rest: names.append(name) or run_in_process(name, *rest))
    return names


def test_a_tuning_mends_a_poor_gain_and_bench_confirms_it_from_the_parameter_file(course, driven, tmp_path):
    poor = ["-p", "speed=0.05", "-p", "guard.reaction_time=0.3", "--vary", "speed", "--vary", "k_p=1:8"]
    status, output, progress = cli("tune", course, "--out", "out", "--json", *SMALL, *poor)
    summary, out = json.loads(output), tmp_path / "out"
    assert (status, summary) == (0, json.loads((out / "summary.json").read_text()))
    assert "generation 2/2" in progress
    assert [summary["test"][which]["failures"] for which in ("start", "tuned")] == [1, 0]
    [(unseen, tested)] = summary["test"]["tuned"]["runs"].items()
    assert driven[-2:] == [unseen] * 2
    assert unseen not in driven[:-2]

    speed = summary["parameters"]["speed"]["tuned"]
    assert yaml.safe_load((out / "params.yaml").read_text()) == {
        "/**/behaviour": {"ros__parameters": {"speed": speed}},
        "/**/guard": {"ros__parameters": {"reaction_time": 0.3}},
    }
    assert "never read k_p" in (out / "report.html").read_text()  # only the classic variant has a use for it
    flags = ["--planner", "behaviour", "--noise", "realistic", "--jobs", 1, "--params", out / "params.yaml", "--json"]
    benched = json.loads(cli("bench", course, *flags)[1])["planners"]["behaviour"]["runs"][unseen]
    assert (benched["steps"], benched["path_length_m"]) == (tested["steps"], tested["path_length_m"])


def test_resuming_makes_only_the_missing_runs_and_ends_alike(course, driven, tmp_path, monkeypatch):
    monkeypatch.setattr(tune_report, "write_tune_report", lambda *_: None)

    def runs_made(*flags):
        driven.clear()
        assert cli("tune", course, "--out", "out", *SMALL, "--time-limit", 0.5, *flags)[0] == 0
        return len(driven)

    everything, journal = runs_made(), tmp_path / "out" / "runs.jsonl"
    whole = files_in(tmp_path / "out")
    assert runs_made("--resume") == 0
    lines = journal.read_text().splitlines(keepends=True)
    journal.write_text("".join(lines[:8]) + lines[8][:30])  # the version, seven runs, and half of one
    assert runs_made() == everything - 7
    assert files_in(tmp_path / "out") == whole
    assert runs_made() == everything
    assert runs_made("--resume", "--noise", "worn") >= 2 + 8 + 1


def test_with_a_known_map_every_run_is_localised(course, monkeypatch):
    runs, run_in_process = [], errand.run_in_process
    monkeypatch.setattr(errand, "run_in_process", lambda *given: runs.append(run_in_process(*given)) or runs[-1])
    monkeypatch.setattr(tune_report, "write_tune_report", lambda *_: None)
    output = cli("tune", course, *SMALL, "--generations", 1, "--time-limit", 0.1, "--known-map", "--json")[1]
    assert json.loads(output)["settings"]["known_map"] == "the world"
    assert {run.trace.is_localised for run in runs} == {True}


def test_by_default_nothing_is_searched_that_would_loosen_the_score(robot):
    names = {axis.name for axis in search_axes(StackConfig(robot, "potential_field"), [])}
    assert {"k_att", "k_rep", "speed", "standoff"} <= names
    assert not names & {"goal_tolerance", "heading_tolerance", "patience", "give_up_time", "variant"}


def test_an_axis_spans_its_range_by_ratios_and_can_leave_zero(robot):
    stack = StackConfig(robot, "potential_field", {"potential_field": {"k_rep": 0.0}})
    k_att, k_rep, loops = search_axes(stack, ["k_att", "k_rep=0:2", "max_loops"])
    assert [k_att.value_at(z) for z in (k_att.bounds[0], 0, k_att.bounds[1])] == [0.001, 1.0, 1e4]
    assert log(k_att.value_at(1)) == pytest.approx(-log(k_att.value_at(-1)), abs=0.001)
    assert [k_rep.value_at(z) for z in (0, 2, k_rep.bounds[1])] == [0.0, 0.005, 2.0]
    assert type(loops.value_at(0.7)) is int


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--vary goal_tolerance", "would change the test"),
        ("--vary variant", "only a number"),
        ("--vary sped", "did you mean 'speed'"),
        ("--vary speed=0.3:0.1", "the range is empty"),
        ("--vary speed=0:20", "must be from 0.001 to 10"),
        ("--vary speed=fast", "write NAME=LOW:HIGH"),
        ("--population 2", "--population: must be from 4"),
        ("--jobs 0", "--jobs"),
        ("--test course", "leaves nothing to train on"),
        ("--test missing", "missing: no such folder"),
        ("--out course", "is a course"),
    ],
)
def test_bad_input_gets_one_message_and_nothing_runs(course, tmp_path, arguments, cause):
    status, output, errors = cli("tune", "course", "--planner", "behaviour", *arguments.split())
    assert (status, output, len(errors.splitlines())) == (2, "", 1)
    assert cause in errors
    assert not (tmp_path / "runs").exists()
