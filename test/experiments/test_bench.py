"""Benches of made-up runs, so that every figure can be worked out on paper."""

import json
import re
from dataclasses import replace
from math import inf

import pytest

from khepera_nav.experiments import errand
from khepera_nav.experiments.bench import Bench
from khepera_nav.experiments.bench_files import MOST_DRAWN, write_bench_files
from khepera_nav.experiments.course import load_course
from khepera_nav.experiments.pools import ThisProcess
from khepera_nav.experiments.run import RunConfig
from khepera_nav.experiments.scoring import summarise
from khepera_nav.report.record import Run, Trace
from khepera_nav.stack import StackConfig

WORLD = "start: [0, 0, 0]\ngoal: [1.26, 0]\n"
# The outcome, and the points passed at 4 s intervals. At top speed the straight way takes 4 s.
SCRIPTS = {
    "straight": ("reached", [0, 1.26]),
    "round": ("reached", [0, -0.63, 0, 0.63, 1.26]),
    "near": ("reached", [0, 1.205]),
    "far": ("reached", [0, 1.19]),
    "crash": ("collided", [0, 0.5]),
    "shut": ("unreachable", [0, 0.1]),
    "faint": ("unreachable", [0, 0.1]),
    "lost": ("stuck", [0, 0.1]),
}


@pytest.fixture(autouse=True)
def driven(monkeypatch):
    names = []

    def follow_script(name, world, config):
        names.append(name)
        outcome, xs = SCRIPTS[name.split("_")[0]]
        trace = Trace(config.stack.robot)
        trace.rows = [(4.0 * row, x, *[0.0] * 9, "driving", *[inf] * 9) for row, x in enumerate(xs)]
        return Run(name, world, config.stack.robot, trace, outcome, "as scripted", config.settings(False))

    monkeypatch.setattr(errand, "run_in_process", follow_script)
    return names


@pytest.fixture
def config(robot):
    return RunConfig(StackConfig(robot, "behaviour"))


@pytest.fixture
def prepared(tmp_path, config):
    def prepare(names, *, answers=True, resume=False, configs=None):
        course = tmp_path / "course"
        course.mkdir(exist_ok=True)
        for name in names:
            if not (course / f"{name}.yaml").exists():
                (course / f"{name}.yaml").write_text(WORLD)
        if answers:
            rows = [f"{name},{'' if name == 'shut' else 1.26}\n" for name in SCRIPTS]
            (course / "answers.csv").write_text("world,shortest_m\n" + "".join(rows))
        bench = Bench(load_course(course), configs or {"only": config}, tmp_path / "out")
        bench.prepare(resume=resume)
        return bench

    return prepare


def finish(bench, tolerance=0.05):
    bench.run(ThisProcess())
    write_bench_files(bench, summarise(bench, tolerance))
    return json.loads((bench.out / "summary.json").read_text())


def verdicts(summary):
    return {name: run["verdict"] for name, run in summary["planners"]["only"]["runs"].items()}


def test_verdicts_and_figures(prepared):
    summary = finish(prepared(SCRIPTS))
    assert verdicts(summary) == {
        **dict.fromkeys(("straight", "round", "near", "shut"), "right"),
        **{"far": "false arrival", "crash": "collided", "faint": "gave up", "lost": "stuck"},
    }
    scores = summary["planners"]["only"]
    assert (scores["success"], scores["collisions"]) == (0.5, 1)
    assert scores["spl"] == pytest.approx((1 + 0.5 + 1) / 8, abs=0.001)
    assert scores["pace"] == pytest.approx((1 + 0.25 + 1) / 8, abs=0.001)
    assert scores["mean_speed_m_s"] == pytest.approx(6.975 / 44, abs=0.001)


def test_a_wider_tolerance_accepts_a_farther_arrival(prepared):
    assert verdicts(finish(prepared(["far"]), tolerance=0.25)) == {"far": "right"}


def test_without_answers_there_is_no_spl_or_pace_and_unreachable_is_not_judged(prepared):
    bench = prepared(["straight", "shut"], answers=False)
    summary = finish(bench)
    assert verdicts(summary) == {"straight": "right", "shut": "unreachable"}
    assert not re.search('"(spl|pace)"', json.dumps(summary))
    assert not re.search("SPL|Pace", (bench.out / "report.html").read_text())


def test_a_world_without_an_answer_is_named_and_left_out_of_spl(prepared):
    summary = finish(prepared(["round", "straight_new"]))
    assert (summary["unanswered"], summary["planners"]["only"]["spl"]) == (["straight_new"], 0.5)


def test_a_run_that_raises_is_a_failure_and_the_rest_go_on(prepared):
    bench = prepared(["nonsense", "straight"])
    assert verdicts(finish(bench)) == {"nonsense": "error", "straight": "right"}
    assert "KeyError: &#39;nonsense&#39; (test_bench.py, line" in (bench.out / "report.html").read_text()


def test_a_world_cannot_take_the_name_of_the_report(prepared):
    assert list(finish(prepared(["report.html", "straight"]))["broken"]) == ["report.html"]


def test_hidden_files_are_not_worlds(prepared):
    assert verdicts(finish(prepared(["._straight", "..", "straight"]))) == {"straight": "right"}


def test_the_report_draws_a_capped_number_of_failures_with_each_planners_collisions_first(prepared, config):
    names = [*(f"far_{number}" for number in range(10)), "straight"]
    bench = prepared(["crash_<b>", *names], configs={"one": config, "other": config})
    finish(bench)
    report = (bench.out / "report.html").read_text()
    captions = re.findall("<figcaption><b>(.*?)</b>", report)
    assert captions[:2] == ["crash_&lt;b&gt;, one: collided", "crash_&lt;b&gt;, other: collided"]
    assert len(captions) == MOST_DRAWN
    assert f"{MOST_DRAWN} of the 22 failures are drawn" in report
    assert (bench.out / "other" / "straight" / "trace.csv").exists()


def test_old_results_go_before_anything_runs_and_other_files_stay(prepared):
    out = prepared(["straight"]).out
    finish(prepared(["straight"]))
    theirs = [out / "notes.txt", out / "straight" / "report.html", out / "elsewhere" / "result.json"]
    for file in theirs:
        file.parent.mkdir(exist_ok=True)
        file.write_text("mine")
    bench = prepared(["straight"])
    assert {file for file in out.rglob("*") if file.is_file()} == set(theirs)
    assert bench.strangers() == [out / "elsewhere"]


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("course/round.yaml", WORLD + "obstacles: [circle: {center: [5, 5], radius: 1}]"),
        ("out/round/result.json", None),
        ("out/round/result.json", '{"outcome": "rea'),
        ("out/round/result.json", '{"outcome": "reached"}'),
        ("out/round/result.json", "[]"),
        ("out/round/trace.csv", None),
        ("out/round/trace.csv", "t,x,y,theta\n"),
    ],
)
def test_resume_runs_only_what_changed_or_is_damaged(prepared, driven, tmp_path, file, text):
    first = finish(prepared(["round", "straight"]))
    if text is None:
        (tmp_path / file).unlink()
    else:
        (tmp_path / file).write_text(text)
    driven.clear()
    assert finish(prepared([], resume=True)) == first
    assert driven == ["round"]


def test_resume_keeps_nothing_that_ran_with_other_settings(prepared, config, robot):
    others = [
        replace(config, seed=1),
        replace(config, noise="worn"),
        replace(config, time_limit=30),
        replace(config, stack=StackConfig(robot, "potential_field")),
        replace(config, stack=StackConfig(robot, "behaviour", {"guard": {"enabled": False}})),
        replace(config, stack=StackConfig(robot.copy(update={"control_rate": 40.0}), "behaviour")),
    ]
    for other in others:
        prepared(["straight"]).run(ThisProcess())
        assert not prepared([], resume=True).pending
        assert prepared([], resume=True, configs={"only": other}).pending


def test_a_world_that_has_broken_since_keeps_no_result(prepared, tmp_path):
    finish(prepared(["round", "straight"]))
    (tmp_path / "course" / "round.yaml").write_text("start: [0, 0")
    summary = finish(prepared([], resume=True))
    assert verdicts(summary) == {"round": "broken world", "straight": "right"}
    assert summary["planners"]["only"]["spl"] == 0.5
    assert not (tmp_path / "out" / "round" / "result.json").exists()


def test_a_worlds_seed_depends_on_its_name_and_the_benchs_seed_alone(prepared, config):
    def seeds(names, seed):
        return {t.world: t.config.seed for t in prepared(names, configs={"only": replace(config, seed=seed)}).trials}

    alone, together, reseeded = seeds(["round"], 0), seeds(["crash"], 0), seeds([], 1)
    assert alone["round"] == together["round"]
    assert len({*together.values(), *reseeded.values()}) == 4
