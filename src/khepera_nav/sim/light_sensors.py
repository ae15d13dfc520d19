"""From the robot's true pose to what its light sensors would report."""

from collections.abc import Sequence
from random import Random

from khepera_nav.geometry import Pose, clamp
from khepera_nav.robot.light import AmbientSensors
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.imperfect_sensor import imperfect_sensors
from khepera_nav.sim.lighting import Lighting
from khepera_nav.sim.noise import Noise
from khepera_nav.sim.scene import Surface
from khepera_nav.world.model import World


class LightSensors:
    def __init__(self, world: World, robot: RobotProfile, ambient: AmbientSensors, noise: Noise, seed: int) -> None:
        mounts = robot.ambient_mounts
        self._ambient, self._noise = ambient, noise
        self._lighting = Lighting(world, mounts)
        self._random = Random(f"{seed}/ambient")  # so that a lamp changes nothing for a planner that ignores it
        self._imperfect = imperfect_sensors(
            mounts, ambient.errors, robot.period, ambient.dark_value, ambient.max_value, f"{seed}/ambient"
        )

    def read(self, pose: Pose, moving: Sequence[Surface] = ()) -> list[int]:
        """Once a control period."""
        ambient = self._ambient
        values = [ambient.reading_at(light) for light in self._lighting.light_at(pose, moving)]
        if self._imperfect:
            values = [sensor.read(value) for sensor, value in zip(self._imperfect, values)]
        return [round(clamp(self._disturbed(value), 0, ambient.max_value)) for value in values]

    def _disturbed(self, value: float) -> float:
        """As the IR values are, which come from the same receivers."""
        noise, random, dark = self._noise, self._random, self._ambient.dark_value
        if random.random() < noise.ir_spikes:
            return random.uniform(0, self._ambient.max_value)
        return dark + (value - dark) * random.gauss(1, noise.ir_gain) + random.gauss(0, noise.ir_counts)


def light_sensors(world: World, robot: RobotProfile, noise: Noise, seed: int) -> LightSensors | None:
    """Without a lamp there is nothing to measure, and no time is spent on it."""
    return LightSensors(world, robot, robot.ambient, noise, seed) if robot.ambient and world.lamps else None
