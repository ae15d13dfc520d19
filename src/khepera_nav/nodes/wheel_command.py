"""The `wheel_command` node: `cmd_vel` to `wheel_cmd`."""

import signal
from math import inf

from std_msgs.msg import Float64MultiArray

from khepera_nav.control.wheel_limiter import WheelLimiter, WheelParameters
from khepera_nav.nodes.base import WATCHDOG_PERIOD, RobotNode, wait_until_delivered
from khepera_nav.nodes.bringup import WheelTopicParameters, checked_topic
from khepera_nav.nodes.commands import CommandTopics, cmd_vel_topic
from khepera_nav.nodes.lifetime import run_node
from khepera_nav.nodes.messages import wheel_command
from khepera_nav.nodes.qos import RELIABLE
from khepera_nav.robot.kinematics import Velocity


class WheelCommandNode(RobotNode):
    def __init__(self) -> None:
        super().__init__("wheel_command")
        self._limiter = WheelLimiter(self.robot, self.declare(WheelParameters))
        topic = checked_topic("wheel_cmd_topic", self.declare(WheelTopicParameters).wheel_cmd_topic)
        self._wheels = self.create_publisher(Float64MultiArray, topic, RELIABLE)
        self._commanded_at = self._stopped_at = -inf
        CommandTopics(self).listen(cmd_vel_topic(self), self._on_command)
        self.every(WATCHDOG_PERIOD, self._watch)

    def before_exit(self) -> None:
        self._stop()
        wait_until_delivered(self._wheels)

    def _on_command(self, command: Velocity, stamp: float | None) -> None:
        self._commanded_at = self.watchdog_time()
        self._wheels.publish(wheel_command(self._limiter.limit(command, stamp or self.now()), answers=stamp))

    def _watch(self) -> None:
        """The zero is repeated for as long as the silence lasts, in case one is lost."""
        now = self.watchdog_time()
        is_silent = abs(now - self._commanded_at) > self._limiter.params.command_timeout
        if is_silent and abs(now - self._stopped_at) >= 0.9 * self.robot.period:
            self._stopped_at = now
            self._stop()

    def _stop(self) -> None:
        self._wheels.publish(wheel_command(self._limiter.stop()))


def main() -> None:
    signal.signal(signal.SIGTSTP, signal.SIG_IGN)  # Ctrl-Z freezes the other nodes; this one must then stop the wheels
    run_node(WheelCommandNode)
