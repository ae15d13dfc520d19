"""Runs a node graph, watches over it, and leaves the wheels at zero."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from math import inf

from khepera_nav.inputs.errors import RunError
from khepera_nav.nodes.base import wait_until_delivered
from khepera_nav.nodes.bringup import CmdVelTopicParameters, WheelTopicParameters, given_among
from khepera_nav.nodes.graph import NodeSpec
from khepera_nav.nodes.last_stop import SERIAL_DRIVER, stop_in_place_of_driver
from khepera_nav.nodes.lifetime import Spinner, ros_running
from khepera_nav.nodes.messages import command_type, wheel_command
from khepera_nav.nodes.parameters import CommandTopicParameters
from khepera_nav.nodes.processes import NodeProcesses
from khepera_nav.nodes.qos import RELIABLE
from khepera_nav.robot.kinematics import WheelRates


class Supervisor:
    def __init__(self, spinner: Spinner, processes: NodeProcesses, graph: Sequence[NodeSpec]) -> None:
        given = {node.name: node.parameters for node in graph}
        self.spinner = spinner
        self.node = spinner.new_node("supervisor", graph[0].namespace)
        self._processes = processes
        # Its own way to the wheels, since the node that dies may be wheel_command.
        wheel_topic = given_among(WheelTopicParameters, given["wheel_command"]).wheel_cmd_topic
        zeros = {wheel_topic: wheel_command(WheelRates())}
        self._driver = given.get(SERIAL_DRIVER)
        if not self._driver and "simulator" not in given:  # someone else's robot may take the guard's output
            is_stamped = given_among(CommandTopicParameters, given["guard"]).stamped_cmd_vel
            zeros[given_among(CmdVelTopicParameters, given["guard"]).cmd_vel_topic] = command_type(is_stamped)()
        self._zeros = [(self.node.create_publisher(type(zero), topic, RELIABLE), zero) for topic, zero in zeros.items()]

    def wait_for(self, condition: Callable[[], object], timeout: float = inf) -> bool:
        """False after the timeout or a signal. A node's death is a RunError."""
        is_met = self.spinner.spin_until(lambda: condition() or self._processes.death(), timeout)
        if (death := self._processes.death()) and not self.spinner.is_interrupted:
            raise RunError(f"{death}, so the robot was stopped")
        return is_met and not death

    def stop_wheels(self) -> None:
        if self._driver and (status := self._processes.exit_status(SERIAL_DRIVER)) is not None:
            stop_in_place_of_driver(status, self._driver)
            self._driver = None
        for publisher, zero in self._zeros:
            publisher.publish(zero)
        for publisher, _ in self._zeros:
            wait_until_delivered(publisher)


@contextmanager
def supervised(graph: Sequence[NodeSpec], log_level: str) -> Iterator[Supervisor]:
    processes = NodeProcesses(graph, log_level)  # before ROS starts its threads, which a fork would not survive
    try:
        with ros_running() as spinner:
            supervisor = Supervisor(spinner, processes, graph)
            try:
                yield supervisor
            finally:
                processes.signal_all()
                supervisor.stop_wheels()
                processes.stop()
                supervisor.stop_wheels()
    finally:
        processes.stop()
