"""Unicycle commands to wheel rates, within limits that keep the curve."""

from math import inf

from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.robot.kinematics import Velocity, WheelRates
from khepera_nav.robot.profile import RobotProfile

SILENCE_TIMEOUT = 0.22
"""Long enough to ride out three lost messages at 20 Hz, and short enough to stop the wheels within 0.3 s."""


class WheelParameters(Parameters):
    max_wheel_speed: float = parameter(
        0.315, "Top speed of a wheel's rim; never above the profile's", unit="m/s", range=(0.001, 10), scale="speed"
    )
    max_acceleration: float = parameter(
        1.2, "How fast a wheel's rim may speed up", unit="m/s²", range=(0.001, 1000), scale="speed"
    )
    command_timeout: float = parameter(
        SILENCE_TIMEOUT, "The wheels stop when commands fall silent for this long", unit="s", range=(0.02, 5)
    )


class WheelLimiter:
    """Both wheels are scaled by one factor. Slowing down is never limited, because the guard counts on it."""

    def __init__(self, robot: RobotProfile, params: WheelParameters) -> None:
        self.params = params
        self.rates = WheelRates()
        self._wheels = robot.wheels
        self._period = robot.period
        self._stamp = -inf

    def stop(self) -> WheelRates:
        self.rates = WheelRates()
        return self.rates

    def limit(self, command: Velocity, stamp: float) -> WheelRates:
        wheels, params = self._wheels, self.params
        dt, self._stamp = stamp - self._stamp, stamp
        if not 0 <= dt <= params.command_timeout:
            dt = self._period
        left, right = wheels.rates(command)
        top = min(wheels.max_rate, params.max_wheel_speed / wheels.radius)
        gain = params.max_acceleration / wheels.radius * dt
        factor = 1.0
        for wanted, present in ((left, self.rates.left), (right, self.rates.right)):
            allowed = gain + abs(present) if wanted * present > 0 else gain
            if allowed > top:
                allowed = top
            if abs(wanted) * factor > allowed:
                factor = allowed / abs(wanted)
        self.rates = WheelRates(left * factor, right * factor)
        return self.rates
