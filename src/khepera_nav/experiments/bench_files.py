"""The summary and the report of a bench."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from khepera_nav.experiments.bench import SUMMARY_FILE, Bench
from khepera_nav.experiments.scoring import RIGHT
from khepera_nav.experiments.trial import Trial
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.output import write_text
from khepera_nav.report import REPORT_FILE
from khepera_nav.report.bench_report import Failure, write_bench_report
from khepera_nav.report.track import Track
from khepera_nav.world.loading import load_world

MOST_DRAWN = 12


def write_bench_files(bench: Bench, summary: dict[str, Any]) -> None:
    write_text(bench.out / SUMMARY_FILE, json.dumps(summary, indent=2) + "\n")
    write_bench_report(summary, list(islice(_failures(bench, summary), MOST_DRAWN)), bench.out / REPORT_FILE)


def _failures(bench: Bench, summary: dict[str, Any]) -> Iterator[Failure]:
    """Each planner in turn, so that a poor one cannot crowd out the others, and of each its collisions first."""
    ranked: list[tuple[int, Trial]] = []
    for planner, scores in summary["planners"].items():
        verdicts = {world: run["verdict"] for world, run in scores["runs"].items() if "steps" in run}
        failed = [t for t in bench.trials if t.planner == planner and verdicts.get(t.world, RIGHT) != RIGHT]
        ranked += enumerate(sorted(failed, key=lambda trial: verdicts[trial.world] != "collided"))
    for _, trial in sorted(ranked, key=lambda pair: pair[0]):
        try:
            world = load_world(trial.world_file)
        except InputError:
            continue
        if track := Track.read(trial.folder / "trace.csv"):
            yield Failure(trial.planner, trial.world, world, trial.config.stack.robot, track)
