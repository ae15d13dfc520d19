"""The `guard` node: `cmd_vel_nav` and `cmd_vel_teleop` to a `cmd_vel` that hits nothing sensed."""

from collections import deque
from math import inf

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from khepera_nav.control.guard import Guard, GuardParameters
from khepera_nav.estimation.observation import Observation
from khepera_nav.nodes.base import WATCHDOG_PERIOD, RobotNode
from khepera_nav.nodes.commands import CommandTopics, cmd_vel_topic
from khepera_nav.nodes.lifetime import run_node
from khepera_nav.nodes.messages import diagnostic
from khepera_nav.nodes.observing import ObservationSource
from khepera_nav.nodes.qos import RELIABLE
from khepera_nav.robot.kinematics import STOP, Velocity

_TELEOP_HOLD = 0.5  # the planner stays overridden this long after the last command by hand
_PLANNER_PAUSE = 2.0  # a planner that is silent for less still counts as driving
_BACKLOG = 8


class GuardNode(RobotNode):
    """A planner's command is judged on the very readings that it answers, in whatever order the messages arrive."""

    def __init__(self) -> None:
        super().__init__("guard")
        self._params = self.declare(GuardParameters)
        self._guard = Guard(self.robot, self._params)
        self._unread: deque[Observation] = deque()
        self._early: deque[tuple[Velocity, float]] = deque(maxlen=_BACKLOG)
        self._teleop_at = self._commanded_at = self._planner_drove_at = -inf
        self._is_moving = False
        self._reported = ""
        self._source = ObservationSource(self, self._on_observation, self._pass_answered)
        self._commands = CommandTopics(self, output=cmd_vel_topic(self))
        self._commands.listen("cmd_vel_nav", self._on_planner_command)
        self._commands.listen("cmd_vel_teleop", self._on_teleop_command)
        self._diagnostics = self.create_publisher(DiagnosticArray, "diagnostics", RELIABLE)
        self.every(WATCHDOG_PERIOD, self._watch)
        self.every(1.0, self._publish_diagnostics)

    def before_exit(self) -> None:
        self._commands.publish_last_stop()

    def _on_observation(self, seen: Observation) -> None:
        if len(self._unread) == _BACKLOG or (self._unread and seen.stamp < self._unread[-1].stamp):
            self._read_up_to(inf if seen.stamp < self._unread[-1].stamp else self._unread[0].stamp)
        self._unread.append(seen)
        self._pass_answered()

    def _on_planner_command(self, command: Velocity, stamp: float | None) -> None:
        now = self.watchdog_time()
        self._planner_drove_at = -inf if command == STOP else now
        if abs(now - self._teleop_at) <= _TELEOP_HOLD:
            return
        if stamp is None or (command == STOP and stamp > self._source.latest_stamp):
            self._pass_now(command, stamp)
        else:
            self._early.append((command, stamp))
            self._pass_answered()

    def _on_teleop_command(self, command: Velocity, _: float | None) -> None:
        self._teleop_at = self.watchdog_time()
        self._pass_now(command, None)

    def _pass_answered(self) -> None:
        while self._early and self._early[0][1] <= self._source.latest_stamp:
            command, stamp = self._early.popleft()
            if self._source.latest_stamp - stamp <= self._params.sensor_timeout:
                self._read_up_to(stamp)
                self._pass(command, stamp)

    def _pass_now(self, command: Velocity, stamp: float | None) -> None:
        self._early.clear()
        self._read_up_to(inf)
        self._pass(command, stamp or self.now())

    def _read_up_to(self, stamp: float) -> None:
        while self._unread and self._unread[0].stamp <= stamp:
            self._guard.observe(self._unread.popleft())

    def _pass(self, command: Velocity, stamp: float) -> None:
        safe = self._guard.limit(STOP if self._silent_input() else command)
        self._commanded_at, self._is_moving = self.watchdog_time(), safe != STOP
        self._commands.publish(safe, stamp)

    def _silent_input(self) -> str | None:
        return self._source.silent_input(self._params.sensor_timeout)

    def _watch(self) -> None:
        """Someone else's robot may take `cmd_vel` directly and have no timeout, so silence ends with a zero."""
        if self._is_moving:
            if silent := self._silent_input():
                self.warn("silence", f"no {silent} for {self._params.sensor_timeout:g} s: stopping until it returns")
            if silent or abs(self.watchdog_time() - self._commanded_at) > self._params.sensor_timeout:
                self._pass_now(STOP, None)
        if self._summary() != self._reported:
            self._publish_diagnostics()

    def _summary(self) -> str:
        silent = self._silent_input()
        return f"no {silent}" if silent else self._guard.action if self._params.enabled else "switched off"

    def _publish_diagnostics(self) -> None:
        self._reported = self._summary()
        level = DiagnosticStatus.OK if self._reported in ("clear", "slowed") else DiagnosticStatus.WARN
        planner = "driving" if abs(self.watchdog_time() - self._planner_drove_at) <= _PLANNER_PAUSE else "quiet"
        self._diagnostics.publish(
            diagnostic(self.now(), self.robot.name, "guard", level, self._reported, planner=planner)
        )


def main() -> None:
    run_node(GuardNode)
