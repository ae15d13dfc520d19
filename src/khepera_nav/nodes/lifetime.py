"""Starting and ending ROS, so that there is always time to stop the wheels."""

import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import Any

import rclpy
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.nodes.environment import name_ament_prefix

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Spinner:
    """A signal only sets a flag: rclpy's own handler would shut ROS down before the last zero is sent."""

    def __init__(self, context: Any = None) -> None:
        self.signal_number = 0
        self.executor = SingleThreadedExecutor(context=context)

    @property
    def is_interrupted(self) -> bool:
        return bool(self.signal_number)

    def interrupt(self, signal_number: int, _: object) -> None:
        self.signal_number = signal_number

    def new_node(self, name: str, namespace: str) -> Node:
        """One without parameters, by which a command meets the robot's nodes."""
        node = Node(name, namespace=f"/{namespace}", context=self.executor.context, start_parameter_services=False)
        self.executor.add_node(node)
        return node

    def failure(self, cause: str) -> RunError:
        """For a wait that came to nothing. After a signal, the signal is the cause."""
        return RunError("interrupted" if self.is_interrupted else cause)

    def spin_until(self, condition: Callable[[], object], timeout: float, *, interruptible: bool = True) -> bool:
        """Whether the condition came true."""
        deadline = monotonic() + timeout
        while not condition():
            if monotonic() > deadline or (interruptible and self.is_interrupted):
                return False
            self.executor.spin_once(timeout_sec=0.05)
        return True


@contextmanager
def ros_running(arguments: Sequence[str] = ()) -> Iterator[Spinner]:
    name_ament_prefix()
    rclpy.init(args=["khepera_nav", *arguments], signal_handler_options=SignalHandlerOptions.NO)
    spinner = Spinner()
    previous = {number: signal.signal(number, spinner.interrupt) for number in STOP_SIGNALS}
    try:
        yield spinner
    finally:
        nodes = spinner.executor.get_nodes()
        spinner.executor.shutdown()
        for node in nodes:
            node.destroy_node()
        rclpy.try_shutdown()
        for number, handler in previous.items():
            # After one signal, a second must not cut the clean-up short.
            signal.signal(number, signal.SIG_IGN if spinner.is_interrupted else handler)


def run_node(make_node: Callable[[], Any]) -> None:
    """The whole life of a node's process."""
    try:
        with ros_running(sys.argv[1:]) as spinner:
            node = make_node()
            spinner.executor.add_node(node)
            node.every(0.2, lambda: None)  # a wait cannot be interrupted, so it must end by itself
            try:
                while not spinner.is_interrupted:
                    spinner.executor.spin_once()
            finally:
                node.before_exit()
    except (InputError, ParameterException, RunError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1 if isinstance(error, RunError) else 2)
