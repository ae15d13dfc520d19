"""From true distances and wheel angles to what the hardware would report."""

from collections import deque
from collections.abc import Sequence
from random import Random

from khepera_nav.robot.beam import Beam
from khepera_nav.robot.kinematics import wrap_count
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.backend import Readings, clock_at
from khepera_nav.sim.imperfect_sensor import imperfect_sensors
from khepera_nav.sim.noise import Noise

_ONE_RAY = Beam(rays=1, opening_deg=0)


class Sensors:
    def __init__(self, robot: RobotProfile, noise: Noise, random: Random, seed: int) -> None:
        ring = robot.ir
        self.rays = ring.beam.spread(ring.rays) if ring.beam else ring.rays
        """Those whose distances `sample` takes."""
        self._beam = ring.beam or _ONE_RAY
        self._imperfect = imperfect_sensors(ring.sensors, ring.errors, robot.period, 0, ring.max_value, f"{seed}/ir")
        self._is_plain = not (ring.beam or self._imperfect or any(own.curve.inverse_square for own in ring.responses))
        self._responses, self._top = ring.responses, ring.max_value
        self._tick_angle = robot.wheels.tick_angle
        self._counter_bits = robot.wheels.counter_bits
        self._period = robot.period
        self._noise = noise
        self._random = random
        self._is_ir_noisy = bool(noise.ir_gain or noise.ir_counts or noise.ir_spikes)
        self._empty = [response.reading_at(response.max_range) for response in self._responses]
        self._far = ring.max_range
        self._nothing = [min(round(value), self._top) for value in self._empty]
        self._delay = noise.delay_steps(robot.period)
        self._in_transit: deque[Readings] = deque()

    def sample(
        self, step: int, angles: tuple[float, float], distances: Sequence[float], ambient: Sequence[int] | None = None
    ) -> Readings:
        """Measure at this step, and return what arrives at it."""
        ticks = (
            wrap_count(round(angles[0] / self._tick_angle), self._counter_bits),
            wrap_count(round(angles[1] / self._tick_angle), self._counter_bits),
        )
        values = self._plain_ir(distances) if self._is_plain else self._modelled_ir(distances)
        if step == 0:  # the robot has been standing here
            self._in_transit.extend(
                Readings(clock_at(earlier, self._period), ticks, self._reported(values), ambient)
                for earlier in range(-self._delay, 0)
            )
        ir = self._nothing if values is self._empty and not self._is_ir_noisy else self._reported(values)
        self._in_transit.append(Readings(clock_at(step, self._period), ticks, ir, ambient))
        arrived = self._in_transit.popleft()
        if step and (loss := self._noise.message_loss):
            chance = self._random.random
            counts = None if chance() < loss else arrived.ticks
            if chance() < loss:
                return Readings(arrived.stamp, counts, None)
            return Readings(arrived.stamp, counts, arrived.ir, arrived.ambient)
        return arrived

    def _plain_ir(self, distances: Sequence[float]) -> list[float]:
        if min(distances) >= self._far:
            return self._empty
        return [
            empty if distance >= response.max_range else response.reading_at(distance)
            for distance, response, empty in zip(distances, self._responses, self._empty)
        ]

    def _modelled_ir(self, distances: Sequence[float]) -> list[float]:
        beam, count = self._beam, self._beam.rays
        values = [
            beam.reading(response, distances[index * count : (index + 1) * count])
            for index, response in enumerate(self._responses)
        ]
        if self._imperfect:
            return [max(sensor.read(value), 0.0) for sensor, value in zip(self._imperfect, values)]
        return values

    def _reported(self, values: list[float]) -> list[int]:
        if self._is_ir_noisy:
            values = [max(self._disturbed(value), 0.0) for value in values]
        top = self._top
        return [round(value) if value < top else top for value in values]

    def _disturbed(self, value: float) -> float:
        noise, random = self._noise, self._random
        if random.random() < noise.ir_spikes:
            return random.uniform(0, self._top)
        return value * random.gauss(1, noise.ir_gain) + random.gauss(0, noise.ir_counts)
