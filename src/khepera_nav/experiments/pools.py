"""Where the runs of `bench` and `tune` happen: in this process, on this computer's cores, or on a Dask cluster."""

import os
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Protocol, TypeVar

from khepera_nav.inputs.errors import InputError

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_MOST_JOBS = 256


@dataclass(frozen=True)
class WorkerDied:
    exit_code: int
    cause: str = ""
    """If it is known."""

    def __str__(self) -> str:
        how = f"signal {-self.exit_code}" if self.exit_code < 0 else f"exit status {self.exit_code}"
        return self.cause or f"its process died with {how}"


class Pool(Protocol):
    shares_disk: bool

    def map(
        self, work: Callable[[Task], Answer], tasks: Iterable[Task]
    ) -> Generator[tuple[Task, Answer | WorkerDied], None, None]:
        """Each task with its answer, as they finish. A task is taken only when there is room for it."""

    def close(self) -> None: ...


class ThisProcess:
    shares_disk = True

    def map(
        self, work: Callable[[Task], Answer], tasks: Iterable[Task]
    ) -> Generator[tuple[Task, Answer | WorkerDied], None, None]:
        return ((task, work(task)) for task in tasks)

    def close(self) -> None:
        pass


def open_pool(jobs: int | None, scheduler: str | None, *, may_crash: bool) -> Pool:
    """Work that `may_crash`, as a user's planner may, never runs in this process."""
    if jobs is not None and not 1 <= jobs <= _MOST_JOBS:
        raise InputError(f"--jobs: must be from 1 to {_MOST_JOBS}, but is {jobs}")
    if scheduler is not None:
        from khepera_nav.experiments.cluster import Cluster

        return Cluster(scheduler, jobs)
    jobs = jobs or _cores()
    if jobs == 1 and not may_crash:
        return ThisProcess()
    from khepera_nav.experiments.workers import Workers

    return Workers(jobs)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
