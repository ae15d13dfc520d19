"""Stopping long work on a signal, with time to write down what it has."""

import signal
from collections.abc import Callable
from typing import Any


class Interruption:
    """Inside `with`, a signal to stop ends what `run` is running, once, and disturbs nothing else."""

    def __init__(self) -> None:
        self.signal_number = 0
        self._is_running = False

    def __enter__(self) -> "Interruption":
        numbers = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as under nohup
            numbers.append(signal.SIGHUP)
        self._previous = {number: signal.signal(number, self._on_signal) for number in numbers}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, signal.SIG_IGN if self.signal_number else handler)

    def run(self, work: Callable[[], None]) -> None:
        try:
            self._is_running = True
            self.check()
            work()
            self._is_running = False
        except KeyboardInterrupt:
            self._is_running = False

    def check(self) -> None:
        """For the work to call now and then: Python drops an exception that lands in a finaliser."""
        if self.signal_number:
            raise KeyboardInterrupt

    def _on_signal(self, number: int, _: Any) -> None:
        self.signal_number = self.signal_number or number
        if self._is_running:
            self._is_running = False
            raise KeyboardInterrupt
