"""A simulator that this process steps, made to look like the hardware."""

from math import inf
from time import monotonic, sleep

from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64MultiArray, String

from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.messages import is_answer_to, read_wheel_command, to_stamp
from khepera_nav.nodes.parameters import SimulatorParameters
from khepera_nav.nodes.qos import LATCHED, RELIABLE
from khepera_nav.nodes.robot_outputs import RobotOutputs
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.sim.backend import Backend
from khepera_nav.world.model import World

_RESEND_AFTER = 0.25


class SteppedRobotNode(RobotNode):
    """In real time it steps on a timer. In lockstep it steps when the last reading has been answered."""

    def start(self, backend: Backend, world: World, params: SimulatorParameters) -> None:
        self._backend = backend
        self._rates = WheelRates()
        self._clock_topic = self.create_publisher(Clock, "/clock", RELIABLE)
        self._outputs = RobotOutputs(self, world.start_pose, params.world_child_frame)
        self._unpaired: float | None = None  # the stamp of IR that still lacks its ticks
        self._awaited: float | None = None
        self._sent_at = inf
        self._has_goal = False
        self._step_time = self.robot.period / params.real_time_factor if params.paced else 0.0
        self._step_due = -inf
        self.listen(Float64MultiArray, "wheel_cmd", self._on_wheel_command)
        if params.lockstep:
            self.listen(String, "nav_state", self._on_state, LATCHED)
            self.every(0.05, self._keep_lockstep_going)
        else:
            self.every(self.robot.period / params.real_time_factor, self._step_in_real_time)

    def _on_wheel_command(self, message: Float64MultiArray) -> None:
        rates = read_wheel_command(message)
        if self._awaited is None:
            self._rates = rates
        elif is_answer_to(message, self._awaited) and not self._outputs.has_collided:
            self._rates = rates
            self._step_until_an_answer_is_due()

    def _step_in_real_time(self) -> None:
        self._backend.step(self._rates)
        self._publish_step()

    def _on_state(self, message: String) -> None:
        self._has_goal = self._has_goal or message.data == "active"

    def _keep_lockstep_going(self) -> None:
        """Readings are sent again until they are answered, which also waits out discovery at the start."""
        if self._awaited is None:
            self._publish_clock()
            if self._has_goal and self._outputs.is_truth_wanted:
                self._awaited = self._publish_step()
        elif monotonic() - self._sent_at > _RESEND_AFTER:
            self._publish_clock()
            self._outputs.repeat_readings()
            self._sent_at = monotonic()

    def _step_until_an_answer_is_due(self) -> None:
        due = None
        while due is None and not self._outputs.has_collided:
            if self._step_time:  # in lockstep nothing else can happen meanwhile
                self._step_due = max(self._step_due + self._step_time, monotonic())
                sleep(max(self._step_due - monotonic(), 0.0))
            self._backend.step(self._rates)
            due = self._publish_step()
        self._awaited = due or self._awaited

    def _publish_step(self) -> float | None:
        """Returns the stamp of the newest IR reading that the nodes can now answer: one whose ticks have come."""
        backend = self._backend
        stamp, ticks, ir, ambient = backend.readings
        self._publish_clock()
        self._outputs.publish_readings(stamp, ticks, ir, ambient)
        self._sent_at = monotonic()
        self._outputs.publish_truth(backend.time, backend.pose)
        if backend.collided:
            self._outputs.publish_collision(backend.time)
        if ir is not None:
            self._unpaired = stamp
        if ticks is None:
            return None
        due, self._unpaired = self._unpaired, None
        return due

    def _publish_clock(self) -> None:
        self._clock_topic.publish(Clock(clock=to_stamp(self._backend.time)))
