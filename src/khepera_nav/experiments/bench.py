"""Every planner in every world of a course."""

from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path

from khepera_nav.experiments.course import Course
from khepera_nav.experiments.run import RunConfig
from khepera_nav.experiments.trial import BROKEN, ERROR, Result, Trial, remove_file, seeded_for
from khepera_nav.inputs.output import prepare_folder

REPORT_FILE = "report.html"
SUMMARY_FILE = "summary.json"


class Bench:
    def __init__(self, course: Course, configs: Mapping[str, RunConfig], out: Path) -> None:
        """`configs` is by the name under which each planner appears."""
        self.course, self.configs, self.out = course, configs, out
        folders = {planner: out / planner.replace("/", "_") if len(configs) > 1 else out for planner in configs}
        # World by world, so that the planners of an interrupted bench can still be compared.
        self.trials = [
            Trial(planner, world, file, seeded_for(world, config), folders[planner] / world)
            for world, file in course.worlds.items()
            for planner, config in configs.items()
        ]
        self._results: dict[Path, Result] = {}

    @property
    def finished(self) -> list[tuple[Trial, Result]]:
        return [(trial, self._results[trial.folder]) for trial in self.trials if trial.folder in self._results]

    @property
    def pending(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.folder not in self._results]

    def prepare(self, *, resume: bool) -> None:
        """Remove all that this bench is to write again, so that nothing old can pass for new if it is cut short."""
        prepare_folder(self.out)
        own_files = [self.out / REPORT_FILE, self.out / SUMMARY_FILE]
        for file in own_files:
            remove_file(file)
        for trial in self.trials:
            if trial.folder in own_files:
                reason = f"{trial.world_file}: the bench needs this name for a file of its own; rename the world"
                self._results[trial.folder] = {"outcome": BROKEN, "reason": reason}
        if resume:
            self.take_saved_results()
        for trial in self.pending:
            trial.remove_files()

    def take_saved_results(self) -> None:
        for trial in self.pending:
            if result := trial.saved_result():
                self._results[trial.folder] = result

    def run(self, jobs: int, on_result: Callable[[Trial, Result], None] = lambda trial, result: None) -> None:
        def keep(trial: Trial, result: Result) -> None:
            self._results[trial.folder] = result
            on_result(trial, result)

        if jobs == 1:
            for trial in self.pending:
                keep(trial, trial.run())
            return
        from khepera_nav.experiments.workers import WorkerDied, in_parallel

        with closing(in_parallel(Trial.run, self.pending, jobs)) as results:
            for trial, result in results:
                if isinstance(result, WorkerDied):
                    result = trial.saved_result() or {"outcome": ERROR, "reason": str(result)}
                keep(trial, result)

    def strangers(self) -> list[Path]:
        """Folders in `out` with results that are not this bench's. They are left alone."""
        found = {file.parent for pattern in ("*/result.json", "*/*/result.json") for file in self.out.glob(pattern)}
        return sorted(found - {trial.folder for trial in self.trials})
