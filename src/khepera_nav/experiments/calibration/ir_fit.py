"""An IR calibration: the curves, then the angles, put into a profile and scored."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import degrees, exp
from pathlib import Path
from typing import Any

import numpy as np

from khepera_nav.experiments.bags import BAG_SUFFIXES, require_rosbags
from khepera_nav.experiments.calibration.ir_curve import CurveError, fit_response
from khepera_nav.experiments.calibration.ir_mounts import MountFit, fit_mounts
from khepera_nav.experiments.calibration.ir_readings import Sweeps, Turn, read_sweeps, read_turn
from khepera_nav.geometry import Floats
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.table import named_files
from khepera_nav.robot.infrared import IrRing
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.robot.profile_draft import ProfileDraft
from khepera_nav.robot.response import Response

_MOST_FOLDS = 10
_NEAREST_MIN_RANGE = 0.002


@dataclass(frozen=True)
class IrFit:
    before: IrRing
    after: IrRing
    sweeps: Sweeps | None
    mounts: MountFit | None

    def result(self) -> dict[str, Any]:
        sensors: list[dict[str, Any]] = []
        all_errors: dict[str, list[float]] = {}
        for index, (old, new, response) in enumerate(
            zip(self.before.sensors, self.after.sensors, self.after.responses)
        ):
            errors = self._errors(index)
            for kind, values in errors.items():
                all_errors.setdefault(kind, []).extend(values)
            sensors.append(
                {
                    "name": new.name,
                    "usable_range_m": [round(response.distance_at(self.after.max_value), 4), round(response.reach, 4)],
                    "noise": response.noise,
                    "facing_deg": new.facing_deg,
                    "correction_deg": round(new.facing_deg - old.facing_deg, 2),
                    "rms_error_m": {kind: _rms(values) for kind, values in errors.items() if values},
                }
            )
        result: dict[str, Any] = {
            "sensors": sensors,
            "rms_error_m": {kind: _rms(values) for kind, values in all_errors.items() if values},
        }
        if mounts := self.mounts:
            hits = {"before": mounts.hits_before, "after": mounts.hits_after}
            errors_m = {when: _rms((points.real - mounts.wall_distance).tolist()) for when, points in hits.items()}
            result["wall"] = {"distance_m": round(mounts.wall_distance, 4), "rms_error_m": errors_m}
        return {**result, "warnings": self._warnings()}

    def _errors(self, sensor: int) -> dict[str, list[float]]:
        """Of the distances within the usable range. `held_out` tests each sweep on a fit to the others."""
        if self.sweeps is None or not (is_own := self.sweeps.sensors == sensor).any():
            return {}
        distances, raw = self.sweeps.distances[is_own], self.sweeps.raw[is_own]
        before, after = self.before.responses[sensor], self.after.responses[sensor]
        is_usable = (distances >= (after.curve.table or [[0]])[0][0]) & (distances <= after.reach)
        folds = np.unique(self.sweeps.sweeps[is_own], return_inverse=True)[1] % _MOST_FOLDS
        held_out: list[float] = []
        for fold in range(folds.max() + 1):
            with suppress(CurveError):  # the other sweeps may be too few
                others = fit_response(distances[folds != fold], raw[folds != fold], before)
                is_tested = is_usable & (folds == fold)
                held_out += _misses(replace(others, min_range=after.min_range), distances[is_tested], raw[is_tested])
        return {
            "before": _misses(before, distances[is_usable], raw[is_usable]),
            "after": _misses(after, distances[is_usable], raw[is_usable]),
            "held_out": held_out,
        }

    def _warnings(self) -> list[str]:
        covered = {
            "these sensors have no readings at known distances, and keep their curves": self.sweeps
            and self.sweeps.sensors.tolist(),
            "the turn does not fix the angles of these sensors, so they were kept": self.mounts
            and self.mounts.corrections,
        }
        return [
            f"{why}: {', '.join(left_out)}"
            for why, fitted in covered.items()
            if fitted
            and (left_out := [own.name for index, own in enumerate(self.after.sensors) if index not in fitted])
        ]


def calibrate_ir(draft: ProfileDraft, tables: Sequence[Path], turn_file: Path | None) -> IrFit:
    """Changes the draft."""
    before = ring = draft.checked(str(draft.source)).ir
    sweeps = read_sweeps(tables, before) if tables else None
    if sweeps:
        _put_curves(draft.content["ir"], before, _fit_curves(sweeps, before, named_files(tables)))
        ring = draft.checked(named_files(tables)).ir
    mounts = fit_mounts(_turn_in(turn_file, draft.checked(str(draft.source))), ring) if turn_file else None
    if mounts:
        for index, correction in mounts.corrections.items():
            facing = ring.sensors[index].facing_deg + degrees(correction)
            draft.content["ir"]["sensors"][index]["facing_deg"] = round(facing, 2)
        ring = draft.checked(str(turn_file)).ir
    return IrFit(before, ring, sweeps, mounts)


def _turn_in(path: Path, robot: RobotProfile) -> Turn:
    if not (path.is_dir() or path.suffix in BAG_SUFFIXES):
        return read_turn(path, robot.ir)
    require_rosbags()
    from khepera_nav.experiments.calibration.recorded_turn import read_recorded_turn

    return read_recorded_turn(path, robot)


def _fit_curves(sweeps: Sweeps, ring: IrRing, place: str) -> dict[int, Response]:
    fitted = {}
    for index in np.unique(sweeps.sensors).tolist():
        is_own = sweeps.sensors == index
        try:
            fitted[index] = fit_response(sweeps.distances[is_own], sweeps.raw[is_own], ring.responses[index])
        except CurveError as error:
            raise InputError(f"{place}: sensor {index} ({ring.sensors[index].name}): {error}") from None
    return fitted


def _put_curves(content: dict[str, Any], ring: IrRing, fitted: dict[int, Response]) -> None:
    """The ring's range widens to what was measured, and sensors that were not measured read as they did."""
    responses = [fitted.get(index, response) for index, response in enumerate(ring.responses)]
    nearest = min((response.curve.table or [])[0][0] for response in fitted.values())
    content["min_range"] = min(ring.min_range, max(nearest, _NEAREST_MIN_RANGE))
    content["max_range"] = max(response.max_range for response in responses)
    for part, curve in zip([content, *content["sensors"]], [ring.curve, *(own.curve for own in ring.sensors)]):
        if curve and (formula := curve.exponential) and content["min_range"] < ring.min_range:
            peak = formula.peak * exp(formula.decay * (ring.min_range - content["min_range"]))  # it is at min_range
            part["curve"]["exponential"]["peak"] = round(peak, 2)
    for index, (sensor, response) in enumerate(zip(content["sensors"], responses)):
        if index in fitted:
            table = [list(row) for row in response.curve.table or []]
            sensor.update(max_range=response.max_range, noise=response.noise, curve={"table": table})
        elif response.max_range != content["max_range"]:
            sensor["max_range"] = response.max_range


def _misses(response: Response, distances: Floats, raw: Floats) -> list[float]:
    return [response.distance_at(value) - distance for distance, value in zip(distances.tolist(), raw.tolist())]


def _rms(values: list[float]) -> float:
    return round(float(np.sqrt(np.mean(np.square(values)))), 6)
