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
        self._responses, self._top = robot.ir.responses, robot.ir.max_value
        self._tick_angle = robot.wheels.tick_angle
        self._counter_bits = robot.wheels.counter_bits
        self._period = robot.period
        self._noise = noise
        self._random = random
        self._is_ir_noisy = bool(noise.ir_gain or noise.ir_counts or noise.ir_spikes)
        self._empty = [response.reading_at(response.max_range) for response in self._responses]
        self._far = robot.ir.max_range
        self._nothing = [min(round(value), self._top) for value in self._empty]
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
        if min(distances) >= self._far and not self._is_ir_noisy:
            return self._nothing
        values = [
            empty if distance >= response.max_range else response.reading_at(distance)
            for distance, response, empty in zip(distances, self._responses, self._empty)
        ]
        if self._is_ir_noisy:
            values = [max(self._disturbed(value), 0.0) for value in values]
        top = self._top
        return [round(value) if value < top else top for value in values]

    def _disturbed(self, value: float) -> float:
        noise, random = self._noise, self._random
        if random.random() < noise.ir_spikes:
            return random.uniform(0, self._top)
        return value * random.gauss(1, noise.ir_gain) + random.gauss(0, noise.ir_counts)
