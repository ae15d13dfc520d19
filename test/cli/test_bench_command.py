import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from command_rig import COMMAND, cli, files_in

FAR_WORLD = "start: [0, 0, 0]\ngoal: [9000, 0]\n"
NEAR_WORLD = "start: [0, 0, 0]\ngoal: [0.01, 0]\n"
# A wanderer takes many seconds to use up this much time in the far world, and has arrived at once in the near one.
ENDLESS = ["--planner", "random_walk", "--time-limit", "36000", "-p", "patience=1e6"]


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "course"
    folder.mkdir()
    for name in "abc":
        pillar = "obstacles: [circle: {center: [0.3, 0.02], radius: 0.05}]"
        (folder / f"{name}.yaml").write_text(f"start: [0, 0, 0]\ngoal: [0.8, 0]\n{pillar}\n")
    return folder


def test_results_are_the_same_for_any_jobs_and_repeat_with_run(course, tmp_path):
    flags = ["--planner", "random_walk", "--noise", "worn", "--time-limit", "4"]
    for jobs in (1, 2):
        status, output, progress = cli("bench", course, "--out", f"jobs{jobs}", "--jobs", jobs, "--seed", 5, *flags)
        assert status == 0
        assert "random_walk" in output
        assert progress.strip().splitlines() == ["0/3 runs", "1/3 runs", "2/3 runs", "3/3 runs"]
    files = files_in(tmp_path / "jobs1")
    assert files == files_in(tmp_path / "jobs2")
    each = {f"{name}/{file}" for name in "abc" for file in ("trace.csv", "result.json")}
    assert set(files) == {"report.html", "summary.json", *each}
    assert files["a/trace.csv"] != files["b/trace.csv"]
    cli(
        "run",
        course / "b.yaml",
        "--no-ros",
        "--out",
        "again",
        "--seed",
        json.loads(files["b/result.json"])["seed"],
        *flags,
    )
    assert (tmp_path / "again" / "trace.csv").read_bytes() == files["b/trace.csv"]


def test_planners_side_by_side_each_take_the_parameters_that_they_know(course, tmp_path):
    planners = ["--planner", "behaviour", "--planner", "behaviour:classic", "--planner", "random_walk"]
    status, output, _ = cli(
        "bench", course, "--jobs", 1, "--time-limit", 1, "--json", *planners, "-p", "k_p=3", "-p", "guard.enabled=false"
    )
    out = tmp_path / "runs" / "course"
    assert status == 0
    assert json.loads(output) == json.loads((out / "summary.json").read_text())
    given = {name: json.loads((out / name / "a" / "result.json").read_text())["parameters"] for name in planners[1::2]}
    assert given["behaviour"] == {"behaviour": {"k_p": 3}, "guard": {"enabled": False}}
    assert given["behaviour:classic"]["behaviour"] == {"k_p": 3, "variant": "classic"}
    assert given["random_walk"]["guard"] == {"enabled": False}


def test_a_broken_world_is_named_and_the_rest_run(course, tmp_path):
    (course / "b.yaml").write_text("start: [0, 0, 0]\ngaol: [1, 0]\n")
    status, _, errors = cli("bench", course, "--out", "out", "--jobs", 1, "--time-limit", 1)
    assert status == 2
    assert errors.count("b.yaml, line") == 1
    assert sorted(file.parent.name for file in tmp_path.glob("out/*/result.json")) == ["a", "c"]
    assert "b.yaml" in (tmp_path / "out" / "report.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing", "missing: no such folder"),
        ("course/a.yaml", "a course is a folder"),
        (".", "no *.yaml worlds"),
        ("course --out course/a.yaml", "it is a file"),
        ("course --jobs 0", "--jobs"),
        ("course --tolerance nan", "--tolerance"),
        ("course --time-limit 0", "--time-limit"),
        ("course --backend external", "unknown backend"),
        ("course --planner behavior", "did you mean 'behaviour'"),
        ("course --planner behaviour:clasic", "did you mean 'classic'"),
        ("course --planner random_walk:classic", "has no variants"),
        ("course --planner behaviour --planner behaviour", "given twice"),
        ("course --planner random_walk --planner behaviour -p k_pp=1", "did you mean 'k_p'"),
        ("course --planner random_walk --planner behaviour -p k_p=-1", "must be from 0"),
        ("course --planner random_walk -p k_p=1", "unknown parameter"),
    ],
)
def test_bad_input_gets_one_message_and_nothing_runs(course, tmp_path, arguments, cause):
    status, output, errors = cli("bench", *arguments.split())
    assert (status, output, len(errors.splitlines())) == (2, "", 1)
    assert cause in errors
    assert not (tmp_path / "runs").exists()


def test_one_job_loads_neither_matplotlib_nor_a_pool(course):
    arguments = ["bench", course, "--planner", "behaviour", "--jobs", "1", "--time-limit", "1"]
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0
    assert "jinja2" in done.stderr
    assert "matplotlib" not in done.stderr
    assert "experiments.workers" not in done.stderr


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.fixture
def half_done(course, tmp_path):
    """Starts a bench, and returns it with its children when it has finished `a` and is busy with `b` and `c`."""
    started = []

    def start(jobs):
        for name, world in zip("abc", (NEAR_WORLD, FAR_WORLD, FAR_WORLD)):
            (course / f"{name}.yaml").write_text(world)
        command = [*COMMAND, "bench", course, "--out", "out", "--jobs", str(jobs), *ENDLESS]
        bench = psutil.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, start_new_session=True
        )
        started.append(bench)
        assert "1/3 runs\n" in iter(bench.stderr.readline, "")
        children = bench.children(recursive=True)
        started.extend(children)
        return bench, children

    yield start
    for process in filter(is_alive, started):
        process.kill()


@pytest.mark.parametrize(
    ("jobs", "send", "number"),
    [(2, os.killpg, signal.SIGINT), (1, os.kill, signal.SIGTERM), (2, os.kill, signal.SIGKILL)],
    ids=["ctrl-c", "sigterm", "kill"],
)
def test_an_interrupted_bench_keeps_what_it_finished_and_resumes(half_done, course, tmp_path, jobs, send, number):
    bench, children = half_done(jobs)
    send(bench.pid, number)
    errors = bench.communicate(timeout=10)[1]  # the workers hold this pipe too
    wait_until(lambda: not any(map(is_alive, children)))
    out = tmp_path / "out"
    assert "Traceback" not in errors
    assert [file.parent.name for file in out.glob("*/result.json")] == ["a"]
    if number != signal.SIGKILL:
        summary = json.loads((out / "summary.json").read_text())
        assert (summary["complete"], summary["planners"]["random_walk"]["finished"]) == (False, 1)
        assert "was interrupted" in (out / "report.html").read_text()
        assert (bench.returncode, "--resume" in errors) == (128 + number, True)

    for name in "bc":
        (course / f"{name}.yaml").write_text(NEAR_WORLD)
    status, output, progress = cli("bench", course, "--out", out, "--jobs", 1, "--resume", "--json", *ENDLESS)
    assert (status, json.loads(output)["complete"]) == (0, True)
    assert progress.startswith("1/3 runs")


def test_workers_that_die_are_reported_and_the_bench_ends(half_done, tmp_path):
    bench, children = half_done(jobs=2)
    for child in children:
        if "resource_tracker" not in " ".join(child.cmdline()):
            child.kill()
    errors = bench.communicate(timeout=30)[1]
    assert bench.returncode == 1
    assert "random_walk in b: its process died with signal 9" in errors
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["planners"]["random_walk"]["verdicts"] == {"right": 1, "error": 2}


def test_the_referee_gives_the_same_scores(shared_data, tmp_path):
    sample, rows = tmp_path / "sample", ["world,shortest_m"]
    sample.mkdir()
    for kind in ("barn", "clutter", "pillars", "sealed", "traps"):
        rows.append((shared_data / "courses" / kind / "answers.csv").read_text().splitlines()[1])
        shutil.copy(shared_data / "courses" / kind / f"{rows[-1].split(',')[0]}.yaml", sample)
    (sample / "answers.csv").write_text("\n".join(rows))
    flags = ["--planner", "behaviour", "--jobs", 1, "--time-limit", 60, "--json"]
    ours = json.loads(cli("bench", sample, "--out", tmp_path / "out", *flags)[1])["planners"]["behaviour"]
    referee = [sys.executable, shared_data / "referee.py", sample, tmp_path / "out", "--json"]
    theirs = json.loads(subprocess.check_output(referee))
    assert ours["verdicts"] == theirs["verdicts"]
    assert (ours["spl"], ours["pace"]) == pytest.approx((theirs["spl"], theirs["pace"]), abs=0.0011)


def test_the_summary_and_the_report_say_whether_the_map_was_known(course, tmp_path):
    output = cli("bench", course, "--out", "out", "--jobs", 1, "--time-limit", 0.1, "--known-map", "--json")[1]
    assert json.loads(output)["settings"]["known_map"] == "the world"
    assert "known map" in (tmp_path / "out" / "report.html").read_text()
