"""The wheel radii and the wheel base that make odometry follow the measured poses."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from khepera_nav.experiments.calibration.odometry_log import OdometryLog, WheelGeometry
from khepera_nav.geometry import Floats
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.table import named_files

_PIECES = 30
_MOST_STEPS = 20  # a few do, unless the data is hopeless
_LEAST_TURN = 0.5  # rad
_LARGEST_WHEEL_MISMATCH = 0.05  # by the counts, unequal wheels make a straight run a gentle curve
_FINEST_MEASUREMENT = 0.001  # m; exact-looking data must not make a weak drive pass for a telling one
_LARGEST_DOUBT = 0.02  # the standard error of a value, as a share of it
_LARGEST_CHANGE = 1.5
_LARGEST_MISFIT = 0.15  # of the size of the figure that was driven
_LARGEST_HEADING_MISFIT = 0.35  # rad
_LARGEST_INFLATION = 10  # of the variance of the radii's ratio, by what the other values leave open

_TANGLED = (
    "these drives cannot tell a wrong wheel base from wrong wheel radii; "
    "add longer ones, and drive both clockwise and anticlockwise"
)
_ONE_SIDED = "the drives turn mostly one way, so the fit may be poor on turns the other way. Add some of those"
_SCALE_KEPT = (
    "every drive was measured only near its start, which cannot show the wheels' mean radius, so that was kept. "
    "Add a straight run to fit it too"
)


@dataclass(frozen=True)
class OdometryFit:
    logs: Sequence[OdometryLog]
    before: WheelGeometry
    after: WheelGeometry
    warnings: list[str]

    def result(self) -> dict[str, Any]:
        runs: list[dict[str, Any]] = [
            {"log": str(log.path), "before": _errors(log, self.before), "after": _errors(log, self.after)}
            for log in self.logs
        ]
        return {
            **_named(self.after),
            "nominal": _named(self.before),
            "worst_final_error_m": {
                when: max(run[when]["final_error_m"] for run in runs) for when in ("before", "after")
            },
            "runs": runs,
            "warnings": self.warnings,
        }


def fit_odometry(logs: Sequence[OdometryLog], nominal: WheelGeometry) -> OdometryFit:
    place = named_files([log.path for log in logs])
    reckoned = [log.reckon(nominal) for log in logs]
    sizes = [float(np.abs(points - points[0]).max()) for points, _ in reckoned]
    curvature = _steady_curvature(logs, nominal)
    is_straight = curvature is not None and abs(curvature) * nominal.base < _LARGEST_WHEEL_MISMATCH
    if is_straight or max(np.ptp(headings) for _, headings in reckoned) < _LEAST_TURN:
        raise InputError(f"{place}: straight runs alone cannot fix the wheel base; add drives that turn, both ways")
    if max(sizes) < nominal.base:
        raise InputError(f"{place}: turns on the spot alone cannot fix the wheel radii; add drives that go somewhere")
    if curvature is not None:
        raise InputError(f"{place}: {_TANGLED}")
    shows_scale = any(size > nominal.base and _shows_scale(log, nominal) for log, size in zip(logs, sizes))

    changes = np.zeros(3 if shows_scale else 2)
    # Short pieces first: over a whole path, a poor guess can be wrong by a full turn and look right.
    for paths in ([piece for log in logs for piece in log.pieces(_PIECES)], logs):
        solution = least_squares(_residuals, changes, args=(paths, nominal), bounds=(-2, 2), max_nfev=_MOST_STEPS)
        changes = solution.x
    fitted = _changed(nominal, changes)

    misfit = float(np.sqrt(solution.cost / len(logs)))
    is_plausible = all(1 / _LARGEST_CHANGE < new / old < _LARGEST_CHANGE for new, old in zip(fitted, nominal))
    if bad := [log.path for log, size in zip(logs, sizes) if not _is_explained(log, fitted, size)]:
        raise InputError(_mismatch(named_files(bad)))
    information = solution.jac.T @ solution.jac + 1e-12 * np.eye(len(changes))
    variances = np.abs(np.diag(np.linalg.inv(information)))
    if max(misfit, _FINEST_MEASUREMENT) * np.sqrt(variances.max()) > _LARGEST_DOUBT:
        raise InputError(f"{place}: {_TANGLED}")
    if not is_plausible:
        raise InputError(_mismatch(place))
    rounded = WheelGeometry(*(float(f"{value:.8g}") for value in fitted))
    warnings = {_SCALE_KEPT: not shows_scale, _ONE_SIDED: variances[1] * information[1, 1] > _LARGEST_INFLATION}
    return OdometryFit(logs, nominal, rounded, [warning for warning, holds in warnings.items() if holds])


def _shows_scale(log: OdometryLog, geometry: WheelGeometry) -> bool:
    """Shrink a robot that drives a loop, and it still ends where it began."""
    spanned = np.abs(np.diff(log.points[np.isfinite(log.points)])).sum()
    return bool(spanned > 0.2 * np.abs(log.steps(geometry)[0]).sum())


def _steady_curvature(logs: Sequence[OdometryLog], geometry: WheelGeometry) -> float | None:
    """None unless, by the counts, turning is always in the same proportion to driving."""
    lengths, turns = np.hstack(
        [
            np.add.reduceat(steps, range(0, steps.shape[1], ceil(steps.shape[1] / _PIECES)), axis=1)
            for steps in (np.array(log.steps(geometry)) for log in logs)
        ]
    )
    is_steady = abs(lengths @ turns) > 0.99 * np.linalg.norm(lengths) * np.linalg.norm(turns)
    return float(lengths @ turns / (lengths @ lengths)) if is_steady else None


def _changed(nominal: WheelGeometry, changes: Floats) -> WheelGeometry:
    """By the logarithms of three factors: on the base, on the right radius over the left, and on their mean."""
    base, ratio, scale = np.exp([*changes, 0.0][:3])
    ratio *= nominal.right_radius / nominal.left_radius
    left = scale * (nominal.left_radius + nominal.right_radius) / (1 + ratio)
    return WheelGeometry(left, left * ratio, nominal.base * base)


def _residuals(changes: Floats, logs: Sequence[OdometryLog], nominal: WheelGeometry) -> Floats:
    """Each drive counts the same, half by its whole path and half by its end, where drift has had longest to show."""
    geometry, parts = _changed(nominal, changes), []
    for log in logs:
        position, heading = log.errors(geometry)
        for errors in (position.real, position.imag, heading * nominal.base):
            measured = errors[1:][np.isfinite(errors[1:])]
            parts += [measured / np.sqrt(max(len(measured), 1)), measured[-1:]]
    return np.concatenate(parts)


def _is_explained(log: OdometryLog, geometry: WheelGeometry, size: float) -> bool:
    position, heading = (errors[np.isfinite(errors)] for errors in log.errors(geometry))
    return bool(
        np.mean(np.abs(position)) < _LARGEST_MISFIT * max(size, geometry.base)
        and np.mean(np.abs(heading)) < _LARGEST_HEADING_MISFIT
    )


def _mismatch(place: str) -> str:
    return (
        f"{place}: no wheels near the nominal ones explain these poses. Check the nominal values, that x and y are in "
        "metres and theta in radians anticlockwise, and that the counts are cumulative, rise going forward, "
        "and are not swapped"
    )


def _named(geometry: WheelGeometry) -> dict[str, float]:
    return dict(zip(("left_wheel_radius", "right_wheel_radius", "wheel_base"), geometry))


def _errors(log: OdometryLog, geometry: WheelGeometry) -> dict[str, float]:
    distances = np.abs(log.errors(geometry)[0])
    return {"final_error_m": round(float(distances[-1]), 6), "largest_error_m": round(float(np.nanmax(distances)), 6)}
