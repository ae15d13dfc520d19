"""The light that a world's lamps shed on the robot's sensors."""

from collections.abc import Sequence

import numpy as np
from shapely.geometry import Point

from khepera_nav.geometry import Pose, Vector, Vectors, distances_to_segments, unit
from khepera_nav.robot.light import light_from
from khepera_nav.robot.mount import Mount
from khepera_nav.sim.scene import Surface, surfaces_of
from khepera_nav.world.lamps import Lamp
from khepera_nav.world.model import World


class _Source:
    """A lamp, and the surfaces round it, nearest first. An obstacle that holds the lamp is its shade, and glows."""

    def __init__(self, lamp: Lamp, world: World) -> None:
        self.position, self.intensity = complex(*lamp.position), lamp.intensity
        point = Point(lamp.position)
        opaque = [each for each in world.obstacles if not each.may_reach(self.position, 0) or each.gap_to(point) > 0]
        table = self._table([surface for obstacle in opaque for surface in surfaces_of(obstacle)])
        distances = distances_to_segments(0j, table[0], table[1]) - table[2].real
        order = np.argsort(distances)
        self._surfaces, self._distances = table[:, order], distances[order]

    def shaded(self, points: Vectors, others: Sequence[Surface]) -> list[bool]:
        """Whether anything lies between the lamp and each point."""
        rays = (points - self.position)[:, np.newaxis]
        table = self._surfaces[:, : np.searchsorted(self._distances, np.abs(rays).max())]
        starts, ends, radii = np.hstack([table, self._table(others)]) if others else table
        to_ray, to_edge = rays.conj(), (ends - starts).conj()
        parts_ends = ((starts * to_ray).imag > 0) != ((ends * to_ray).imag > 0)
        parts_ray = (starts * to_edge).imag * ((starts - rays) * to_edge).imag < 0
        meets_disc = distances_to_segments(starts, np.zeros_like(rays), rays) < radii.real
        shaded: list[bool] = ((parts_ends & parts_ray) | meets_disc).any(axis=1).tolist()
        return shaded

    def _table(self, surfaces: Sequence[Surface]) -> Vectors:
        """The starts, ends and radii, as seen from the lamp."""
        table: Vectors = (np.array(surfaces, dtype=complex).reshape(-1, 3) - [self.position, self.position, 0]).T
        return table


class Lighting:
    def __init__(self, world: World, mounts: Sequence[Mount]) -> None:
        self._sources = [_Source(lamp, world) for lamp in world.lamps]
        self._mounts = [(mount.origin, mount.direction) for mount in mounts]

    def light_at(self, pose: Pose, moving: Sequence[Surface] = ()) -> list[float]:
        """On each sensor, from all lamps together; 1 saturates it."""
        position, rotation = pose.position, unit(pose.theta)
        sensors: list[tuple[Vector, Vector]] = [(position + at * rotation, to * rotation) for at, to in self._mounts]
        origins, light = np.array([origin for origin, _ in sensors]), [0.0] * len(sensors)
        for source in self._sources:
            for index, is_shaded in enumerate(source.shaded(origins, moving)):
                if not is_shaded:
                    light[index] += light_from(source.position, source.intensity, *sensors[index])
        return light
