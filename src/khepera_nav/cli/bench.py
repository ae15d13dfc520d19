"""`bench`: every world of a course, without ROS, with one report."""

import json
import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated, Optional

from typer import Exit, Option

from khepera_nav.cli import options
from khepera_nav.cli.bench_output import counting, score_table, warn_about
from khepera_nav.cli.bench_planners import share_assignments
from khepera_nav.cli.interruption import Interruption
from khepera_nav.cli.output import EXIT_BAD_INPUT, EXIT_FAILED
from khepera_nav.experiments.bench import Bench
from khepera_nav.experiments.course import load_course
from khepera_nav.experiments.errand import ERROR, Result, has_failed
from khepera_nav.experiments.pools import Pool, open_pool
from khepera_nav.experiments.run import TIME_LIMIT, check_time_limit
from khepera_nav.experiments.scoring import check_tolerance, summarise
from khepera_nav.experiments.trial import Trial
from khepera_nav.inputs.errors import RunError
from khepera_nav.nodes.setup import resolve_setup
from khepera_nav.planners.own.places import FAILED
from khepera_nav.planners.registry import DEFAULT_PLANNER
from khepera_nav.report import REPORT_FILE
from khepera_nav.sim.backends import SIMULATED_BACKENDS

Planners = Annotated[
    Optional[list[str]],
    Option(
        "--planner", metavar="NAME", help=f"{options.PLANNER_HELP} Repeat it to compare.", show_default=DEFAULT_PLANNER
    ),
]


def bench(
    course: options.Course,
    out: Annotated[Optional[Path], Option(help="The folder for the results.", show_default="runs/DIR")] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    resume: Annotated[bool, Option("--resume", help="Keep results of the same worlds and settings.")] = False,
    planner: Planners = None,
    robot: options.Robot = None,
    backend: options.SimulatedBackend = "sim",
    noise: options.Noise = None,
    seed: options.Seed = None,
    params: options.ParameterFiles = None,
    param: options.Assignments = None,
    time_limit: options.TimeLimit = TIME_LIMIT,
    tolerance: options.Tolerance = 0.05,
    known_map: options.KnownMap = False,
    as_json: options.Json = False,
) -> None:
    """Drive through every world of a course, and score the planners in one report."""
    check_tolerance(tolerance)
    check_time_limit(time_limit)
    shares = share_assignments(planner or [DEFAULT_PLANNER], param or ())
    choices = [choice for choice, _ in shares.values()]
    configs = {
        label: resolve_setup(
            planner=choice,
            other_planners=choices,
            backend=backend,
            backends=SIMULATED_BACKENDS,
            robot=robot,
            noise=noise,
            seed=seed,
            known_map=options.chosen_map(known_map, None),
            parameter_files=params or (),
            assignments=assignments,
        ).run_config(time_limit)
        for label, (choice, assignments) in shares.items()
    }
    loaded = load_course(course)
    work = Bench(loaded, configs, out or Path("runs", loaded.name))
    lost: list[RunError] = []

    may_crash = not all(isinstance(choice, str) for choice in choices)
    with closing(open_pool(jobs, scheduler, may_crash=may_crash)) as pool, Interruption() as interruption:
        work.prepare(resume=resume)
        try:
            interruption.run(lambda: _run(work, pool, interruption))
        except RunError as error:  # the cluster has gone, but what it finished still counts
            lost.append(error)
        work.take_saved_results()  # a run may have finished just as the signal came
        summary = summarise(work, tolerance)
        from khepera_nav.experiments.bench_files import write_bench_files

        write_bench_files(work, summary)

    print(json.dumps(summary) if as_json else f"{score_table(summary['planners'])}\nreport: {work.out / REPORT_FILE}")
    warn_about(summary["unanswered"], "not in answers.csv, so left out of SPL and pace")
    warn_about([str(folder) for folder in work.strangers()], "results that are not from this bench, and not counted")
    for reason in [*summary["broken"].values(), *lost]:
        print(f"error: {reason}", file=sys.stderr)
    if work.pending:
        print(f"interrupted with {len(work.pending)} runs to go; add --resume to carry on", file=sys.stderr)
        raise Exit(EXIT_FAILED if lost else 128 + interruption.signal_number)
    if summary["broken"] or any(result["reason"].startswith(FAILED) for _, result in work.finished):
        raise Exit(EXIT_BAD_INPUT)
    if any(result["outcome"] == ERROR for _, result in work.finished):
        raise Exit(EXIT_FAILED)


def _run(work: Bench, pool: Pool, interruption: Interruption) -> None:
    faults: set[str] = set()
    with counting(len(work.finished), len(work.trials)) as count:

        def on_result(trial: Trial, result: Result) -> None:
            if has_failed(result) and result["reason"] not in faults:
                print(f"error: {trial.planner} in {trial.world}: {result['reason']}", file=sys.stderr)
            if result["reason"].startswith(FAILED):  # it is likely to come up in every world
                faults.add(result["reason"])
            count(1)
            interruption.check()

        work.run(pool, on_result)
