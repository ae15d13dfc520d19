"""Every planner in every world of a course."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import closing
from pathlib import Path, PurePath

from khepera_nav.experiments.course import Course
from khepera_nav.experiments.errand import BROKEN, ERROR, Errand, Result, seeded_for
from khepera_nav.experiments.pools import Pool, WorkerDied
from khepera_nav.experiments.run import RunConfig
from khepera_nav.experiments.trial import Trial
from khepera_nav.inputs.output import prepare_folder, remove_file
from khepera_nav.report import REPORT_FILE

SUMMARY_FILE = "summary.json"


class Bench:
    def __init__(self, course: Course, configs: Mapping[str, RunConfig], out: Path) -> None:
        """`configs` is by the name under which each planner appears."""
        self.course, self.configs, self.out = course, configs, out
        folders = {planner: out / name if len(configs) > 1 else out for planner, name in _folder_names(configs).items()}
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

    def run(self, pool: Pool, on_result: Callable[[Trial, Result], None] = lambda trial, result: None) -> None:
        def keep(trial: Trial, result: Result | WorkerDied) -> None:
            if isinstance(result, WorkerDied):
                result = trial.saved_result() or {"outcome": ERROR, "reason": str(result)}
            self._results[trial.folder] = result
            on_result(trial, result)

        if pool.shares_disk:  # then the workers also do the reading and the writing
            with closing(pool.map(Trial.run, self.pending)) as results:
                for trial, result in results:
                    keep(trial, result)
            return
        senders: dict[int, Trial] = {}

        def errands() -> Iterator[Errand]:
            for trial in self.pending:
                if isinstance(errand := trial.load(), Errand):
                    senders[id(errand)] = trial
                    yield errand
                else:
                    keep(trial, errand)

        with closing(pool.map(Errand.drive, errands())) as runs:
            for errand, run in runs:
                trial = senders.pop(id(errand))
                keep(trial, run if isinstance(run, WorkerDied) else trial.save(run))

    def strangers(self) -> list[Path]:
        """Folders in `out` with results that are not this bench's. They are left alone."""
        found = {file.parent for pattern in ("*/result.json", "*/*/result.json") for file in self.out.glob(pattern)}
        return sorted(found - {trial.folder for trial in self.trials})


def _folder_names(planners: Collection[str]) -> dict[str, str]:
    """A user's planner goes by its file's name, with a number if that is not enough."""
    names = [PurePath(planner).name.lstrip(".") for planner in planners]
    return {
        planner: f"{name}_{number}" if names.count(name) > 1 else name
        for number, (planner, name) in enumerate(zip(planners, names), start=1)
    }
