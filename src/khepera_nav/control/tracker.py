"""Following a chain of arcs by LQR."""

from khepera_nav.control.inverse_kinematics import Arc
from khepera_nav.control.lqr import Costs, lqr_gain, pose_error, regulated
from khepera_nav.geometry import Pose, clamp
from khepera_nav.robot.kinematics import STOP, Velocity
from khepera_nav.robot.profile import RobotProfile

CREEP = 0.05
"""The least share of the speed at which it drives."""
_SPEEDING_UP = 0.5  # seconds from rest to the full speed
_NEGLIGIBLE = 1e-6  # metres of a wheel's travel


def response_time(robot: RobotProfile) -> float:
    """Well above the lag from a command to the reading that shows it, or the robot would overshoot and weave."""
    return 0.25 + 2 * robot.period


def usual_costs(robot: RobotProfile, speed: float) -> Costs:
    """Errors fade in the same time at any speed, so that the same lag is borne at any speed."""
    seconds = 1.5 * response_time(robot)
    return Costs(position=1.5 * speed * seconds, heading=1.0, v=speed, omega=1 / seconds)


class Tracker:
    """The reference keeps abreast of the robot, not of a clock, so the guard may slow it without bending its path.

    Progress is the travel of the faster wheel, which serves for a line and for a turn on the spot alike.
    """

    def __init__(
        self, robot: RobotProfile, start: Pose, arcs: list[Arc], speed: float, costs: Costs | None = None
    ) -> None:
        self.reference = start
        self.progress = 0.0
        self._base, self._period, self._speed = robot.wheels.base, robot.period, speed
        self._braking_distance = speed * response_time(robot)
        self._costs = costs or usual_costs(robot, speed)
        self._arcs = [arc for arc in arcs if arc.longer_travel(self._base) > _NEGLIGIBLE]
        self._pace = 0.0
        self._begin_arc()

    @property
    def arc(self) -> Arc | None:
        """The one that it is on; None at the end."""
        return self._arcs[0] if self._arcs else None

    def step(self, pose: Pose, dt: float) -> Velocity:
        self._keep_abreast(pose)
        if not self._arcs:
            return STOP
        braking = self._pace_at_the_end() + self._travel_left / self._braking_distance
        self._pace = clamp(min(self._pace + dt / _SPEEDING_UP, braking), CREEP, 1.0)
        v, omega = regulated(self._nominal, self._gain, pose_error(pose, self.reference))
        # Scaling v and ω alike changes when the robot gets somewhere, but not where.
        share = self._pace * min(self._speed / (Arc(v, omega).longer_travel(self._base) or self._speed), 1.0)
        return Velocity(v * share, omega * share)

    def _begin_arc(self) -> None:
        if self._arcs:
            self._travel_left = self._arcs[0].longer_travel(self._base)
            self._nominal = self._velocity_on(self._arcs[0])
            self._gain = lqr_gain(self._nominal.v, self._period, self._costs)

    def _velocity_on(self, arc: Arc) -> Velocity:
        seconds = arc.longer_travel(self._base) / self._speed
        return Velocity(arc.length / seconds, arc.turn / seconds)

    def _keep_abreast(self, pose: Pose) -> None:
        """Move the reference along the arc to where it leaves the two wheels the least to make up."""
        while self._arcs:
            (v, omega), error, h = self._nominal, pose_error(pose, self.reference), self._base / 2
            seconds = (error.x * v + h * error.theta * h * omega) / (v**2 + (h * omega) ** 2)
            travel = min(seconds * self._speed, self._travel_left)
            self.reference = self.reference.after_arc(v * travel / self._speed, omega * travel / self._speed)
            self.progress += travel
            self._travel_left -= travel
            if self._travel_left > 0:
                return
            del self._arcs[0]
            self._begin_arc()

    def _pace_at_the_end(self) -> float:
        """Motors lag, so the more the wheels' speeds must change for the next arc, the slower it gets there."""
        if len(self._arcs) == 1:
            return 0.0
        v, omega = self._velocity_on(self._arcs[1])
        change = Arc(v - self._nominal.v, omega - self._nominal.omega).longer_travel(self._base) / self._speed
        return CREEP * (2 / max(change, 0.1)) ** 2
