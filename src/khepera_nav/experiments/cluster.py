"""Work spread over a Dask cluster that shares no disk with this computer."""

import logging
import pickle
import sys
from collections.abc import Callable, Generator, Iterable
from concurrent import futures
from contextlib import suppress
from importlib.util import find_spec
from itertools import islice
from queue import Empty, SimpleQueue
from threading import Thread
from time import monotonic, sleep
from typing import Any

from khepera_nav.experiments.cluster_worker import code_digest
from khepera_nav.experiments.pools import Answer, Task, WorkerDied
from khepera_nav.inputs.errors import InputError, RunError

ANSWER_TIMEOUT = 10.0
WORKER_TIMEOUT = 20.0

_LOOK_EVERY = 1.0
_TASKS_PER_THREAD = 3  # enough that none waits for the network
_NOT_YET = object()  # the answer went down with its worker, and is being worked out again


class Cluster:
    shares_disk = False

    def __init__(self, address: str, jobs: int | None = None) -> None:
        """A cluster that cannot do the work is refused here, before any old result is removed."""
        self._flag, self._jobs = f"--scheduler {address}", jobs
        self._client = _connect(address)
        try:
            self._threads = self._wait_for_threads()
            self._check_workers()
        except BaseException as error:
            self.close()
            if isinstance(error, RunError):
                raise InputError(str(error)) from None
            raise

    def map(
        self, work: Callable[[Task], Answer], tasks: Iterable[Task]
    ) -> Generator[tuple[Task, Answer | WorkerDied], None, None]:
        """Dask itself gives the tasks of a lost worker to another."""
        waiting, under_way, done = iter(tasks), dict[Any, Task](), SimpleQueue[Any]()
        relay, looked_at = _remote("carry_out"), monotonic()
        while True:
            room = (self._jobs or _TASKS_PER_THREAD * self._threads) - len(under_way)
            for task in islice(waiting, max(room, 0)):
                # As bytes, since the scheduler unpacks whatever else it is given, and would need this package.
                future = self._ask(self._client.submit, relay, pickle.dumps((work, task)), pure=False)
                under_way[future] = task
                future.add_done_callback(done.put)
            if not under_way:
                return
            with suppress(Empty):
                future = done.get(timeout=_LOOK_EVERY)
                if (answer := self._collect(future)) is _NOT_YET:
                    future.add_done_callback(done.put)
                else:
                    yield under_way.pop(future), answer
            if monotonic() - looked_at > _LOOK_EVERY:
                self._threads, looked_at = self._wait_for_threads(), monotonic()

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=2)

    def _collect(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            return pickle.loads(future.result(timeout=ANSWER_TIMEOUT))
        except KilledWorker:
            return WorkerDied(1, "several workers of the cluster died while they had this run")
        except Exception as error:
            if future.status == "cancelled":
                raise self._lost() from None
            if future.status != "error":
                return _NOT_YET
            raise RunError(f"{self._flag}: a worker cannot do the runs: {type(error).__name__}: {error}") from None

    def _wait_for_threads(self) -> int:
        deadline = monotonic() + WORKER_TIMEOUT
        while not (threads := sum(self._ask(self._client.nthreads, callback_timeout=ANSWER_TIMEOUT).values())):
            if monotonic() > deadline:
                raise RunError(
                    f"{self._flag}: the cluster has had no workers for {WORKER_TIMEOUT:g} s. "
                    "Start some with `dask worker ADDRESS`."
                )
            sleep(0.2)
        return int(threads)

    def _check_workers(self) -> None:
        digests = self._ask(self._client.run, _remote("code_digest"), on_error="return", callback_timeout=60)
        for worker, digest in digests.items():
            if isinstance(digest, ImportError):
                raise RunError(f"{self._flag}: install khepera_nav where the worker {worker} runs: {digest}")
        if others := {digest for digest in digests.values() if isinstance(digest, str)} - {code_digest()}:
            worker = next(worker for worker, digest in digests.items() if digest in others)
            print(f"warning: the worker {worker} has another khepera_nav, so results may differ", file=sys.stderr)

    def _ask(self, question: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        try:
            return question(*arguments, **options)
        except Exception:  # Dask has many ways to say it
            raise self._lost() from None

    def _lost(self) -> RunError:
        return RunError(f"{self._flag}: the scheduler no longer answers")


def _connect(address: str) -> Any:
    if find_spec("distributed") is None:
        raise InputError(
            "--scheduler: needs Dask, from this package's [cluster] extra: `pip install '.[cluster]'` in its folder"
        )
    from distributed import Client

    for name in ("distributed", "distributed.client"):  # each logs a traceback for what it also raises
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    advice = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError(f"--scheduler: is empty. {advice}")
    connection = futures.Future[Any]()

    def connect() -> None:
        try:
            connection.set_result(Client(address, timeout=ANSWER_TIMEOUT, set_as_default=False))
        except Exception as error:
            connection.set_exception(error)

    # Dask's own timeout does not cover a port that takes the call and then says nothing.
    Thread(target=connect, daemon=True).start()
    try:
        return connection.result(ANSWER_TIMEOUT)
    except (OSError, futures.TimeoutError):
        raise InputError(f"--scheduler {address}: no answer within {ANSWER_TIMEOUT:g} s. {advice}") from None
    except Exception as error:
        raise InputError(f"--scheduler {address}: {str(error).rstrip('.')}. {advice}") from None


def _remote(name: str) -> Callable[..., Any]:
    """A function of `cluster_worker`. Being local, this travels by value, and only the worker imports anything."""

    def khepera_nav(*arguments: bytes) -> Any:
        from importlib import import_module

        return getattr(import_module("khepera_nav.experiments.cluster_worker"), name)(*arguments)

    return khepera_nav
