import multiprocessing
import os
import signal
import time
from functools import partial
from operator import methodcaller

from khepera_nav.experiments.workers import WorkerDied, in_parallel

CALL = methodcaller("__call__")


def test_a_worker_that_dies_costs_only_its_own_task():
    killed, exited = partial(signal.raise_signal, signal.SIGKILL), partial(os._exit, 3)
    squares = {partial(pow, number, 2): number * number for number in range(5)}
    results = dict(in_parallel(CALL, [killed, exited, *squares], jobs=2))
    assert results == {killed: WorkerDied(-9), exited: WorkerDied(3), **squares}
    assert str(results[killed]) == "its process died with signal 9"


def test_closing_ends_a_busy_worker():
    before = set(multiprocessing.active_children())
    results = in_parallel(time.sleep, [600, 0], jobs=2)
    assert next(results) == (0, None)
    results.close()
    assert set(multiprocessing.active_children()) == before
