"""From true distances and wheel angles to what the hardware would report."""

from collections import deque
from collections.abc import Sequence
from random import Random

from khepera_nav.robot.kinematics import wrap_count
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.backend import Readings, clock_at
from khepera_nav.sim.noise import Noise


class Sensors:
    def __init__(self, robot: RobotProfile, noise: Noise, random: Random) -> None:
        self._ring = robot.ir
        self._tick_angle = robot.wheels.tick_angle
        self._counter_bits = robot.wheels.counter_bits
        self._period = robot.period
        self._noise = noise
        self._random = random
        self._is_ir_noisy = bool(noise.ir_gain or noise.ir_counts or noise.ir_spikes)
        self._empty = min(round(robot.ir.reading_at(robot.ir.max_range)), robot.ir.max_value)
        self._delay = noise.delay_steps(robot.period)
        self._in_transit: deque[Readings] = deque()

    def sample(self, step: int, left_angle: float, right_angle: float, distances: Sequence[float]) -> Readings:
        """Measure at this step, and return what arrives at it."""
        ticks = (
            wrap_count(round(left_angle / self._tick_angle), self._counter_bits),
            wrap_count(round(right_angle / self._tick_angle), self._counter_bits),
        )
        if step == 0:  # the robot has been standing here
            self._in_transit.extend(
                Readings(clock_at(earlier, self._period), ticks, self._ir(distances))
                for earlier in range(-self._delay, 0)
            )
        self._in_transit.append(Readings(clock_at(step, self._period), ticks, self._ir(distances)))
        arrived = self._in_transit.popleft()
        if step and (loss := self._noise.message_loss):
            chance = self._random.random
            return Readings(
                arrived.stamp, None if chance() < loss else arrived.ticks, None if chance() < loss else arrived.ir
            )
        return arrived

    def _ir(self, distances: Sequence[float]) -> list[int]:
        ring = self._ring
        if self._is_ir_noisy:
            return [min(max(round(self._disturbed(ring.reading_at(d))), 0), ring.max_value) for d in distances]
        far, empty = ring.max_range, self._empty
        return [empty if d >= far else min(round(ring.reading_at(d)), ring.max_value) for d in distances]

    def _disturbed(self, value: float) -> float:
        noise, random = self._noise, self._random
        if random.random() < noise.ir_spikes:
            return random.uniform(0, self._ring.max_value)
        return value * random.gauss(1, noise.ir_gain) + random.gauss(0, noise.ir_counts)
