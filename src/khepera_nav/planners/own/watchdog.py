"""A small process that watches the calls into a user's planner.

A thread or a timer would not do: a call that hangs in native code may let no Python run in its process ever again.
This counts its own ticks instead of reading a clock, so that Ctrl-Z or a sleeping laptop is not taken for a hang.
"""

import mmap
import os
import re
import signal
import sys
from contextlib import suppress
from select import select

from khepera_nav.planners.own.places import FAILED, Place, describe_fault

CALL, LIMIT, OVERDUE = range(3)
"""The numbers that both share: the call under way or 0, the seconds that it may take, and a call that took more."""
INTERRUPT, DUMP_STACK = signal.SIGUSR1, signal.SIGUSR2

_TICK = 0.1
_GRACE = 2.0  # seconds that a call has to end once it is interrupted


def shared_numbers(file_descriptor: int) -> "memoryview[float]":
    os.ftruncate(file_descriptor, 3 * 8)
    return memoryview(mmap.mmap(file_descriptor, 0)).cast("d")


def watch(parent: int, file_descriptor: int) -> None:
    """Standard input is where the parent dumps its stack, and it closes when the parent ends."""
    shared, call, waited = shared_numbers(file_descriptor), 0.0, 0.0
    while not select([sys.stdin], [], [], _TICK)[0] and os.getppid() == parent:
        waited = waited + _TICK if call and call == shared[CALL] else 0.0
        call, limit = shared[CALL], shared[LIMIT]
        if waited > limit + _GRACE:
            _end(parent, limit)
            return
        if waited > limit and shared[OVERDUE] != call:
            shared[OVERDUE] = call
            os.kill(parent, INTERRUPT)


def _end(parent: int, limit: float) -> None:
    os.kill(parent, DUMP_STACK)
    dump = b""
    while select([sys.stdin], [], [], 3 * _TICK if dump else _GRACE)[0] and (more := os.read(0, 2**16)):
        dump += more
    calls = re.findall(r'File "(.*)", line (\d+) in (.*)', dump.decode("unicode_escape", errors="replace"))
    stack = []
    for file, line, function in calls:  # innermost first, down to the call that is watched
        if function == "call_within":
            break
        stack.append(Place(file, int(line), function))
    cause = f"no answer within {limit:g} s, and it could not be interrupted, so its process was ended"
    with suppress(OSError):
        print(f"error: {FAILED}{describe_fault(stack[::-1], cause, 'native code')}", flush=True)
    if os.getppid() == parent:
        os.kill(parent, signal.SIGKILL)
