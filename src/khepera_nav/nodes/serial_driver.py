"""The `serial_driver` node: `wheel_cmd` down a serial line; `encoder_ticks`, `ir/raw` and `ambient/raw` back."""

import signal
from collections import deque
from time import monotonic

from sensor_msgs.msg import Image, JointState
from std_msgs.msg import Float64MultiArray

from khepera_nav.drivers.curves import bundled_curve_warning
from khepera_nav.drivers.loop import DriverLoop, DriverParameters, Sample
from khepera_nav.inputs.errors import RunError
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.ir_messages import raw_image
from khepera_nav.nodes.lifetime import run_node
from khepera_nav.nodes.messages import header, read_wheel_command, wheel_joints
from khepera_nav.nodes.qos import RELIABLE


class SerialDriverNode(RobotNode):
    def __init__(self) -> None:
        super().__init__("serial_driver")
        self._warnings: deque[tuple[str, str]] = deque(maxlen=16)  # a blocked terminal must not hold up a stop
        params = self.declare(DriverParameters)
        self._loop = DriverLoop(self.robot, params, self._publish, lambda *warning: self._warnings.append(warning))
        self._ticks = self.create_publisher(JointState, "encoder_ticks", RELIABLE)
        self._proximity = self.create_publisher(Image, "ir/raw", RELIABLE)
        self._ambient = self.create_publisher(Image, "ambient/raw", RELIABLE)
        self.listen(Float64MultiArray, "wheel_cmd", lambda message: self._loop.command(read_wheel_command(message)))
        self.every(0.2, self._watch)
        if warning := bundled_curve_warning(self.robot):
            self._warnings.append(("curve", warning))
        self._loop.start()

    def before_exit(self) -> None:
        self._loop.stop()
        self._say_warnings()

    def _publish(self, sample: Sample) -> None:
        offset, frame = self.now() - monotonic(), self.frame("base_link")
        self._ticks.publish(wheel_joints(sample.counts.taken_at + offset, *sample.counts.values))
        for publisher, reply in ((self._ambient, sample.ambient), (self._proximity, sample.proximity)):
            if reply:
                publisher.publish(raw_image(header(reply.taken_at + offset, frame), reply.values))

    def _say_warnings(self) -> None:
        while self._warnings:
            self.warn(*self._warnings.popleft())

    def _watch(self) -> None:
        self._say_warnings()
        if failure := self._loop.failure:
            raise RunError(f"the driver failed ({failure!r}), and sent a last zero") from failure
        self._loop.wants_ambient = bool(self._ambient.get_subscription_count())  # it takes time on the line


def main() -> None:
    signal.signal(signal.SIGTSTP, signal.SIG_IGN)  # Ctrl-Z freezes the other nodes; this one must then stop the wheels
    signal.signal(signal.SIGQUIT, lambda *_: signal.raise_signal(signal.SIGTERM))
    run_node(SerialDriverNode)
