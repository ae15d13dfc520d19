"""Which way each sensor faces, from a turn on the spot beside a flat wall."""

from dataclasses import dataclass
from math import cos, radians, tau

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from khepera_nav.experiments.calibration.ir_readings import Turn
from khepera_nav.geometry import Floats, Vectors
from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.infrared import IrRing

_WIDEST_INCIDENCE = radians(50)  # at a more glancing angle, a real sensor reads less than its curve says
_LEAST_TURN = radians(20)
_LEAST_READINGS_A_SIDE = 3
_USUAL_ERROR = radians(10)  # of a mount; it decides only what the readings leave open
_LARGEST_DOUBT = radians(2)
_LARGEST_CORRECTION = radians(30)
_LARGEST_MISFIT = 0.1  # of the usual range
_SPIKE = 10  # times the usual misfit
_GAIN_NOISE = 0.05
_LEAST_SHARE_ON_WALL = 0.25


@dataclass(frozen=True)
class MountFit:
    corrections: dict[int, float]
    """Radians to add, for each sensor whose readings fix its angle."""
    wall_distance: float
    hits_before: Vectors
    """Where the readings put the wall: x is the distance towards it from the robot's centre, and y runs along it."""
    hits_after: Vectors


def fit_mounts(turn: Turn, ring: IrRing) -> MountFit:
    if np.ptp(np.unwrap(turn.headings)) < _LEAST_TURN:
        raise InputError(f"{turn.path}: the robot hardly turns, which cannot fix any sensor's angle")
    hits = _Hits(turn, ring)
    if len(hits.ranges) < 2 * _LEAST_READINGS_A_SIDE:
        raise InputError(f"{turn.path}: no sensor measures the wall; turn within {ring.reach:.3f} m of it")
    values = np.concatenate([hits.guess_wall(), np.zeros(len(ring.sensors))])
    for _ in range(3):  # which readings are too glancing depends on the answer
        is_used = np.cos(hits.incidences(values)) > cos(_WIDEST_INCIDENCE)
        solution = least_squares(hits.residuals, values, args=(is_used,), loss="soft_l1", x_scale="jac", max_nfev=30)
        values = solution.x

    corrections, incidences = values[2:], np.sin(hits.incidences(values))
    misfits = np.abs(hits.points(values[1], corrections).real - values[0])
    if (
        is_used.mean() < _LEAST_SHARE_ON_WALL
        or np.abs(corrections).max() > _LARGEST_CORRECTION
        or np.median(misfits[is_used]) > _LARGEST_MISFIT * np.median(hits.ranges)
    ):
        raise InputError(
            f"{turn.path}: the readings do not lie on one flat wall. Check that theta is in radians anticlockwise, "
            "that nothing else is in sight, that the sensors are in order, and that their curves are calibrated"
        )
    covariance = np.linalg.pinv(solution.jac.T @ solution.jac)
    fixed = {}
    for sensor, correction in enumerate(corrections.tolist()):
        own = incidences[is_used & (hits.sensors == sensor)]
        is_swept = min(np.sum(own < -0.1), np.sum(own > 0.1)) >= _LEAST_READINGS_A_SIDE
        if is_swept and covariance[2 + sensor, 2 + sensor] < _LARGEST_DOUBT**2:
            fixed[sensor] = correction
    if not fixed:
        raise InputError(
            f"{turn.path}: these readings cannot fix any sensor's angle; "
            "turn a whole circle, in small steps, nearer to the wall"
        )
    applied = np.array([fixed.get(sensor, 0.0) for sensor in range(len(corrections))])
    is_shown = is_used & (misfits <= _SPIKE * np.median(misfits[is_used]))
    before, after = (hits.points(values[1], angles)[is_shown] for angles in (0 * applied, applied))
    return MountFit(fixed, float(values[0]), before, after)


class _Hits:
    """The readings that give a range. The unknowns are the wall's distance, its bearing, and each correction."""

    def __init__(self, turn: Turn, ring: IrRing) -> None:
        responses, rows = ring.responses, []
        reaches = [response.reach for response in responses]
        for sensor, heading, raw in zip(turn.sensors.tolist(), turn.headings.tolist(), turn.raw.tolist()):
            response = responses[sensor]
            distance = response.distance_at(raw)
            if response.distance_at(ring.max_value) < distance < reaches[sensor]:
                scatter = np.hypot(response.noise, _GAIN_NOISE * raw)
                doubt = (response.distance_at(raw - scatter) - response.distance_at(raw + scatter)) / 2
                rows.append((sensor, heading, distance, max(doubt, 1e-5)))
        sensors, self._headings, self.ranges, self._doubts = np.reshape(rows, (-1, 4)).T
        self.sensors = sensors.astype(int)
        self._origins = np.array([sensor.origin for sensor in ring.sensors])[self.sensors]
        self._facings = np.array([sensor.facing for sensor in ring.sensors])[self.sensors]

    def points(self, bearing: float, corrections: Floats) -> Vectors:
        rays = self.ranges * np.exp(1j * (self._facings + corrections[self.sensors]))
        return np.asarray((self._origins + rays) * np.exp(1j * (self._headings - bearing)))

    def guess_wall(self) -> Floats:
        """It lies where the hits are, on average."""
        unturned = np.zeros(self.sensors.max() + 1)
        bearing = float(np.angle(self.points(0.0, unturned).sum()) % tau)
        return np.array([np.median(self.points(bearing, unturned).real), bearing])

    def incidences(self, values: Floats) -> Floats:
        return np.asarray(self._headings - values[1] + self._facings + values[2:][self.sensors])

    def residuals(self, values: Floats, is_used: NDArray[np.bool_]) -> Floats:
        """Along each ray, in standard deviations of its range."""
        across = self.points(values[1], values[2:]).real - values[0]
        along = across / np.maximum(np.cos(self.incidences(values)), 0.1)
        return np.concatenate([(along / self._doubts)[is_used], values[2:] / _USUAL_ERROR])
