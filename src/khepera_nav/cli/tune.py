"""`tune`: a search for a planner's best parameters, scored on worlds that it has not seen."""

import json
import sys
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, Optional

from typer import Exit, Option

from khepera_nav.cli import options
from khepera_nav.cli.bench_output import counting, score_table
from khepera_nav.cli.interruption import Interruption
from khepera_nav.experiments.pools import open_pool
from khepera_nav.experiments.run import TIME_LIMIT, check_time_limit
from khepera_nav.experiments.scoring import check_tolerance
from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.inputs.output import prepare_folder
from khepera_nav.nodes.setup import resolve_setup
from khepera_nav.planners.registry import DEFAULT_PLANNER
from khepera_nav.report import REPORT_FILE

Vary = Annotated[
    Optional[list[str]],
    Option(metavar="NAME[=LOW:HIGH]", help="Search only this parameter; may be repeated.", show_default="all"),
]
TestCourse = Annotated[
    Optional[Path], Option("--test", metavar="DIR", help="Score on this course.", show_default="a third of DIR")
]


def tune(
    course: options.Course,
    out: Annotated[Optional[Path], Option(help="The folder for the results.", show_default="runs/tune_DIR")] = None,
    planner: options.Planner = DEFAULT_PLANNER,
    vary: Vary = None,
    test: TestCourse = None,
    generations: Annotated[int, Option(help="How many rounds the search has.")] = 10,
    population: Annotated[int, Option(help="How many sets of values a round tries.")] = 12,
    batch: Annotated[int, Option(help="In how many worlds it tries each.")] = 6,
    resume: Annotated[bool, Option("--resume", help="Keep the runs already made, even of a finished tuning.")] = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    robot: options.Robot = None,
    noise: Annotated[str, Option(metavar="NAME", help=options.NOISE_HELP)] = "realistic",
    seed: options.Seed = None,
    params: options.ParameterFiles = None,
    param: options.Assignments = None,
    time_limit: options.TimeLimit = TIME_LIMIT,
    tolerance: options.Tolerance = 0.25,
    known_map: options.KnownMap = False,
    as_json: options.Json = False,
) -> None:
    """Search for a planner's best parameters, starting from --params and -p, and write a parameter file."""
    for flag, value, least in (
        ("--generations", generations, 1),
        ("--population", population, 4),
        ("--batch", batch, 1),
    ):
        if not least <= value <= 1000:
            raise InputError(f"{flag}: must be from {least} to 1000, but is {value}")
    check_tolerance(tolerance)
    check_time_limit(time_limit)
    if find_spec("cmaes") is None:
        raise RunError("tune needs the Python package cmaes; install it with pip")
    from khepera_nav.experiments.tuning.examiner import Examiner
    from khepera_nav.experiments.tuning.files import JOURNAL_FILE, PARAMETER_FILE, write_tuning_files
    from khepera_nav.experiments.tuning.journal import Journal
    from khepera_nav.experiments.tuning.search import Search
    from khepera_nav.experiments.tuning.space import search_axes
    from khepera_nav.experiments.tuning.worlds import split_course

    config = resolve_setup(
        planner=planner,
        robot=robot,
        noise=noise,
        seed=seed,
        known_map=options.chosen_map(known_map, None),
        parameter_files=params or (),
        assignments=param or (),
    ).run_config(time_limit)
    axes, worlds = search_axes(config.stack, vary or ()), split_course(course, test, config.stack.robot, config.seed)
    search, folder = Search(axes, worlds, generations, population, batch), out or Path("runs", f"tune_{worlds.course}")
    if folder.resolve() in {path.resolve() for path in (course, test) if path}:
        raise InputError(f"--out {folder}: is a course, where {PARAMETER_FILE} would be taken for a world")
    summary: dict[str, Any] = {}

    def run() -> None:
        with closing(open_pool(jobs, scheduler, may_crash=not isinstance(config.stack.planner, str))) as pool:
            prepare_folder(folder)
            journal = Journal(folder / JOURNAL_FILE, resume=resume)
            _say(f"tuning {', '.join(axis.name for axis in axes)}")
            _say(f"{len(worlds.training)} worlds to train on, and {len(worlds.test)} to test on")
            if journal.results:
                _say(f"resuming: {len(journal.results)} runs are on record, and those that still hold are kept")
            with counting(0, search.runs) as count:

                def on_runs(more: int) -> None:
                    count(more)
                    interruption.check()

                examiner = Examiner(config, tolerance, pool, journal, on_runs)
                found = search.run(examiner, lambda generation: _say(_describe(generation, generations)))
        write_tuning_files(folder, config.stack, found)
        journal.finish()
        summary.update(found)

    with Interruption() as interruption:
        interruption.run(run)
    if not summary:
        _say("interrupted; the same command with --resume carries on")
        raise Exit(128 + interruption.signal_number)
    files = f"parameters: {folder / PARAMETER_FILE}\nreport: {folder / REPORT_FILE}"
    print(json.dumps(summary) if as_json else f"{_findings(summary)}\n{files}")
    _warn(summary)


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def _describe(generation: dict[str, Any], total: int) -> str:
    return (
        f"generation {generation['number']}/{total}: best cost {generation['best_cost']:.3f}, "
        f"median {generation['median_cost']:.3f}; {generation['failed_share']:.0%} of runs failed"
    )


def _findings(summary: dict[str, Any]) -> str:
    values = [
        f"{name}: {found['start']:g} -> {found['tuned']:g} {found['unit']}".rstrip()
        for name, found in summary["parameters"].items()
        if found["used"]
    ]
    return "\n".join([*values, "", score_table(summary["test"], "unseen worlds")])


def _warn(summary: dict[str, Any]) -> None:
    for reason, count in list(summary["errors"].items())[:3]:
        _say(f"warning: {count} of the runs ended in an error: {reason}")
    before, after = summary["test"]["start"], summary["test"]["tuned"]
    if all(found["tuned"] == found["start"] for found in summary["parameters"].values()):
        _say("warning: the search found nothing better than the starting values")
    elif after["failures"] > before["failures"] or after["collisions"] > before["collisions"]:
        _say("warning: on the unseen worlds the tuned values fail or collide more often than the starting ones")
