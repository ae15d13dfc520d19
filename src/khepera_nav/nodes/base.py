"""What every node shares: parameters, frames, clocks, and dropping bad messages."""

from collections.abc import Callable
from math import inf
from time import monotonic
from typing import Any, TypeVar

from builtin_interfaces.msg import Time
from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor, SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.duration import Duration
from rclpy.node import Node

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.parameters import Declaration, Parameters
from khepera_nav.nodes.messages import BadMessageError, to_seconds
from khepera_nav.nodes.parameters import CommonParameters
from khepera_nav.nodes.qos import BEST_EFFORT
from khepera_nav.robot.profile import load_robot

P = TypeVar("P", bound=Parameters)

WATCHDOG_PERIOD = 0.025
_WARNING_PERIOD = 5.0
_CLOCK_GRACE = 3.0  # /clock may connect a little later than the sensors


class RobotNode(Node):  # type: ignore[misc]
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._declared: list[Parameters] = []
        self._warned_at: dict[str, float] = {}
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._clockless_since = inf
        self.common = self._declare(CommonParameters())
        self.robot = load_robot(self.common.robot)
        self.add_on_set_parameters_callback(self._on_set_parameters)

    def declare(self, kind: type[P]) -> P:
        """Declare a set of parameters to ROS. The object follows later changes."""
        return self._declare(kind(self.robot.scales))

    def frame(self, name: str) -> str:
        return f"{self.common.frame_prefix.strip('/')}/{name}".lstrip("/")

    def require_frame(self, given: str, name: str) -> None:
        """An empty frame, or the name without its prefix, can mean nothing else on this robot's topics."""
        if given.lstrip("/") not in ("", name, self.frame(name)):
            raise BadMessageError(f"its frame must be '{self.frame(name)}', but is '{given[:60]}'")

    def now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 10**9)

    def watchdog_time(self) -> float:
        """For timeouts: simulated time if that is in use, else a clock that nobody can set."""
        return self.now() if self.common.use_sim_time else monotonic()

    def stamp_or_now(self, stamp: Time) -> float:
        return to_seconds(stamp) or self.now()

    def is_timely(self, topic: str, stamp: float) -> bool:
        """Whether a stamp is near this node's clock; if not, it says so."""
        now = self.now()
        if now and abs(now - stamp) <= self.common.max_stamp_offset:
            return True
        if not now:
            self._clockless_since = min(self._clockless_since, monotonic())
        if now or monotonic() - self._clockless_since > _CLOCK_GRACE:
            self.warn(
                f"{topic} stamp",
                f"{topic} is stamped {abs(now - stamp):.1f} s {'behind' if stamp < now else 'ahead of'} this node's "
                f"clock: it is stale, or from another clock. use_sim_time is {str(self.common.use_sim_time).lower()} "
                "here; set it alike on all nodes, and keep the computers' clocks in step.",
            )
        return False

    def listen(self, kind: Any, topic: str, callback: Callable[[Any], None], qos: Any = BEST_EFFORT) -> None:
        def guarded(message: Any) -> None:
            try:
                callback(message)
            except BadMessageError as error:
                self.warn(topic, f"dropped a message on {topic}: {error}")

        self.create_subscription(kind, topic, guarded, qos)

    def every(self, seconds: float, callback: Callable[[], None]) -> None:
        """A timer in real time, which runs even if the simulated clock does not."""
        self.create_timer(seconds, callback, clock=self._steady_clock)

    def warn(self, subject: str, text: str) -> None:
        """At most one warning on a subject every few seconds."""
        if monotonic() - self._warned_at.get(subject, -inf) > _WARNING_PERIOD:
            self._warned_at[subject] = monotonic()
            self.get_logger().warning(text)

    def before_exit(self) -> None:
        """Called once, while ROS still works, however the node ends."""

    def _declare(self, params: P) -> P:
        for name, declared in params.declarations.items():
            if not self.has_parameter(name):  # ROS declares use_sim_time itself
                self.declare_parameter(name, getattr(params, name), _descriptor(declared))
        params.update({name: self.get_parameter(name).value for name in params.declarations})
        self._declared.append(params)
        return params

    def _on_set_parameters(self, changes: list[Any]) -> SetParametersResult:
        try:
            checked = [
                (params, params.checked({c.name: c.value for c in changes if c.name in params.declarations}))
                for params in self._declared
            ]
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        for params, values in checked:
            params.update(values)
        return SetParametersResult(successful=True)


def wait_until_delivered(publisher: Any) -> None:
    publisher.wait_for_all_acked(Duration(seconds=0.3))


def _descriptor(declared: Declaration) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=declared.description + (f" [{declared.unit}]" if declared.unit else ""),
        additional_constraints=", ".join(declared.choices),
        read_only=declared.fixed,
        dynamic_typing=True,  # or ROS would refuse 1 where 1.0 was meant
    )
    if isinstance(declared.default, float) and declared.low is not None and declared.high is not None:
        descriptor.floating_point_range = [
            FloatingPointRange(from_value=float(declared.low), to_value=float(declared.high))
        ]
    return descriptor
