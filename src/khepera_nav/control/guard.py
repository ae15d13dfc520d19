"""The guard slows or stops any command that would hit something sensed."""

from khepera_nav.control.swept_body import SweptBody
from khepera_nav.control.wheel_limiter import SILENCE_TIMEOUT
from khepera_nav.estimation.hit_memory import HitMemory
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.robot.kinematics import STOP, Velocity
from khepera_nav.robot.profile import RobotProfile


class GuardParameters(Parameters):
    enabled: bool = parameter(True, "Off, commands pass unchanged. Silent sensors still stop the robot")
    clearance: float = parameter(
        0.01, "Gap kept all round the body; half of it when turning or backing", unit="m", range=(0, 1), scale="size"
    )
    stop_distance: float = parameter(
        0.026, "Further gap kept in the direction of travel", unit="m", range=(0, 1), scale="size"
    )
    reaction_time: float = parameter(
        0.4, "The robot goes no faster than would use up its free way in this time", unit="s", range=(0.05, 5)
    )
    sensor_timeout: float = parameter(
        SILENCE_TIMEOUT, "The robot stops when IR or odometry falls silent for this long", unit="s", range=(0.02, 5)
    )


class Guard:
    def __init__(self, robot: RobotProfile, params: GuardParameters) -> None:
        self.params = params
        self.action = "clear"
        """What it did to the last command: `clear`, `slowed`, `turning` (on the spot instead) or `stopped`."""
        self._wheels = robot.wheels
        self._wary_speed = robot.wheels.top_speed * 0.55
        self._velocity = STOP
        self._body = SweptBody(robot.body)
        self._radius = robot.body.radius
        # A sensor reads the same for all that is very near, so the robot must stop before it relies on that.
        self._very_near = robot.ir.min_range / 2
        self._memory = HitMemory(robot, spacing=self._radius / 10)

    def observe(self, seen: Observation) -> None:
        self._memory.update(seen)
        self._velocity = seen.velocity

    def limit(self, command: Velocity) -> Velocity:
        """The command, slowed along its own curve. If the way is shut, only its turn is kept."""
        self.action = "clear"
        if not self.params.enabled or command == STOP:
            return command
        v, omega = feasible = self._wheels.within_limit(command)
        if v < -self._wary_speed and any(hit.real < 0 for hit in self._memory.around(2 * self._radius)):
            # Few sensors look back, so a wall beside the tail may slant into the way unseen.
            v, omega = feasible = Velocity(-self._wary_speed, omega * self._wary_speed / -v)
            self.action = "slowed"
        params, present = self.params, self._velocity
        kept = max(params.stop_distance, self._very_near)
        hits = self._memory.around(
            self._radius + params.clearance + kept + max(abs(v), abs(present.v)) * params.reaction_time
        )
        if not hits:
            return feasible
        share = self._safe_share(hits, v, omega, kept)
        # Motors lag, so the robot keeps to its present curve for a moment, whatever it is told.
        if v * present.v > 0 and share > 0 and (present_share := self._safe_share(hits, *present, kept)) < 1:
            share = min(share, present_share * present.v / v)
        if share >= 1:
            return feasible
        if share > 0.02:
            self.action = "slowed"
            return Velocity(v * share, omega * share)
        if v and omega and (share := self._safe_share(hits, 0.0, omega, kept)) > 0.02:
            self.action = "turning"
            return Velocity(0.0, omega * share)
        self.action = "stopped"
        return STOP

    def _safe_share(self, hits: list[Vector], v: float, omega: float, kept: float) -> float:
        """The share of this velocity at which the robot would stop `kept` short of the hits in its reaction time."""
        params = self.params
        clearance = params.clearance if v > 0 else params.clearance / 2
        spare_time = kept / max(abs(v), abs(omega) * self._radius) if v else 0.0
        free_time = self._body.time_to_contact(hits, v, omega, params.reaction_time + spare_time, clearance)
        return min((free_time - spare_time) / params.reaction_time, 1.0)
