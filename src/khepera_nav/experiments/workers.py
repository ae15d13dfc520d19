"""Work spread over processes.

The standard pools hang or fail every task when one worker dies, and leave their workers behind when they are killed.
"""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

_GRACE = 2.0  # seconds that a worker has to tidy up


@dataclass(frozen=True)
class WorkerDied:
    exit_code: int

    def __str__(self) -> str:
        how = f"signal {-self.exit_code}" if self.exit_code < 0 else f"exit status {self.exit_code}"
        return f"its process died with {how}"


def in_parallel(
    work: Callable[[Task], Result], tasks: Sequence[Task], jobs: int
) -> Generator[tuple[Task, Result | WorkerDied], None, None]:
    """Each task with its result, as they finish. Closing the generator ends the workers."""
    waiting, workers = deque(tasks), list[_Worker]()
    busy: dict[Any, tuple[_Worker, Task]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                worker = next((worker for worker in workers if worker.pipe not in busy), None)
                if worker is None:
                    workers.append(worker := _Worker(work))
                busy[worker.pipe] = worker, waiting[0]
                with suppress(OSError):  # if it has died, reading from it says so
                    worker.pipe.send(waiting.popleft())
            for pipe in wait(list(busy)):
                worker, task = busy.pop(pipe)
                try:
                    result = worker.pipe.recv()
                except (EOFError, OSError):
                    workers.remove(worker)
                    result = WorkerDied(worker.reap(time.monotonic() + _GRACE))
                yield task, result
    finally:
        deadline = time.monotonic() + _GRACE
        for worker in workers:
            worker.process.terminate()
        for worker in workers:
            worker.reap(deadline)


class _Worker:
    def __init__(self, work: Callable[[Any], Any]) -> None:
        context = multiprocessing.get_context("spawn")  # a fork would copy the locks of the progress display's thread
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(work, far_end), daemon=True)
        # The worker inherits the mask, so Ctrl-C cannot hit it while it starts. Starting the tracker would clear it.
        resource_tracker.ensure_running()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self.process.start()
        finally:
            far_end.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def reap(self, deadline: float) -> int:
        self.process.join(max(0.0, deadline - time.monotonic()))
        self.process.kill()
        self.process.join()
        self.pipe.close()
        return self.process.exitcode or 0


def _serve(work: Callable[[Any], Any], pipe: Connection) -> None:
    """Ctrl-C is the parent's business. SIGTERM unwinds the task, so that it leaves no half-written file."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(EOFError, ConnectionError):  # the parent has gone
            while True:
                pipe.send(work(pipe.recv()))
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
    except KeyboardInterrupt:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTERM)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_GRACE)
        os._exit(1)
