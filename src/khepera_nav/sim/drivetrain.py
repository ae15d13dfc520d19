"""Two geared DC motors and the body that they move: voltages in, wheel rates out.

Driving ahead and turning are independent linear systems, so each is stepped exactly, however quick the motor. Coulomb
friction is the torque, within its bound, that leaves a wheel at rest at the end of the step, so nothing chatters.
"""

from math import ceil, sqrt
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from khepera_nav.geometry import clamp
from khepera_nav.robot.dynamics import DcMotor, Dynamics
from khepera_nav.robot.kinematics import Velocity, WheelRates
from khepera_nav.robot.profile import RobotProfile

_SHORTEST_STEP = 1e-5


class Load(NamedTuple):
    """What one motor has to turn, as seen at its wheel."""

    inertia: float
    damping: float


def loads(robot: RobotProfile, dynamics: Dynamics) -> tuple[Load, Load]:
    """For driving ahead, M·v̇ + α·v = A·(τ_L + τ_R), and for turning, I·ω̇ + β·ω = B·(τ_R − τ_L)."""
    r, h, mass = robot.wheels.radius, robot.wheels.base / 2, robot.body.mass
    inertia = dynamics.body_inertia or mass * robot.body.radius**2 / 2
    wheel_mass, wheel_inertia = dynamics.wheel_mass, dynamics.wheel_inertia
    a = 1 / (r * (1 + 2 * (wheel_inertia / (mass * r**2) + wheel_mass / mass)))
    b = 1 / (r / h + 2 * (wheel_inertia * h / (inertia * r) + wheel_mass * h * r / inertia))
    rotor = dynamics.motor.gear_ratio**2 * dynamics.motor.rotor_inertia
    ahead, turning = r / (2 * a), r / (2 * h * b)
    return (
        Load(ahead * mass + rotor, ahead * dynamics.linear_damping),
        Load(turning * inertia + rotor, turning * dynamics.angular_damping),
    )


class _Mode:
    """Half the sum, or half the difference, of the two sides."""

    def __init__(self, motor: DcMotor, load: Load, dt: float) -> None:
        # The rates of change of angle, rate and current, from those and from the voltage and friction, which hold.
        system, gear = np.zeros((5, 5)), motor.gear_ratio
        system[0, 1] = 1
        if motor.inductance:
            system[1] = 0, -load.damping - gear**2 * motor.viscous_friction, gear * motor.torque_constant, 0, -1
            system[2] = np.array([0, -gear * motor.back_emf, -motor.resistance, 1, 0]) / motor.inductance
        else:
            system[1] = 0, -load.damping - motor.damping, 0, motor.torque_per_volt, -1
        system[1] /= load.inertia
        step = expm(system * dt)[:3, 1:]
        if not motor.inductance:
            step[2] = (np.array([0, 0, 1, 0]) - gear * motor.back_emf * step[1]) / motor.resistance
        self._rows: list[list[float]] = step.tolist()
        self.compliance = -self._rows[1][3]
        """The rate that a unit of friction takes away in a step."""

    def free_rate(self, rate: float, current: float, voltage: float) -> float:
        """After a step without Coulomb friction."""
        row = self._rows[1]
        return row[0] * rate + row[1] * current + row[2] * voltage

    def advance(self, rate: float, current: float, voltage: float, friction: float) -> list[float]:
        """The angle turned, and the new rate and current."""
        return [a * rate + b * current + c * voltage + d * friction for a, b, c, d in self._rows]


class Drivetrain:
    def __init__(self, robot: RobotProfile, dynamics: Dynamics, dt: float) -> None:
        """`dt` is the time for which `step` holds its voltages."""
        self.rates = WheelRates()
        self.currents = self.angles = (0.0, 0.0)
        self._wheels, motor = robot.wheels, dynamics.motor
        self._max_voltage = motor.max_voltage
        self._friction = motor.gear_ratio * motor.coulomb_friction
        ahead, turning = loads(robot, dynamics)
        self._pieces = ceil(dt / _longest_step(motor, min(ahead.inertia, turning.inertia), dt))
        self._ahead, self._turning = (_Mode(motor, load, dt / self._pieces) for load in (ahead, turning))

    @property
    def velocity(self) -> Velocity:
        (left, right), wheels = self.rates, self._wheels
        return Velocity(wheels.radius * (left + right) / 2, wheels.radius * (right - left) / wheels.base)

    def step(self, left_voltage: float, right_voltage: float) -> None:
        top = self._max_voltage
        voltages = _to_modes(clamp(left_voltage, -top, top), clamp(right_voltage, -top, top))
        for _ in range(self._pieces):
            self._advance(*voltages)

    def _advance(self, voltage_ahead: float, voltage_turning: float) -> None:
        rates, currents = _to_modes(*self.rates), _to_modes(*self.currents)
        ahead, turning = (rates[0], currents[0], voltage_ahead), (rates[1], currents[1], voltage_turning)
        frictions = self._frictions(*_to_sides(self._ahead.free_rate(*ahead), self._turning.free_rate(*turning)))
        friction_ahead, friction_turning = _to_modes(*frictions)
        turned, new_rates, self.currents = map(
            _to_sides, self._ahead.advance(*ahead, friction_ahead), self._turning.advance(*turning, friction_turning)
        )
        # Friction that is short of its bound holds the wheel.
        left = 0.0 if abs(frictions[0]) < self._friction else new_rates[0]
        right = 0.0 if abs(frictions[1]) < self._friction else new_rates[1]
        self.angles = (
            self.angles[0] + (turned[0] if left or self.rates.left else 0.0),
            self.angles[1] + (turned[1] if right or self.rates.right else 0.0),
        )
        self.rates = WheelRates(left, right)

    def _frictions(self, free_left: float, free_right: float) -> tuple[float, float]:
        """Each wheel's friction also moves the other, through the body."""
        ahead, turning, bound = self._ahead.compliance, self._turning.compliance, self._friction
        if not bound or min(ahead, turning) <= 0:
            return 0.0, 0.0
        own, other = (ahead + turning) / 2, (ahead - turning) / 2
        # What would hold both wheels; if one cannot be held, the other's share follows from its bound.
        left = (own * free_left - other * free_right) / (ahead * turning)
        right = clamp((free_right - other * clamp(left, -bound, bound)) / own, -bound, bound)
        return clamp((free_left - other * right) / own, -bound, bound), right


def _longest_step(motor: DcMotor, inertia: float, wanted: float) -> float:
    """An inductance can make the wheel ring, and friction must then be found several times in each swing."""
    stiffness = motor.gear_ratio**2 * motor.torque_constant * motor.back_emf
    if 4 * motor.inductance * stiffness <= inertia * motor.resistance**2:
        return wanted
    return max(sqrt(motor.inductance * inertia / stiffness) / 2, _SHORTEST_STEP)


def _to_modes(left: float, right: float) -> tuple[float, float]:
    return (left + right) / 2, (right - left) / 2


def _to_sides(ahead: float, turning: float) -> tuple[float, float]:
    return ahead - turning, ahead + turning
