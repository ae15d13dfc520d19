"""What one ring of IR readings says about each particle."""

from collections.abc import Sequence
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from khepera_nav.estimation.known_map import KnownMap, Walls
from khepera_nav.estimation.localisation.belief import THETA, Belief, X, Y
from khepera_nav.geometry import Vector, Vectors, clamp
from khepera_nav.robot.infrared import IrRing
from khepera_nav.robot.response import Response

_GATE = 3.5  # standard deviations
_GAIN_NOISE = 0.05  # of a raw value
_STRAY = 0.15  # the chance that a ray ends on something that the map lacks
_THROUGH = 0.5  # the likelihood of a ray that passes through a mapped wall
_NEAR_MISS = 0.15  # of the reach: such gaps, though gated, teach how rough the map is
_LEARNING_RATE = 0.02
_MOST_PAIRS = 50_000  # of particles and walls; further rays are left out, to keep an update short


class Evidence(NamedTuple):
    """How many rays there were of each kind, averaged over the particles."""

    explained: float
    stray: float
    through_walls: float


class RayModel:
    def __init__(self, ring: IrRing, known_map: KnownMap) -> None:
        self._map = known_map
        self._rays, self._responses, self._reach = ring.rays, ring.responses, ring.reach
        self._sight = max(abs(origin) for origin, _ in self._rays) + ring.max_range
        self._very_near = ring.min_range
        self.roughness = 0.0
        """The variance of the gaps that the sensors' noise does not account for."""

    def walls_in_sight(self, position: Vector, spread: float) -> Walls:
        return self._map.near(position, self._sight + 3 * spread)

    def update(self, belief: Belief, ranges: Sequence[float], walls: Walls, map_error: float) -> Evidence:
        floor = max(map_error**2, self.roughness)
        explained = stray = through_walls = 0.0
        usable = [index for index, length in enumerate(ranges) if length > self._very_near]
        pairs = 0
        for index in sorted(usable, key=ranges.__getitem__):  # the nearest says most
            (origin, direction), length = self._rays[index], ranges[index]
            rotations = np.exp(1j * belief.means[:, THETA])
            origins, directions = belief.positions + origin * rotations, direction * rotations
            doubts = np.sqrt(belief.covariances[:, X, X] + belief.covariances[:, Y, Y] + floor)
            free = min(length, self._reach)
            leeway = _GATE * float(doubts.max()) + _NEAR_MISS * self._reach
            nearby = _near_all(walls, origins + directions * (free / 2), free / 2 + leeway)
            if pairs and pairs + len(belief) * len(nearby.starts) > _MOST_PAIRS:
                break
            pairs += len(belief) * len(nearby.starts)
            share = 0.0
            if length < inf and len(nearby.starts):
                noise = _noise(self._responses[index], length)
                share = self._match(belief, nearby, origins + directions * length, directions, noise, floor)
            explained, stray = explained + share, stray + (length < inf) - share
            if len(nearby.starts) and share < 0.9:
                is_through = nearby.are_crossed(origins, directions * free, 2 * doubts + self._reach / 20)
                through_walls += float(belief.weights @ is_through)
                belief.weigh(np.where(is_through, _THROUGH, 1.0))
        return Evidence(explained, stray, through_walls)

    def _match(
        self, belief: Belief, walls: Walls, ends: Vectors, directions: Vectors, noise: float, floor: float
    ) -> float:
        """Correct and weigh the particles by one hit. Returns the share of them that can explain it."""
        gaps, normals = walls.match(ends, directions)
        swing = (1j * (ends - belief.positions) * normals.conj()).real
        gradients = np.stack([normals.real, normals.imag, swing], axis=1)
        expected = belief.variances_of(gradients) + (noise * (directions * normals.conj()).real) ** 2
        variances = expected + floor
        squares = gaps * gaps / variances
        is_explained = squares < _GATE**2
        if len(belief) == 1 and abs(gaps[0]) < _NEAR_MISS * self._reach:
            excess = min(gaps[0] ** 2, _GATE**2 * variances[0]) - expected[0]
            self.roughness = max(self.roughness + _LEARNING_RATE * float(excess - self.roughness), 0.0)
        belief.correct(gaps, gradients, variances, is_explained)
        belief.weigh((1 - _STRAY) * np.exp(-squares / 2) / np.sqrt(2 * np.pi * variances) + _STRAY / self._reach)
        return float(belief.weights @ is_explained)


def _near_all(walls: Walls, points: Vectors, distance: float) -> Walls:
    middle = complex(points.mean())
    return walls.within(middle, distance + float(np.abs(points - middle).max()))


def _noise(response: Response, distance: float) -> float:
    """Of a range, from the noise of the raw value and the slope of the curve."""
    step = (response.max_range - response.min_range) / 50
    distance = clamp(distance, response.min_range + step, response.max_range - step)
    slope = (response.reading_at(distance - step) - response.reading_at(distance + step)) / (2 * step)
    return sqrt(response.noise**2 + (_GAIN_NOISE * response.reading_at(distance)) ** 2) / max(slope, 1e-9)
