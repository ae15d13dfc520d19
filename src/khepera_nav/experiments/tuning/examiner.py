"""Scores sets of values in worlds."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from statistics import fmean
from typing import Any

from khepera_nav.experiments.errand import ERROR, FIGURES, Errand, Result, fingerprint, has_failed, seeded_for
from khepera_nav.experiments.pools import Pool, WorkerDied
from khepera_nav.experiments.run import RunConfig
from khepera_nav.experiments.scoring import RIGHT, judge
from khepera_nav.experiments.tuning.journal import Journal
from khepera_nav.experiments.tuning.reads import run_noting_reads
from khepera_nav.experiments.tuning.space import Values
from khepera_nav.experiments.tuning.worlds import Problem

Marks = dict[str, dict[str, Any]]
"""By world: a run's verdict, cost and figures."""

_WORST = 3.0


class Examiner:
    def __init__(
        self, config: RunConfig, tolerance: float, pool: Pool, journal: Journal, on_run: Callable[[int], None]
    ) -> None:
        self.config, self.tolerance = config, tolerance
        self.read: set[str] = set()
        """The parameters that the planner has read in any run."""
        self.errors: Counter[str] = Counter()
        self._pool, self._journal, self._on_run = pool, journal, on_run

    def train(self, candidates: Sequence[Values], problems: Sequence[Problem], occasion: str) -> list[Marks]:
        """All candidates meet the same noise, which is new on each occasion."""
        configs = [
            replace(seeded_for(f"{problem.name}/{occasion}", self.config), time_limit=self._time_to_train(problem))
            for problem in problems
        ]
        return self._mark(candidates, problems, configs)

    def test(self, candidates: Sequence[Values], problems: Sequence[Problem]) -> list[Marks]:
        """These are the runs that `bench` would make."""
        return self._mark(candidates, problems, [seeded_for(problem.name, self.config) for problem in problems])

    def _time_to_train(self, problem: Problem) -> float:
        """A lost robot would take most of the computer's time, and teach nothing more."""
        way = problem.answers.get(problem.name, 2 * problem.straight_distance)
        limit = self.config.time_limit
        return limit if way is None else min(limit, round(30 + 8 * way / self.config.stack.robot.wheels.top_speed))

    def _mark(self, candidates: Sequence[Values], problems: Sequence[Problem], configs: list[RunConfig]) -> list[Marks]:
        table = [
            [_errand(values, problem, config) for problem, config in zip(problems, configs)] for values in candidates
        ]
        results = self._results([errand for row in table for errand in row])
        return [
            {p.name: self._marks(p, errand.config, results[errand.fingerprint]) for p, errand in zip(problems, row)}
            for row in table
        ]

    def _results(self, errands: list[Errand]) -> dict[str, Result]:
        known = self._journal.results
        results = {errand.fingerprint: known[errand.fingerprint] for errand in errands if errand.fingerprint in known}
        missing = {errand.fingerprint: errand for errand in errands if errand.fingerprint not in known}
        self._on_run(len(errands) - len(missing))
        with closing(self._pool.map(run_noting_reads, missing.values())) as answers:
            for errand, answer in answers:
                result = {"outcome": ERROR, "reason": str(answer)} if isinstance(answer, WorkerDied) else answer
                results[errand.fingerprint] = result
                if not has_failed(result):  # an error may be the computer's, so a resumed tuning tries again
                    self._journal.add(errand.fingerprint, result)
                self._on_run(1)
        return results

    def _marks(self, problem: Problem, config: RunConfig, result: Result) -> dict[str, Any]:
        self.read.update(result.get("read", ()))
        marks = judge(problem.name, result, problem.answers, self.tolerance, config.stack.robot.wheels.top_speed)
        if marks["verdict"] == RIGHT:
            cost = result["duration_s"] / config.time_limit / 2
        elif marks["verdict"] in ("collided", ERROR):
            cost = _WORST
        else:  # how far it got shows the way out of a region where every run fails
            cost = 1 + min(result["goal_distance_m"] / max(problem.straight_distance, 1e-3), 1.0)
        if marks["verdict"] == ERROR:
            self.errors[result["reason"]] += 1
        figures = {key: result[key] for key in ("outcome", "reason", *FIGURES) if key in result}
        return {**marks, "cost": round(cost, 6), **figures, "seed": config.seed}


def mean_cost(marks: Marks) -> float:
    return round(fmean(run["cost"] for run in marks.values()), 6)


def count_failures(marks: Marks) -> int:
    return sum(run["verdict"] != RIGHT for run in marks.values())


def _errand(values: Values, problem: Problem, config: RunConfig) -> Errand:
    config = replace(config, stack=config.stack.with_planner_values(values))
    return Errand(problem.name, problem.world, config, fingerprint(problem.digest, config))
