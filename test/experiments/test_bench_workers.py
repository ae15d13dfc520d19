import multiprocessing
import os
import signal
import time
from contextlib import closing
from functools import partial
from operator import methodcaller

from khepera_nav.experiments.pools import WorkerDied
from khepera_nav.experiments.workers import Workers

CALL = methodcaller("__call__")


def test_a_worker_that_dies_costs_only_its_own_task():
    killed, exited = partial(signal.raise_signal, signal.SIGKILL), partial(os._exit, 3)
    squares = {partial(pow, number, 2): number * number for number in range(5)}
    with closing(Workers(2)) as workers:
        results = dict(workers.map(CALL, [killed, exited, *squares]))
    assert results == {killed: WorkerDied(-9), exited: WorkerDied(3), **squares}
    assert str(results[killed]) == "its process died with signal 9"


def test_closing_ends_a_busy_worker():
    before = set(multiprocessing.active_children())
    results = Workers(2).map(time.sleep, [600, 0])
    assert next(results) == (0, None)
    results.close()
    assert set(multiprocessing.active_children()) == before
