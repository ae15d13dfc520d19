"""Lamps as obstacles, ranged through the calibrated light sensors."""

from math import tau

from khepera_nav.estimation.lamp_finder import LampFinder
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, clamp, unit
from khepera_nav.planners.base import Stuck
from khepera_nav.planners.potential_field.forces import FieldParameters
from khepera_nav.robot.profile import RobotProfile

_RIM = [unit(tau * index / 16) for index in range(16)]


class LampObstacles:
    """Each lamp is a disc. All points are in the robot's frame."""

    def __init__(self, robot: RobotProfile, params: FieldParameters) -> None:
        if robot.ambient is None:
            raise Stuck(f"avoid_lamps needs light sensors, but the profile '{robot.name}' has no `ambient` section")
        self._finder, self._params, self._body = LampFinder(robot, params), params, robot.body.radius
        self._light: list[float] = []
        self._lamps: list[Vector] = []
        self._discs: list[tuple[Vector, float]] = []

    def update(self, seen: Observation) -> None:
        if seen.ambient is not None:
            before, self._light = self._light, self._finder.light_in(seen.ambient)
            confirmed = list(map(min, self._light, before or self._light))  # an outlier is no lamp
            self._lamps = [seen.pose.to_world(lamp.position) for lamp in self._finder.lamps(confirmed)]
        centres = map(seen.pose.to_local, self._lamps)
        # From inside a disc, its rim would push the robot towards the lamp.
        self._discs = [(at, clamp(abs(at) - self._body, 0.0, self._params.lamp_radius)) for at in centres if at]

    def nearest_points(self) -> list[Vector]:
        return [centre * (1 - radius / abs(centre)) for centre, radius in self._discs]

    def rims(self, distance: float) -> list[Vector]:
        """Points round the discs, within a distance of the robot's centre."""
        points = (centre + radius * way for centre, radius in self._discs for way in _RIM)
        return [point for point in points if abs(point) < distance]
