"""What a planner or the guard knows at one moment: each IR reading, placed at the pose of its own time."""

from collections import deque
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from khepera_nav.geometry import Pose, Vector, unit, wrap
from khepera_nav.robot.kinematics import Velocity
from khepera_nav.robot.profile import RobotProfile

_LONGEST_STEP = 0.25


class Observation(NamedTuple):
    stamp: float
    dt: float
    """Seconds since the last observation; a silence counts as a short step."""
    pose: Pose
    velocity: Velocity
    ranges: Sequence[float]
    """Metres from each sensor, in the profile's order: inf for nothing seen, NaN for not known."""
    hits: list[Vector]
    """Where the rays ended on something, in the pose's frame."""
    jumped: bool = False
    """The pose has leapt, as after a reset, so whatever was remembered is misplaced."""
    ambient: Sequence[int] | None = None
    """The light sensors' raw values, for a planner that sets `uses_ambient`; None if there are none of this moment."""


class Observer:
    """Pairs ranges with odometry by their stamps, whichever arrives first."""

    def __init__(self, robot: RobotProfile) -> None:
        self._rays = robot.ir.rays
        self._very_near = robot.ir.min_range / 2
        self._period = robot.period
        self._top_speed, self._half_base = robot.wheels.top_speed, robot.wheels.base / 2
        self._poses: deque[tuple[float, Pose, Velocity]] = deque(maxlen=128)
        self._waiting: deque[tuple[float, Sequence[float]]] = deque(maxlen=4)
        self._ambient: deque[tuple[float, Sequence[int]]] = deque(maxlen=16)
        self._heading_variance, self._was_reset = 0.0, False
        self._last: Observation | None = None

    def add_odometry(
        self, stamp: float, pose: Pose, velocity: Velocity, heading_variance: float = 0.0
    ) -> list[Observation]:
        # A reset near the start is too small a leap to notice, but dead reckoning never grows surer otherwise.
        if heading_variance < self._heading_variance / 2 and abs(pose.position) < 2 * self._top_speed * self._period:
            self._was_reset = True
        self._heading_variance = heading_variance
        if self._poses and stamp < self._poses[-1][0]:  # time went back
            self._poses.clear()
            self._waiting = deque((item for item in self._waiting if item[0] <= stamp + _LONGEST_STEP), maxlen=4)
        self._poses.append((stamp, pose, velocity))
        return self._release() if self._waiting else []

    def add_ranges(self, stamp: float, ranges: Sequence[float]) -> list[Observation]:
        if self._waiting and stamp <= self._waiting[-1][0]:
            self._waiting.clear()
        self._waiting.append((stamp, ranges))
        return self._release() if self._poses else []

    def add_ambient(self, stamp: float, values: Sequence[int]) -> None:
        """Give them before the ranges of the same moment, which do not wait for them."""
        if self._ambient and stamp < self._ambient[-1][0]:
            self._ambient.clear()
        self._ambient.append((stamp, values))

    def _release(self) -> list[Observation]:
        # Odometry from just before the ranges will do; odometry a whole period old is about to be replaced.
        horizon = self._poses[-1][0] + 0.8 * self._period
        ready = []
        while self._waiting and self._waiting[0][0] <= horizon:
            stamp, ranges = self._waiting.popleft()
            if state := self._state_at(stamp):
                self._last = self._observe(stamp, *state, ranges)
                ready.append(self._with_ambient(self._last) if self._ambient else self._last)
        return ready

    def _with_ambient(self, seen: Observation) -> Observation:
        stamp, values = min(self._ambient, key=lambda reading: abs(reading[0] - seen.stamp))
        return seen._replace(ambient=values) if abs(stamp - seen.stamp) < 1.5 * self._period else seen

    def _state_at(self, stamp: float) -> tuple[Pose, Velocity] | None:
        later_stamp, later, velocity = self._poses[-1]
        if stamp == later_stamp:
            return later, velocity
        if stamp < later_stamp:
            for earlier_stamp, earlier, earlier_velocity in reversed(self._poses):
                if earlier_stamp == stamp:
                    return earlier, earlier_velocity
                if earlier_stamp < stamp:
                    if later_stamp - earlier_stamp > 2 * _LONGEST_STEP:
                        return None  # the encoders were silent: nobody knows where the robot was
                    return earlier.towards(later, (stamp - earlier_stamp) / (later_stamp - earlier_stamp)), velocity
                later_stamp, later, velocity = earlier_stamp, earlier, earlier_velocity
        ahead = stamp - later_stamp
        if ahead < -self._period:
            return None
        return later.after_arc(velocity.v * ahead, velocity.omega * ahead), velocity

    def _observe(self, stamp: float, pose: Pose, velocity: Velocity, ranges: Sequence[float]) -> Observation:
        if -inf in ranges:
            ranges = [self._very_near if distance == -inf else distance for distance in ranges]
        position, rotation = complex(pose.x, pose.y), unit(pose.theta)
        hits = [
            position + (origin + distance * direction) * rotation
            for (origin, direction), distance in zip(self._rays, ranges)
            if distance < inf
        ]
        if (last := self._last) is None:
            return Observation(stamp, self._period, pose, velocity, ranges, hits)
        elapsed = stamp - last.stamp if stamp >= last.stamp else self._period
        before = last.pose
        wheel_travel = (
            abs(position - complex(before.x, before.y)) + abs(wrap(pose.theta - before.theta)) * self._half_base
        )
        jumped = wheel_travel > self._top_speed * (1.5 * elapsed + 2 * self._period)
        jumped, self._was_reset = jumped or self._was_reset, False
        dt = elapsed if elapsed < _LONGEST_STEP else _LONGEST_STEP
        return Observation(stamp, dt, pose, velocity, ranges, hits, jumped)
