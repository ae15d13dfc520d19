"""A simulator that this process steps, made to look like the hardware."""

from math import inf
from time import monotonic

from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Image, JointState
from std_msgs.msg import Float64MultiArray, Header, String

from khepera_nav.geometry import Pose
from khepera_nav.nodes import transforms
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.ir_messages import raw_image
from khepera_nav.nodes.messages import header, is_answer_to, pose_message, read_wheel_command, to_stamp, wheel_joints
from khepera_nav.nodes.parameters import SimulatorParameters
from khepera_nav.nodes.qos import LATCHED, RELIABLE
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.sim.backend import Backend
from khepera_nav.world.model import World

_RESEND_AFTER = 0.25


class SteppedRobotNode(RobotNode):
    """In real time it steps on a timer. In lockstep it steps when the last reading has been answered."""

    def start(self, backend: Backend, world: World, params: SimulatorParameters) -> None:
        self._backend = backend
        self._rates = WheelRates()
        self._has_collided = False
        self._clock_topic = self.create_publisher(Clock, "/clock", RELIABLE)
        self._ticks = self.create_publisher(JointState, "encoder_ticks", RELIABLE)
        self._ir = self.create_publisher(Image, "ir/raw", RELIABLE)
        self._truth = self.create_publisher(Odometry, "ground_truth", QoSProfile(depth=1000))
        self._collision = self.create_publisher(Header, "collision", LATCHED)
        self._publish_world_frame(world.start_pose)
        self._last_ticks: JointState | None = None
        self._last_ir: Image | None = None
        self._unpaired: float | None = None  # the stamp of IR that still lacks its ticks
        self._awaited: float | None = None
        self._sent_at = inf
        self._has_goal = False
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
        elif is_answer_to(message, self._awaited) and not self._has_collided:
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
            if self._has_goal and self._truth.get_subscription_count():
                self._awaited = self._publish_step()
        elif monotonic() - self._sent_at > _RESEND_AFTER:
            self._publish_clock()
            self._ticks.publish(self._last_ticks)
            self._ir.publish(self._last_ir)
            self._sent_at = monotonic()

    def _step_until_an_answer_is_due(self) -> None:
        due = None
        while due is None and not self._has_collided:
            self._backend.step(self._rates)
            due = self._publish_step()
        self._awaited = due or self._awaited

    def _publish_step(self) -> float | None:
        """Returns the stamp of the newest IR reading that the nodes can now answer: one whose ticks have come."""
        backend = self._backend
        stamp, ticks, ir = backend.readings
        self._publish_clock()
        if ticks is not None:
            self._last_ticks = wheel_joints(stamp, *ticks)
            self._ticks.publish(self._last_ticks)
        if ir is not None:
            self._unpaired, self._last_ir = stamp, raw_image(header(stamp, self.frame("base_link")), ir)
            self._ir.publish(self._last_ir)
        self._sent_at = monotonic()
        self._publish_truth()
        if ticks is None:
            return None
        due, self._unpaired = self._unpaired, None
        return due

    def _publish_clock(self) -> None:
        self._clock_topic.publish(Clock(clock=to_stamp(self._backend.time)))

    def _publish_truth(self) -> None:
        backend = self._backend
        where = header(backend.time, self.frame("world"))
        if self._truth.get_subscription_count():
            truth = Odometry(header=where, child_frame_id=self.frame("base_link"))
            truth.pose.pose = pose_message(backend.pose)
            self._truth.publish(truth)
        if backend.collided and not self._has_collided:
            self._has_collided = True
            self._collision.publish(where)
            self.get_logger().warning("the robot has touched an obstacle")

    def _publish_world_frame(self, start: Pose) -> None:
        self._tf = transforms.broadcaster(self, static=True)
        if self._tf:
            self._tf.sendTransform(transforms.transform(0.0, self.frame("world"), self.frame("odom"), start))
