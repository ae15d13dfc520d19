"""A lamp in a dark room, and one of the robot's light sensors."""

from collections.abc import Iterator

import numpy as np

from khepera_nav.geometry import Floats, Pose, unit, wrap
from khepera_nav.inputs.errors import InputError, unknown_name
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.report.lab_blocks import Block, Equation, Heading
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.light_sensors import LightSensors
from khepera_nav.sim.noise import NOISE_PRESETS, noise_preset
from khepera_nav.world.model import World

_FAINTEST = 10  # times the noise
_SETTLING = 0.5  # seconds, for a sensor that is slow or late


class LightParameters(Parameters):
    distance: float = parameter(0.18, "From the sensor to the lamp", unit="m", range=(0.02, 5))
    intensity: float = parameter(0.004, "V₀: the lamp saturates a sensor from √V₀ away", unit="m²", range=(1e-5, 10))
    samples: int = parameter(25, "Readings at each place", range=(1, 200))
    noise: str = parameter("realistic", "The noise preset", choices=tuple(NOISE_PRESETS))
    sensor: str = parameter("foremost", "A light sensor's name, or `foremost` for the one that faces most ahead")


class LightBench:
    """The lamp is at the origin and the robot is placed round it, which comes to the same as moving the lamp."""

    def __init__(self, robot: RobotProfile, params: LightParameters, seed: int) -> None:
        if robot.ambient is None:
            raise InputError(f"--robot: {robot.name} has no light sensors: its profile has no `ambient` section")
        self.ambient, self.mounts = robot.ambient, robot.ambient_mounts
        foremost = min(self.mounts, key=lambda mount: abs(wrap(mount.facing)))
        by_name = {"foremost": foremost} | {mount.name: mount for mount in self.mounts}
        if params.sensor not in by_name:
            raise InputError(f"sensor: {unknown_name('sensor', params.sensor, by_name)}")
        self.mount = by_name[params.sensor]
        lamp = {"position": [0, 0], "intensity": params.intensity}
        world = World.parse_obj({"start": [1, 0, 0], "goal": [1, 0], "lamps": [lamp]})
        self._sensors = LightSensors(world, robot, robot.ambient, noise_preset(params.noise), seed)
        self._samples = params.samples
        self._discarded = round(_SETTLING * robot.control_rate)

    def require_visible(self, light: float) -> None:
        if light * abs(self.ambient.span) < _FAINTEST * self.ambient.noise:
            raise InputError("intensity: the lamp is lost in the sensor's noise; brighten it, or move it nearer")

    def read_all(self, pose: Pose) -> Floats:
        """Raw values, by sample and sensor."""
        rows = [self._sensors.read(pose) for _ in range(self._discarded + self._samples)]
        return np.array(rows[self._discarded :], dtype=float)

    def read(self, distance: float, angle: float = 0.0) -> Floats:
        """The chosen sensor's raw values, with the lamp that far from it and that far off its axis."""
        lamp = self.mount.origin + distance * unit(self.mount.facing + angle)
        return self.read_all(Pose(-lamp.real, -lamp.imag, 0.0))[:, self.mounts.index(self.mount)]

    def theory(self) -> Iterator[Block]:
        ambient = self.ambient
        yield Heading("The model")
        yield (
            r"A lamp of intensity $V_0$, at a distance $d$ and an angle $\varphi$ off a sensor's axis, gives it the "
            f"light $E$, and none from behind. The raw value $z$ goes from $z_0$ = {ambient.dark_value} in the dark to "
            f"$z_1$ = {ambient.saturated_value} in saturation."
        )
        yield Equation(r"E = \dfrac{V_0\,\cos\,\varphi}{d^2},", r"z = z_0 + (z_1 - z_0)\,\min(E,\ 1)")
