"""The search itself: CMA-ES on the training worlds, a final among its best, and then the test."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle, islice
from statistics import median
from typing import Any

import numpy as np
from cmaes import CMA

from khepera_nav.experiments.errand import ERROR
from khepera_nav.experiments.scoring import totals
from khepera_nav.experiments.tuning.examiner import Examiner, count_failures, mean_cost
from khepera_nav.experiments.tuning.space import Axis, Values
from khepera_nav.experiments.tuning.worlds import Split
from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.planners.own.places import FAILED

SUMMARY_VERSION = 1

_FINAL_WORLDS = 24
_FINAL_GENERATIONS = 2  # the last few each send their mean and their best

Generation = dict[str, Any]


@dataclass(frozen=True)
class Search:
    axes: Sequence[Axis]
    worlds: Split
    generations: int
    population: int
    batch: int
    """How many training worlds each generation drives through."""

    @property
    def runs(self) -> int:
        training, finalists = len(self.worlds.training), 1 + 2 * min(self.generations, _FINAL_GENERATIONS)
        searched = self.generations * self.population * min(self.batch, training)
        return searched + finalists * min(training, _FINAL_WORLDS) + 2 * len(self.worlds.test)

    def run(self, examiner: Examiner, on_generation: Callable[[Generation], None]) -> dict[str, Any]:
        """What `summary.json` holds. It has no wall-clock time, so that the same tuning gives the same file."""
        start, final_worlds = {axis.name: axis.start for axis in self.axes}, self.worlds.training[:_FINAL_WORLDS]
        [start_marks] = examiner.train([start], final_worlds, "final")
        for world, run in start_marks.items():
            if run["verdict"] == ERROR:
                kind = InputError if run["reason"].startswith(FAILED) else RunError
                raise kind(f"in {world}, with the starting values: {run['reason']}")

        history = self._evolve(examiner, on_generation)
        # One batch is too few worlds to tell luck from merit. The start takes part, and wins a draw.
        finalists = [generation[kind] for generation in history[-_FINAL_GENERATIONS:] for kind in ("mean", "best")]
        entries = [(start, start_marks), *zip(finalists, examiner.train(finalists, final_worlds, "final"))]
        winner, winner_marks = min(entries, key=lambda entry: mean_cost(entry[1]))
        used = examiner.read & start.keys()
        tuned = {name: (winner if name in used else start)[name] for name in start}
        before, after = examiner.test([start, tuned], self.worlds.test)

        config = examiner.config
        settings = config.settings(through_ros=False)
        return {
            "version": SUMMARY_VERSION,
            "course": self.worlds.course,
            "planner": settings["planner"],
            "settings": {
                "robot": config.stack.robot.name,
                "noise": config.noise,
                "seed": config.seed,
                "known_map": settings.get("known_map"),
                "time_limit_s": config.time_limit,
                "tolerance_m": examiner.tolerance,
                "generations": self.generations,
                "population": self.population,
                "batch": min(self.batch, len(self.worlds.training)),
                "parameters": settings["parameters"],
            },
            "parameters": {
                axis.name: {
                    "start": axis.start,
                    "tuned": tuned[axis.name],
                    "range": [axis.low, axis.high],
                    "unit": axis.declared.unit,
                    "description": axis.declared.description,
                    "used": axis.name in used,
                }
                for axis in self.axes
            },
            "test": {
                name: {**totals(list(marks.values())), "failures": count_failures(marks), "runs": marks}
                for name, marks in (("start", before), ("tuned", after))
            },
            "training": {
                "worlds": sorted(problem.name for problem in self.worlds.training),
                "cost": {"start": mean_cost(start_marks), "tuned": mean_cost(winner_marks)},
                "generations": history,
            },
            "errors": dict(examiner.errors.most_common()),
        }

    def _evolve(self, examiner: Examiner, on_generation: Callable[[Generation], None]) -> list[Generation]:
        optimiser = CMA(
            mean=np.zeros(len(self.axes)),
            sigma=1.0,
            bounds=np.array([axis.bounds for axis in self.axes]),
            seed=examiner.config.seed % 2**32,
            population_size=self.population,
        )
        training, history = cycle(self.worlds.training), []
        for number in range(1, self.generations + 1):
            batch = list(islice(training, min(self.batch, len(self.worlds.training))))
            points = [optimiser.ask() for _ in range(self.population)]
            candidates = [self._values_at(point) for point in points]
            marks = examiner.train(candidates, batch, str(number))
            costs = list(map(mean_cost, marks))
            optimiser.tell(list(zip(points, costs)))
            generation = {
                "number": number,
                "best_cost": min(costs),
                "median_cost": round(median(costs), 6),
                "failed_share": round(sum(map(count_failures, marks)) / (len(marks) * len(batch)), 3),
                "best": candidates[costs.index(min(costs))],
                "mean": self._values_at(optimiser.mean),
            }
            history.append(generation)
            on_generation(generation)
        return history

    def _values_at(self, point: Any) -> Values:
        return {axis.name: axis.value_at(coordinate) for axis, coordinate in zip(self.axes, point.tolist())}
