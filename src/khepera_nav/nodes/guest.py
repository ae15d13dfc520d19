"""ROS inside someone else's program, which may have its own nodes, threads and signal handlers."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import rclpy
from rclpy.signals import SignalHandlerOptions

from khepera_nav.nodes.lifetime import STOP_SIGNALS, Spinner


@contextmanager
def ros_as_guest() -> Iterator[Spinner]:
    """A context of its own. A signal is held back until the robot is stopped, and then has its usual effect."""
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    spinner = Spinner(context)
    numbers = STOP_SIGNALS if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.getsignal(number) for number in numbers}
    held = {number: handler for number, handler in handlers.items() if handler not in (None, signal.SIG_IGN)}
    try:
        for number in held:
            signal.signal(number, spinner.interrupt)
        yield spinner
    finally:
        for node in spinner.executor.get_nodes():
            node.destroy_node()
        spinner.executor.shutdown()
        context.try_shutdown()
        for number, handler in held.items():
            signal.signal(number, handler)
        if spinner.signal_number:
            signal.raise_signal(spinner.signal_number)
