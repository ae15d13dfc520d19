"""From a wished-for heading to a command, for all planners but the textbook ones."""

from math import cos, sin, tau

from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose, clamp, wrap
from khepera_nav.inputs.parameters import parameter
from khepera_nav.planners.base import PlannerParameters
from khepera_nav.planners.lookout import Lookout
from khepera_nav.robot.kinematics import Velocity
from khepera_nav.robot.profile import RobotProfile

_TURN_ON_SPOT = 0.8  # rad of heading error
_APPROACH_GAIN = 2.0  # 1/s
_LAG = 0.5  # rad of the sweep's phase by which a robot follows it; ignoring that would amplify the sweep
_LOOK_ANGLE = 0.26
_BLIND_SPEED = 0.35
_BLOCKED_TIME = 1.0
_BACKING_TIME = 0.6
_SWEEP_LENGTH = 1.05  # of the sensors' reach: the nose swings to both sides while an obstacle is in sight


class PilotParameters(PlannerParameters):
    speed: float = parameter(0.235, "Speed on a clear, straight way", unit="m/s", range=(0.001, 10), scale="pace")
    turn_gain: float = parameter(4.0, "Rate of turn for each radian of heading error", unit="1/s", range=(0.1, 50))
    max_turn_rate: float = parameter(2.6, "Faster turns leave gaps between the rays", unit="rad/s", range=(0.1, 50))
    sweep_angle: float = parameter(
        0.17, "The nose swings this far each way, to see between the front rays", unit="rad", range=(0, 0.8)
    )


class Pilot:
    """The front rays diverge, so a thin post dead ahead stays unseen up to contact unless the heading weaves."""

    def __init__(self, robot: RobotProfile, params: PilotParameters) -> None:
        self._params = params
        self._radius = robot.body.radius
        self._sweep_length = _SWEEP_LENGTH * robot.ir.reach
        self._phase = 0.0
        self._forward_sensors = [index for index, (_, direction) in enumerate(robot.ir.rays) if direction.real > 0.5]
        self._nearest = self._comfort = robot.ir.reach * 0.55
        self._lookout = Lookout(robot)
        self._held_at, self._time_held = Pose(), 0.0
        self._backing_time, self._backing_side = 0.0, 1.0

    @property
    def is_backing(self) -> bool:
        return self._backing_time > 0

    def steer(self, seen: Observation, heading: float, distance_left: float) -> Velocity:
        """`heading` is in the robot's frame."""
        params = self._params
        if not self.is_backing and self._is_held(seen):
            self._backing_time, self._backing_side = _BACKING_TIME, -self._backing_side
        if self._backing_time > 0:
            self._backing_time -= seen.dt
            return Velocity(-params.speed / 4, self._backing_side * params.max_turn_rate / 4)

        wave_number = tau / self._sweep_length
        amplitude = params.sweep_angle * min(1.0, 2 * distance_left / self._sweep_length)
        is_blind = self._lookout.has_blind_spot(seen, heading) and amplitude == params.sweep_angle > 0
        if is_blind:
            amplitude = max(amplitude, _LOOK_ANGLE)
        error = heading + amplitude * sin(self._phase - _LAG)
        v = min(self._speed_for(seen) * max(0.0, 1 - (error / _TURN_ON_SPOT) ** 2), _APPROACH_GAIN * distance_left)
        sweep_rate = wave_number * (params.speed if is_blind else v)
        omega = params.turn_gain * error + amplitude * sweep_rate * cos(self._phase)
        self._phase += sweep_rate * seen.dt
        if is_blind:
            v *= _BLIND_SPEED
        return Velocity(v, clamp(omega, -params.max_turn_rate, params.max_turn_rate))

    def _speed_for(self, seen: Observation) -> float:
        """Slower near things, since a corner may jut out beyond the hits on it."""
        nearest = self._comfort
        for index in self._forward_sensors:
            if seen.ranges[index] < nearest:
                nearest = seen.ranges[index]
        self._nearest = min(nearest, self._nearest + self._comfort * seen.dt)
        return self._params.speed * (1 + self._nearest / self._comfort * 2) / 3

    def _is_held(self, seen: Observation) -> bool:
        """Whether the robot has not moved for a while, which means that the guard knows of something in the way."""
        (x, y, theta), held = seen.pose, self._held_at
        # The sweep alone is no movement: the guard lets that through even when the way is shut.
        has_moved = (
            abs(x - held.x) + abs(y - held.y) > self._radius / 20 or abs(wrap(theta - held.theta)) > 2.5 * _LOOK_ANGLE
        )
        self._time_held += seen.dt
        if has_moved or self._time_held > _BLOCKED_TIME:
            self._held_at, self._time_held = seen.pose, 0.0
            return not has_moved
        return False
