"""Runs a node graph, watches over it, and leaves the wheels at zero."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from math import inf

from rclpy.node import Node
from std_msgs.msg import Float64MultiArray

from khepera_nav.inputs.errors import RunError
from khepera_nav.nodes.base import wait_until_delivered
from khepera_nav.nodes.graph import NodeSpec
from khepera_nav.nodes.lifetime import Spinner, ros_running
from khepera_nav.nodes.messages import wheel_command
from khepera_nav.nodes.processes import NodeProcesses
from khepera_nav.nodes.qos import RELIABLE
from khepera_nav.robot.kinematics import WheelRates


class Supervisor:
    def __init__(self, spinner: Spinner, processes: NodeProcesses, namespace: str) -> None:
        self.spinner = spinner
        self.node = Node("supervisor", namespace=f"/{namespace}", start_parameter_services=False)
        self._processes = processes
        # Its own way to the wheels, since the node that dies may be wheel_command.
        self._wheels = self.node.create_publisher(Float64MultiArray, "wheel_cmd", RELIABLE)
        spinner.executor.add_node(self.node)

    def wait_for(self, condition: Callable[[], object], timeout: float = inf) -> bool:
        """False after the timeout or a signal. A node's death is a RunError."""
        is_met = self.spinner.spin_until(lambda: condition() or self._processes.death(), timeout)
        if (death := self._processes.death()) and not self.spinner.is_interrupted:
            raise RunError(f"{death}, so the robot was stopped")
        return is_met and not death

    def stop_wheels(self) -> None:
        self._wheels.publish(wheel_command(WheelRates()))
        wait_until_delivered(self._wheels)


@contextmanager
def supervised(graph: Sequence[NodeSpec], log_level: str) -> Iterator[Supervisor]:
    processes = NodeProcesses(graph, log_level)  # before ROS starts its threads, which a fork would not survive
    try:
        with ros_running() as spinner:
            supervisor = Supervisor(spinner, processes, graph[0].namespace)
            try:
                yield supervisor
            finally:
                processes.signal_all()
                supervisor.stop_wheels()
                processes.stop()
                supervisor.stop_wheels()
    finally:
        processes.stop()
