"""`bench`: every world of a course, without ROS, with one report."""

import json
import os
import sys
from pathlib import Path
from typing import Annotated, Optional

from typer import Argument, Exit, Option

from khepera_nav.cli import options
from khepera_nav.cli.bench_output import counting, score_table, warn_about
from khepera_nav.cli.bench_planners import share_assignments
from khepera_nav.cli.interruption import Interruption
from khepera_nav.cli.output import EXIT_BAD_INPUT, EXIT_FAILED
from khepera_nav.experiments.bench import REPORT_FILE, Bench
from khepera_nav.experiments.course import load_course
from khepera_nav.experiments.run import TIME_LIMIT
from khepera_nav.experiments.scoring import summarise
from khepera_nav.experiments.trial import ERROR, Result, Trial
from khepera_nav.inputs.errors import InputError
from khepera_nav.nodes.setup import resolve_setup
from khepera_nav.planners.registry import DEFAULT_PLANNER, PLANNER_NAMES
from khepera_nav.sim.backends import SIMULATED_BACKENDS

Planners = Annotated[
    Optional[list[str]],
    Option(
        "--planner",
        metavar="NAME",
        help=f"One of {', '.join(PLANNER_NAMES)}, or a variant such as behaviour:classic. Repeat it to compare.",
        show_default=DEFAULT_PLANNER,
    ),
]

_MOST_JOBS = 256


def bench(
    course: Annotated[Path, Argument(metavar="DIR", help="A folder of *.yaml worlds, perhaps with answers.csv.")],
    out: Annotated[Optional[Path], Option(help="The folder for the results.", show_default="runs/DIR")] = None,
    jobs: Annotated[Optional[int], Option(help="How many runs at a time.", show_default="the cores")] = None,
    resume: Annotated[bool, Option("--resume", help="Keep results of the same worlds and settings.")] = False,
    planner: Planners = None,
    robot: options.Robot = None,
    backend: options.SimulatedBackend = "sim",
    noise: options.Noise = None,
    seed: options.Seed = None,
    params: options.ParameterFiles = None,
    param: options.Assignments = None,
    time_limit: Annotated[float, Option(help="End a run after this many simulated seconds.")] = TIME_LIMIT,
    tolerance: Annotated[float, Option(help="Metres from the goal that count as there.")] = 0.05,
    as_json: options.Json = False,
) -> None:
    """Drive through every world of a course, and score the planners in one report."""
    if jobs is not None and not 1 <= jobs <= _MOST_JOBS:
        raise InputError(f"--jobs: must be from 1 to {_MOST_JOBS}, but is {jobs}")
    if not 0 <= tolerance <= 1000:
        raise InputError(f"--tolerance: must be from 0 to 1000 m, but is {tolerance:g}")
    if not 0 < time_limit <= 36_000:
        raise InputError(f"--time-limit: must be above 0 and at most 36000 s, but is {time_limit:g}")
    configs = {
        label: resolve_setup(
            planner=name,
            backend=backend,
            backends=SIMULATED_BACKENDS,
            robot=robot,
            noise=noise,
            seed=seed,
            parameter_files=params or (),
            assignments=assignments,
        ).run_config(time_limit)
        for label, (name, assignments) in share_assignments(planner or [DEFAULT_PLANNER], param or ()).items()
    }
    loaded = load_course(course)
    work = Bench(loaded, configs, out or Path("runs", loaded.name))

    with Interruption() as interruption:
        work.prepare(resume=resume)
        interruption.run(lambda: _run(work, jobs or _cores(), interruption))
        work.take_saved_results()  # a run may have finished just as the signal came
        summary = summarise(work, tolerance)
        from khepera_nav.experiments.bench_files import write_bench_files

        write_bench_files(work, summary)

    print(json.dumps(summary) if as_json else f"{score_table(summary)}\nreport: {work.out / REPORT_FILE}")
    warn_about(summary["unanswered"], "not in answers.csv, so left out of SPL and pace")
    warn_about([str(folder) for folder in work.strangers()], "results that are not from this bench, and not counted")
    for reason in summary["broken"].values():
        print(f"error: {reason}", file=sys.stderr)
    if work.pending:
        print(f"interrupted with {len(work.pending)} runs to go; add --resume to carry on", file=sys.stderr)
        raise Exit(128 + interruption.signal_number)
    if summary["broken"]:
        raise Exit(EXIT_BAD_INPUT)
    if any(result["outcome"] == ERROR for _, result in work.finished):
        raise Exit(EXIT_FAILED)


def _run(work: Bench, jobs: int, interruption: Interruption) -> None:
    with counting(len(work.finished), len(work.trials)) as count:

        def on_result(trial: Trial, result: Result) -> None:
            if result["outcome"] == ERROR:
                print(f"error: {trial.planner} in {trial.world}: {result['reason']}", file=sys.stderr)
            count()
            interruption.check()

        work.run(jobs, on_result)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
