"""What lies between Gazebo's perfect joints and rays and a robot's commands and readings."""

from collections import deque
from collections.abc import Sequence
from random import Random

from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.backend import Readings
from khepera_nav.sim.noise import Noise
from khepera_nav.sim.sensors import Sensors
from khepera_nav.sim.wheels import simulated_wheels


class Hardware:
    """Slip and wrong wheel sizes are added to what the joints are told, and hidden again from the encoders."""

    def __init__(self, robot: RobotProfile, noise: Noise, seed: int) -> None:
        self._noise, self._period = noise, robot.period
        self._random = Random(seed)
        self._sensors = Sensors(robot, noise, self._random, seed)
        self._wheels = simulated_wheels(robot, noise)
        self._grip = 1.0, 1.0  # how far each wheel really gets, as a share
        self._joints: tuple[float, float] | None = None
        self._left_angle = self._right_angle = 0.0
        self._samples = 0
        self._delay = noise.delay_steps(robot.period)
        self._stamps: deque[float] = deque(maxlen=self._delay + 1)

    def joint_rates(self, command: WheelRates) -> WheelRates:
        """For the next control period."""
        noise, gauss = self._noise, self._random.gauss
        self._grip = (1 + noise.left_wheel_error) * gauss(1, noise.slip), gauss(1, noise.slip)
        left, right = (turned / self._period * grip for turned, grip in zip(self._wheels.step(command), self._grip))
        return WheelRates(*_with_turn_scaled(left, right, 1 / (1 + noise.wheel_base_error)))

    def sense(
        self,
        now: float,
        left_joint: float,
        right_joint: float,
        distances: Sequence[float],
        ambient: Sequence[int] | None = None,
    ) -> Readings:
        """Once a control period."""
        before, self._joints = self._joints or (left_joint, right_joint), (left_joint, right_joint)
        left, right = _with_turn_scaled(
            left_joint - before[0], right_joint - before[1], 1 + self._noise.wheel_base_error
        )
        self._left_angle += left / self._grip[0]
        self._right_angle += right / self._grip[1]
        arrived = self._sensors.sample(self._samples, (self._left_angle, self._right_angle), distances, ambient)
        # Sensors counts whole periods, which a Gazebo that runs by itself does not keep to.
        if not self._samples:
            self._stamps.extend(round(now - back * self._period, 9) for back in range(self._delay, 0, -1))
        self._stamps.append(now)
        self._samples += 1
        return arrived._replace(stamp=self._stamps[0])


def _with_turn_scaled(left: float, right: float, factor: float) -> tuple[float, float]:
    ahead, turn = (left + right) / 2, factor * (right - left) / 2
    return ahead - turn, ahead + turn
