"""How the wheels follow their commands."""

from math import exp
from typing import Protocol

from khepera_nav.geometry import clamp
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.noise import Noise


class SimulatedWheels(Protocol):
    @property
    def angles(self) -> tuple[float, float]:
        """How far each wheel has turned in all."""

    def step(self, command: WheelRates) -> tuple[float, float]:
        """The angles turned in one period."""


class LaggingWheels:
    """Each rate follows its command with a first-order lag, integrated exactly."""

    def __init__(self, max_rate: float, lag: float, period: float) -> None:
        self.angles = self._rates = (0.0, 0.0)
        self._max_rate, self._lag, self._period = max_rate, lag, period
        self._remaining = exp(-period / lag) if lag else 0.0

    def step(self, command: WheelRates) -> tuple[float, float]:
        top, remaining = self._max_rate, self._remaining
        left, right = clamp(command[0], -top, top), clamp(command[1], -top, top)
        left_error, right_error = self._rates[0] - left, self._rates[1] - right
        self._rates = left + left_error * remaining, right + right_error * remaining
        left = left * self._period + left_error * self._lag * (1 - remaining)
        right = right * self._period + right_error * self._lag * (1 - remaining)
        self.angles = self.angles[0] + left, self.angles[1] + right
        return left, right


def simulated_wheels(robot: RobotProfile, noise: Noise) -> SimulatedWheels:
    """A profile's motors take the place of the preset's lag."""
    if robot.dynamics is None:
        return LaggingWheels(robot.wheels.max_rate, noise.motor_lag, robot.period)
    from khepera_nav.sim.driven_wheels import DrivenWheels  # it loads scipy

    return DrivenWheels(robot, robot.dynamics, robot.period)
