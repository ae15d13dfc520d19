"""Calls with a time limit: this process's side of the watchdog."""

import atexit
import faulthandler
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar

from khepera_nav.planners.own import watchdog
from khepera_nav.planners.own.watchdog import CALL, LIMIT, OVERDUE

T = TypeVar("T")

_last_words_to = 2


class Hang(BaseException):
    """Raised inside a call that has taken too long. The user's `except Exception` lets it pass."""


def send_last_words_to(file_descriptor: int) -> None:
    """Where the watchdog says why it ends this process, in place of standard error. Call this before any planner."""
    global _last_words_to
    _last_words_to = file_descriptor


def call_within(seconds: float, function: Callable[..., T], *arguments: Any) -> T:
    """Only the main thread can be interrupted, so in any other there is no limit."""
    if threading.current_thread() is not threading.main_thread():
        return function(*arguments)
    watch = _watch()
    watch.begin(seconds)
    try:
        result = function(*arguments)
    finally:
        watch.shared[CALL] = 0.0
    if watch.hang:  # a bare `except` swallowed it
        raise watch.hang
    return result


class _Watch:
    def __init__(self) -> None:
        self.hang: Hang | None = None
        self._calls = 0.0
        with TemporaryFile() as file:
            self.shared = watchdog.shared_numbers(file.fileno())
            self._process = _start_watchdog(file.fileno())
        assert self._process.stdin
        signal.signal(watchdog.INTERRUPT, self._interrupt)
        faulthandler.register(watchdog.DUMP_STACK, self._process.stdin, all_threads=False)
        atexit.register(self._close)

    def begin(self, seconds: float) -> None:
        self.hang, self._calls = None, self._calls + 1
        self.shared[LIMIT], self.shared[CALL] = seconds, self._calls

    def _interrupt(self, *_: object) -> None:
        if self.shared[CALL] and self.shared[CALL] == self.shared[OVERDUE]:
            self.hang = Hang(f"no answer within {self.shared[LIMIT]:g} s")
            raise self.hang

    def _close(self) -> None:
        self._process.kill()
        self._process.communicate()


_watch = cache(_Watch)
os.register_at_fork(after_in_child=_watch.cache_clear)


def _start_watchdog(shared: int) -> "subprocess.Popen[bytes]":
    program = (
        f"import sys; sys.path.append(sys.argv[1]); from {watchdog.__name__} import watch; "
        f"watch({os.getpid()}, {shared})"
    )
    # It inherits the mask, so a signal to the whole group leaves it watching until this process has ended.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
    try:
        command = [sys.executable, "-I", "-S", "-c", program, str(Path(__file__).parents[3])]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=_last_words_to, pass_fds=[shared])
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
