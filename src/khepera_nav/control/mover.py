"""Driving a list of moves by odometry: tracking each, settling at its end, and giving up when held back."""

from math import degrees, nan, radians

from khepera_nav.control.inverse_kinematics import end_of, turn_and_drive
from khepera_nav.control.lqr import pose_error
from khepera_nav.control.move_plan import MovePlan
from khepera_nav.control.tracker import CREEP, Tracker, response_time
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose
from khepera_nav.robot.kinematics import STOP, Velocity

_AIM = 0.0002, radians(0.1)
_ACCEPT = 0.003, radians(1.0)  # with room left for what odometry does not know
_SETTLING_TIME = 3.0
_PATIENCE = 1.5
_MOST_CORRECTIONS = 2


class Mover:
    """Each move starts from where the last should have ended, so that their errors do not add up."""

    def __init__(self, plan: MovePlan) -> None:
        robot, speed = plan.robot, plan.speed
        self.state, self.reason = "active", "on its way"
        """It ends as `reached` or `stuck`."""
        self.behaviour = "stopping"
        self.error = Pose(nan, nan, nan)
        """The estimated pose, in the frame of the present move's target."""
        self._robot, self._moves, self._speed = robot, plan.moves, speed
        tick = robot.wheels.tick_angle * robot.wheels.radius
        # Coarse encoders cannot tell as much, and count seldom while the robot creeps.
        self._aim = max(_AIM[0], tick / 2), max(_AIM[1], tick / robot.wheels.base)
        self._accept = max(_ACCEPT[0], 2 * tick), max(_ACCEPT[1], 2 * tick / robot.wheels.base)
        self._patience = _PATIENCE + 2 * tick / (CREEP * speed)
        self._begun = 0

    @property
    def place(self) -> str:
        """The present move, for messages."""
        number, count = max(self._begun, 1), len(self._moves)
        return f"'{self._moves[number - 1]}'" + f" (move {number} of {count})" * (count > 1)

    def step(self, seen: Observation) -> Velocity:
        if self.state != "active":
            return STOP
        if not self._begun:
            self._begin_move(seen.pose)
        elif seen.jumped:
            return self._finish("stuck", f"odometry leapt during {self.place}, so the target is lost")
        self.error = pose_error(seen.pose, self._target)
        command = self._tracker.step(seen.pose, seen.dt)
        if (arc := self._tracker.arc) is None:
            return self._settle(seen)
        if self._is_held_back(seen.dt):
            return self._give_up()
        self.behaviour = "turning" if not arc.length else "curving" if arc.turn else "driving"
        return command

    def _begin_move(self, start: Pose) -> None:
        arcs = self._moves[self._begun].arcs(self._robot.wheels.base)
        self._begun += 1
        self._target, self._corrections = end_of(arcs, start), 0
        self._track(Tracker(self._robot, start, arcs, self._speed))

    def _track(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self._best_progress = self._time_no_further = self._time_settling = self._time_still = 0.0

    def _is_held_back(self, dt: float) -> bool:
        self._time_no_further += dt
        if self._tracker.progress > self._best_progress + CREEP * self._speed * _PATIENCE / 4:
            self._best_progress, self._time_no_further = self._tracker.progress, 0.0
        return self._time_no_further > self._patience

    def _settle(self, seen: Observation) -> Velocity:
        """Mend what can be mended on the spot: the error ahead, and that of the heading."""
        self.behaviour = "settling"
        self._time_settling += seen.dt
        ahead, _, turn = pose_error(self._target, seen.pose)
        # A firmware that drives low speeds as pulses would hunt round a fixed aim, so the aim widens.
        share = min(self._time_settling / _SETTLING_TIME, 1.0)
        near, aligned = (aim + share * (accept - aim) for aim, accept in zip(self._aim, self._accept))
        is_there = abs(ahead) <= near and abs(turn) <= aligned
        if not is_there and self._time_settling < _SETTLING_TIME:
            self._time_still = 0.0
            seconds = max(response_time(self._robot), abs(ahead) / self._speed)
            return Velocity(ahead / seconds, turn / seconds)
        is_still = abs(seen.velocity.v) < 0.002 and abs(seen.velocity.omega) < 0.03
        self._time_still = self._time_still + seen.dt if is_still else 0.0
        if self._time_still > 1.5 * self._robot.period or self._time_settling > _SETTLING_TIME + _PATIENCE:
            self._end_move(seen.pose)
        return STOP

    def _end_move(self, pose: Pose) -> None:
        if abs(self.error.position) > self._accept[0] or abs(self.error.theta) > self._accept[1]:
            self._correct(pose)
        elif self._begun < len(self._moves):
            self._begin_move(self._target)
        else:
            self._finish("reached", f"stopped {describe_error(self.error)} from the target, by odometry")

    def _correct(self, pose: Pose) -> None:
        """A short move may end before LQR has worked off an error to the side."""
        self._corrections += 1
        if self._corrections > _MOST_CORRECTIONS:
            self._give_up()
        else:
            rest = pose_error(self._target, pose)
            way = rest.position if abs(rest.position) > self._accept[0] else 0j
            self._track(Tracker(self._robot, pose, turn_and_drive(way, rest.theta), self._speed))

    def _give_up(self) -> Velocity:
        return self._finish("stuck", f"{self.place} got no further, {describe_error(self.error)} from its end")

    def _finish(self, state: str, reason: str) -> Velocity:
        self.state, self.reason, self.behaviour = state, reason, "stopping"
        return STOP


def describe_error(error: Pose) -> str:
    return f"{abs(error.position) * 1000:.1f} mm and {degrees(abs(error.theta)):.1f}°"
