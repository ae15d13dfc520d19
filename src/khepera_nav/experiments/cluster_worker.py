"""What runs inside a Dask worker.

Each of its threads hands its tasks to a process of its own. There a planner that hangs can be interrupted or ended at
no cost to the worker, and the threads do not wait for each other.
"""

import multiprocessing
import pickle
import threading
from hashlib import sha256
from pathlib import Path

from khepera_nav.experiments.pools import WorkerDied
from khepera_nav.experiments.workers import Workers

_thread = threading.local()


def carry_out(order: bytes) -> bytes:
    if not hasattr(_thread, "workers"):
        multiprocessing.current_process().daemon = False  # a daemon may start no process; ours end with it anyway
        _thread.workers = Workers(1)
    for _ in range(2):  # whatever ends the Dask worker may reach its process first, and that is not the task's fault
        [(_, answer)] = _thread.workers.map(_unpack_and_do, [order])
        if not isinstance(answer, WorkerDied) or answer.cause:
            break
    if isinstance(answer, Exception):
        raise answer
    return answer if isinstance(answer, bytes) else pickle.dumps(answer)


def code_digest() -> str:
    """Equal for two installations of the same code."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    return sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _unpack_and_do(order: bytes) -> bytes | Exception:
    try:
        work, task = pickle.loads(order)
        return pickle.dumps(work(task))
    except Exception as error:  # such as a library that this computer lacks
        return error
