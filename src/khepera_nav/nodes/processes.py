"""A process for each node, with no ROS installation needed to start them. This imports no ROS."""

import ctypes
import json
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from time import monotonic

from khepera_nav.nodes.graph import NodeSpec

_PR_SET_PDEATHSIG = 1
_GRACE = 2.5


class NodeProcesses:
    def __init__(self, graph: Sequence[NodeSpec], log_level: str = "info") -> None:
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        environment = {"RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{severity}] [{name}] {message}", **os.environ}
        try:
            for node in graph:
                self._processes[node.name] = subprocess.Popen(
                    _command(node, log_level),
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=sys.__stderr__,  # standard output is for results
                    preexec_fn=partial(_tie_to_parent, os.getpid()),
                )
        except BaseException:
            self.stop()
            raise

    def death(self) -> str | None:
        """Which node has ended, and how."""
        for name, process in self._processes.items():
            if (status := process.poll()) is not None:
                how = f"exit status {status}" if status >= 0 else signal.strsignal(-status)
                return f"the node '{name}' died ({how})"
        return None

    def exit_status(self, name: str) -> int | None:
        return self._processes[name].poll()

    def signal_all(self) -> None:
        for process in self._processes.values():
            process.terminate()
            process.send_signal(signal.SIGCONT)

    def stop(self) -> None:
        self.signal_all()
        deadline = monotonic() + _GRACE
        for process in self._processes.values():
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(deadline - monotonic(), 0))
            process.kill()
            process.wait()


def _command(node: NodeSpec, log_level: str) -> list[str]:
    module, function = node.entry_point.split(":")
    # Without '' on the path, no file in the user's folder can take the place of a module.
    program = f"import sys; sys.path = [p for p in sys.path if p]; from {module} import {function}; {function}()"
    command = [sys.executable, "-c", program, "--ros-args", "--log-level", log_level]
    for source, target in [("__node", node.name), ("__ns", f"/{node.namespace}"), *node.remappings]:
        command += ["-r", f"{source}:={target}"]
    for name, value in node.parameters.items():
        command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return command


def _tie_to_parent(parent: int) -> None:
    """Even if the parent is killed outright, its nodes stop the wheels and end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # until the node is ready for it
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
    if os.getppid() != parent:
        os._exit(1)
