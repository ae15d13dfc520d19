"""One sensor's curve and noise, from raw values at known distances."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import nnls

from khepera_nav.experiments.calibration.ir_readings import Indices
from khepera_nav.geometry import Floats
from khepera_nav.robot.response import CERTAIN_SIGMAS, Curve, Response

_LEAST_DISTANCES = 3
_MOST_DISTANCES = 40
_LEAST_REPEATS = 6  # fewer say too little of the noise to lower the profile's
_LEAST_NOISE = 0.5
_LEAST_FALL = 0.05  # counts from row to row, since a profile's table may have no flat part
_SPIKE_SIGMAS = 6.0
_SIGMA_PER_MEDIAN_DEVIATION = 1.4826


class CurveError(Exception):
    """Why the readings give no curve."""


def fit_response(distances: Floats, raw: Floats, before: Response) -> Response:
    knots, groups = _grouped(distances)
    if len(knots) < _LEAST_DISTANCES:
        raise CurveError(f"needs readings at {_LEAST_DISTANCES} distances or more, but has {len(knots)}")
    levels = np.array([np.median(raw[groups == group]) for group in range(len(knots))])
    # Nearer than its peak a sensor is saturated, or folds back as a Sharp does.
    peak = int(np.flatnonzero(levels == levels.max())[-1])
    if peak > len(knots) - _LEAST_DISTANCES:
        raise CurveError("its raw values do not fall with distance; is it dead?")
    falling = _falling(levels[peak:], np.bincount(groups)[peak:])
    table = _smoothed(knots[peak:], falling)
    far = np.arange(len(knots)) >= peak + 2 * (len(knots) - peak) // 3
    noise = _noise(distances[far[groups]], raw[far[groups]], groups[far[groups]], table, before.noise)
    response = Response(Curve(table=table), before.min_range, table[-1][0], noise)
    if table[0][1] <= response.threshold(CERTAIN_SIGMAS):
        raise CurveError(f"its raw values never rise above its noise of {noise:g} counts; is it dead?")
    return response


def _grouped(distances: Floats) -> tuple[Floats, Indices]:
    """The distances of the table's rows, and the row to which each reading belongs."""
    knots, groups = np.unique(distances, return_inverse=True)
    if len(knots) > _MOST_DISTANCES:
        groups = groups * _MOST_DISTANCES // len(knots)
        knots = np.array([np.median(distances[groups == group]) for group in range(_MOST_DISTANCES)])
    return knots, groups


def _falling(levels: Floats, counts: Indices) -> Floats:
    """Isotonic regression, as a sum of falls that are not negative. Humble's SciPy has no function for it."""
    sums, weights = np.triu(np.ones((len(levels), len(levels)))), np.sqrt(counts)
    return np.asarray(sums @ nnls(sums * weights[:, None], levels * weights, maxiter=100 * len(levels))[0])


def _smoothed(knots: Floats, levels: Floats) -> list[list[float]]:
    """With a row between each two, since straight lines would cut across so bent a curve."""
    distances = np.unique(np.round([*knots, *(knots[1:] + knots[:-1]) / 2], 6))
    values = np.maximum(np.expm1(PchipInterpolator(knots, np.log1p(levels))(distances)), 0)
    for row in reversed(range(len(values) - 1)):
        values[row] = max(values[row], values[row + 1] + _LEAST_FALL)
    return [[distance, round(value, 2)] for distance, value in zip(distances.tolist(), values.tolist())]


def _noise(distances: Floats, raw: Floats, groups: Indices, table: list[list[float]], before: float) -> float:
    """The scatter of the far readings. It includes drift from sweep to sweep, which also looks like an obstacle."""
    knots, levels = np.transpose(table)
    deviations = np.abs(raw - np.interp(distances, knots, levels))
    typical = max(_SIGMA_PER_MEDIAN_DEVIATION * float(np.median(deviations)), before)
    kept = deviations[deviations < _SPIKE_SIGMAS * typical]
    repeats = len(kept) - len(np.unique(groups))
    noise = float(np.sqrt(np.sum(kept**2) / max(repeats, 1)))
    return round(max(noise, _LEAST_NOISE if repeats >= _LEAST_REPEATS else before), 1)
