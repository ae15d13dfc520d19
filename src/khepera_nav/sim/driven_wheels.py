"""Wheel commands to the drivetrain's voltages, as a robot's firmware makes them."""

from math import ceil, inf

from khepera_nav.geometry import clamp
from khepera_nav.robot.dynamics import Dynamics, SpeedGains
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.drivetrain import Drivetrain, loads

LOOP_PERIOD = 0.001
_BANDWIDTH = 50.0  # rad/s


class SpeedLoop:
    """One wheel's PI controller."""

    def __init__(self, gains: SpeedGains, max_voltage: float, dt: float) -> None:
        self._proportional, self._integral_step = gains.proportional, gains.integral * dt
        self._max_voltage = max_voltage
        self._integral = 0.0

    def voltage(self, wanted: float, rate: float) -> float:
        error, top = wanted - rate, self._max_voltage
        if not wanted:  # what it has gathered would keep the wheel creeping
            self._integral = 0.0
        elif abs(self._proportional * error + self._integral) < top or error * self._integral < 0:  # no wind-up
            self._integral = clamp(self._integral + self._integral_step * error, -top, top)
        return clamp(self._proportional * error + self._integral, -top, top)


def speed_gains(robot: RobotProfile, dynamics: Dynamics) -> SpeedGains:
    """The profile's, or those that cancel the wheel's own time constant and leave a lag of 1 / bandwidth."""
    if dynamics.speed_gains:
        return dynamics.speed_gains
    motor, (light, heavy) = dynamics.motor, sorted(loads(robot, dynamics))
    bandwidth = min(_BANDWIDTH, motor.resistance / (4 * motor.inductance) if motor.inductance else inf)
    inertia = min(heavy.inertia, 4 * light.inertia)  # one gain serves both driving ahead and turning
    damping = motor.damping + min(light.damping, heavy.damping)
    damping = max(damping, inertia * bandwidth / 8)  # or a slow motor would take seconds to make up for friction
    gain = bandwidth / motor.torque_per_volt
    return SpeedGains.construct(proportional=gain * inertia, integral=gain * damping)


class DrivenWheels:
    def __init__(self, robot: RobotProfile, dynamics: Dynamics, period: float) -> None:
        """`period` is the time for which `step` holds its command."""
        self.voltages = (0.0, 0.0)
        self._pieces = ceil(period / LOOP_PERIOD - 1e-9)
        self.drivetrain = Drivetrain(robot, dynamics, period / self._pieces)
        self._max_rate, top = robot.wheels.max_rate, dynamics.motor.max_voltage
        self._volts_per_rate = top / self._max_rate
        gains = speed_gains(robot, dynamics)
        self._loops = [SpeedLoop(gains, top, period / self._pieces) for _ in range(2) if dynamics.drive == "speed"]

    @property
    def angles(self) -> tuple[float, float]:
        return self.drivetrain.angles

    def step(self, command: WheelRates) -> tuple[float, float]:
        """The angles turned in one period."""
        drivetrain, loops, before = self.drivetrain, self._loops, self.angles
        left, right = (clamp(rate, -self._max_rate, self._max_rate) for rate in command)
        self.voltages = left * self._volts_per_rate, right * self._volts_per_rate
        for _ in range(self._pieces):
            if loops:
                rates = drivetrain.rates
                self.voltages = loops[0].voltage(left, rates.left), loops[1].voltage(right, rates.right)
            drivetrain.step(*self.voltages)
        return self.angles[0] - before[0], self.angles[1] - before[1]
