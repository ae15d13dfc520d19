"""Moves with the robot and the speed at which to drive them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from khepera_nav.control.inverse_kinematics import Arc, end_of
from khepera_nav.control.moves import Move
from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.profile import RobotProfile

_USUAL_SPEED = 0.12  # of a Khepera III
_LEAST_SPEED = 0.005


@dataclass(frozen=True)
class MovePlan:
    robot: RobotProfile
    moves: Sequence[Move]
    speed: float
    """Of the faster wheel's rim."""

    @property
    def arcs(self) -> list[Arc]:
        return [arc for move in self.moves for arc in move.arcs(self.robot.wheels.base)]

    @property
    def least_duration(self) -> float:
        return sum(arc.longer_travel(self.robot.wheels.base) for arc in self.arcs) / self.speed

    def end_from(self, start: Pose) -> Pose:
        return end_of(self.arcs, start)

    def result(self, error: Pose) -> dict[str, Any]:
        """What was asked, and how far from its end the robot stopped."""
        base = self.robot.wheels.base
        return {
            "speed_m_s": self.speed,
            "target": _rounded(self.end_from(Pose())),
            "position_error_m": round(abs(error.position), 5),
            "heading_error_rad": round(abs(error.theta), 5),
            "moves": [
                {"move": str(move), "wheel_travels_m": [_rounded(arc.wheel_travels(base)) for arc in move.arcs(base)]}
                for move in self.moves
            ],
        }


def default_speed(robot: RobotProfile) -> float:
    return float(f"{_USUAL_SPEED * robot.scales['pace']:.2g}")


def checked_plan(robot: RobotProfile, moves: Sequence[Move], speed: float | None, time_limit: float) -> MovePlan:
    top = robot.wheels.top_speed
    if speed is not None and not _LEAST_SPEED <= speed <= top + 1e-9:
        raise InputError(f"--speed: must be from {_LEAST_SPEED:g} to {top:g} m/s for this robot, but is {speed:g}")
    plan = MovePlan(robot, moves, speed or default_speed(robot))
    if plan.least_duration > time_limit:  # as when someone means millimetres
        raise InputError(
            f"--time-limit: is {time_limit:g} s, but at {plan.speed:g} m/s this needs {plan.least_duration:.1f} s. "
            "Lengths are in metres."
        )
    return plan


def _rounded(values: Sequence[float]) -> list[float]:
    return [round(value, 5) or 0.0 for value in values]
