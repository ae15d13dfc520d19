"""Work spread over processes.

The standard pools hang or fail every task when one worker dies, and leave their workers behind when they are killed.
"""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from itertools import islice
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any

from khepera_nav.experiments.pools import Answer, Task, WorkerDied
from khepera_nav.planners.own.hangs import send_last_words_to

_GRACE = 2.0  # seconds that a worker has to tidy up


class Workers:
    """They start when they are first needed, and stay from one `map` to the next."""

    shares_disk = True

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._workers: list[_Worker] = []

    def map(
        self, work: Callable[[Task], Answer], tasks: Iterable[Task]
    ) -> Generator[tuple[Task, Answer | WorkerDied], None, None]:
        """Closing the generator before its end also ends the workers."""
        waiting, busy = iter(tasks), dict[Any, tuple[_Worker, Task]]()
        try:
            while True:
                for task in islice(waiting, self._jobs - len(busy)):
                    worker = next((worker for worker in self._workers if worker.pipe not in busy), None)
                    if worker is None:
                        self._workers.append(worker := _Worker())
                    busy[worker.pipe] = worker, task
                    with suppress(OSError):  # if it has died, reading from it says so
                        worker.pipe.send((work, task))
                if not busy:
                    return
                for pipe in wait(list(busy)):
                    worker, task = busy.pop(pipe)
                    try:
                        answer = worker.pipe.recv()
                    except (EOFError, OSError):
                        self._workers.remove(worker)
                        answer = worker.reap(time.monotonic() + _GRACE)
                    yield task, answer
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        deadline, workers, self._workers = time.monotonic() + _GRACE, self._workers, []
        for worker in workers:
            worker.process.terminate()
        for worker in workers:
            worker.reap(deadline)


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # a fork would copy the locks of the progress display's thread
        self.pipe, far_end = context.Pipe()
        self._last_words, mouth = context.Pipe(duplex=False)
        self.process = context.Process(target=_serve, args=(far_end, mouth), daemon=True)
        # The worker inherits the mask, so Ctrl-C cannot hit it while it starts. Starting the tracker would clear it.
        resource_tracker.ensure_running()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self.process.start()
        finally:
            far_end.close()
            mouth.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def reap(self, deadline: float) -> WorkerDied:
        self.process.join(max(0.0, deadline - time.monotonic()))
        self.process.kill()
        self.process.join()
        self.pipe.close()
        with self._last_words:
            words = os.read(self._last_words.fileno(), 2**16) if self._last_words.poll() else b""
        return WorkerDied(self.process.exitcode or 0, words.decode(errors="replace").strip().removeprefix("error: "))


def _serve(pipe: Connection, last_words: Connection) -> None:
    """Ctrl-C is the parent's business. SIGTERM unwinds the task, so that it leaves no half-written file."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    send_last_words_to(last_words.fileno())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(EOFError, ConnectionError):  # the parent has gone
            while True:
                work, task = pipe.recv()
                pipe.send(work(task))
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
