"""Where the lamps are, from one reading of the light sensors."""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

from khepera_nav.geometry import Vector, wrap
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.robot.light import USUAL_INTENSITY, light_from
from khepera_nav.robot.profile import RobotProfile

_LIT_SIGMAS = 4.0
_WIDEST = 2.1  # rad between the brightest sensor and any other that the same lamp can reach
_RIPPLE = 1.25  # a neighbour that is brighter by more than this sees another lamp
_CORRECTIONS = 3


class LampParameters(Parameters):
    lamp_intensity: float = parameter(
        USUAL_INTENSITY, "V₀ of the lamps, by which light gives range", unit="m²", range=(1e-6, 100)
    )


class Sighting(NamedTuple):
    position: Vector
    """In the robot's frame. Saturated sensors give only the farthest that it can be."""
    sensors: int
    """How many see it. One alone cannot tell a lamp to its side from a farther one."""


class LampFinder:
    def __init__(self, robot: RobotProfile, params: LampParameters) -> None:
        self._params, self._ambient = params, robot.ambient
        mounts = robot.ambient_mounts
        self._mounts = [(mount.origin, mount.direction) for mount in mounts]
        self._facings = [wrap(mount.facing) for mount in mounts]
        self._ring = sorted(range(len(mounts)), key=lambda index: self._facings[index])
        self._faintest = _LIT_SIGMAS * robot.ambient.noise / abs(robot.ambient.span) if robot.ambient else 1.0

    @property
    def sight(self) -> float:
        """The distance from which a lamp stands out from the noise."""
        return sqrt(self._params.lamp_intensity / self._faintest)

    def light_in(self, values: Sequence[int]) -> list[float]:
        """Each sensor's, from 0 to 1."""
        return [self._ambient.light_at(value) for value in values] if self._ambient else []

    def light_from(self, lamp: Vector) -> list[float]:
        """What a lamp at that point of the robot's frame would give."""
        return [min(light_from(lamp, self._params.lamp_intensity, *mount), 1.0) for mount in self._mounts]

    def middle_of(self, light: Sequence[float]) -> Vector:
        """Of the sensors, each weighted by its light."""
        return sum((share * origin for share, (origin, _) in zip(light, self._mounts)), 0j) / sum(light)

    def lamps(self, light: Sequence[float]) -> list[Sighting]:
        """One for each peak of light round the ring, brightest first."""
        left, found = {index for index, share in enumerate(light) if share > self._faintest}, []
        while left:
            group = self._slopes_of(max(sorted(left), key=lambda index: light[index]), light, left)
            left -= set(group)
            found.append(Sighting(self._locate(group, light), len(group)))
        return found

    def _slopes_of(self, peak: int, light: Sequence[float], lit: set[int]) -> list[int]:
        group, place, count = [peak], self._ring.index(peak), len(self._ring)
        for way in (1, -1):
            before = peak
            for step in range(1, count):
                index = self._ring[(place + way * step) % count]
                is_beyond = abs(wrap(self._facings[index] - self._facings[peak])) > _WIDEST and light[index] < 1
                if index not in lit or index in group or is_beyond or light[index] > _RIPPLE * light[before]:
                    break
                group.append(before := index)
        return group

    def _locate(self, group: list[int], light: Sequence[float]) -> Vector:
        """Near a lamp the sensors see it from different places, so the guess is corrected by its own error."""
        lamp = guess = self._as_if_far(group, light)
        for _ in range(_CORRECTIONS if len(group) > 1 else 0):
            expected = self.light_from(lamp)
            if not any(expected[index] for index in group):
                return guess
            lamp *= guess / self._as_if_far(group, expected)
        return lamp

    def _as_if_far(self, group: list[int], light: Sequence[float]) -> Vector:
        """Fit light = g · facing by least squares. Then g points at the lamp, and its size is V₀ / d²."""
        shares = [share if index in group else 0.0 for index, share in enumerate(light)]
        total = sum((share * direction for share, (_, direction) in zip(shares, self._mounts)), 0j)
        count, squares = len(group), sum((self._mounts[index][1] ** 2 for index in group), 0j)
        spread = count**2 - abs(squares) ** 2  # none if the sensors are parallel
        g = 2 * (count * total - squares * total.conjugate()) / spread if spread > 0.1 else total / count
        g = g or self._mounts[group[0]][1]
        return self.middle_of(shares) + g / abs(g) * sqrt(self._params.lamp_intensity / abs(g))
