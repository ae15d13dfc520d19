"""What a calibration leaves behind: a profile, a result and a report."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from os.path import commonpath, relpath
from pathlib import Path
from typing import Any

from khepera_nav.experiments.calibration.ir_fit import calibrate_ir
from khepera_nav.experiments.calibration.odometry_fit import fit_odometry
from khepera_nav.experiments.calibration.odometry_log import WheelGeometry, read_odometry_log
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.output import prepare_folder, write_text
from khepera_nav.inputs.table import named_files
from khepera_nav.report import REPORT_FILE
from khepera_nav.report.calibration_report import Drive, SensorCurve, WallHits, write_ir_report, write_odometry_report
from khepera_nav.robot.profile_draft import ProfileDraft

RESULT_VERSION = 1


@dataclass(frozen=True)
class CalibrationFolder:
    path: Path
    may_overwrite: bool

    @property
    def profile(self) -> Path:
        return self.path / "profile.yaml"

    @property
    def report(self) -> Path:
        return self.path / REPORT_FILE

    def calibrate_odometry(self, draft: ProfileDraft, files: Sequence[Path], *, knows_counter: bool) -> dict[str, Any]:
        wheels = draft.checked("the nominal values").wheels
        logs = [read_odometry_log(file, wheels, knows_counter=knows_counter) for file in files]
        fit = fit_odometry(logs, WheelGeometry(*wheels.radii, wheels.base))
        left, right, base = fit.after
        draft.content["wheels"].update(
            radius=round((left + right) / 2, 10), base=base, left_radius=left, right_radius=right
        )
        name = draft.checked(named_files(files)).name
        result = self._save(draft, "calibrate odometry", fit.result())
        common = commonpath([file.absolute().parent for file in files])
        drives = [
            Drive(relpath(log.path, common), log.points, log.reckon(fit.before)[0], log.reckon(fit.after)[0])
            for log in logs
        ]
        write_odometry_report(self.report, name, result, drives)
        return result

    def calibrate_ir(self, draft: ProfileDraft, tables: Sequence[Path], turn: Path | None) -> dict[str, Any]:
        fit = calibrate_ir(draft, tables, turn)
        result = self._save(draft, "calibrate ir", fit.result())
        curves = [
            SensorCurve(sensor.name, sweeps.distances[is_own], sweeps.raw[is_own], before, after)
            for index, (sensor, before, after) in enumerate(
                zip(fit.after.sensors, fit.before.responses, fit.after.responses)
            )
            if (sweeps := fit.sweeps) and (is_own := sweeps.sensors == index).any()
        ]
        wall = WallHits(fit.mounts.wall_distance, fit.mounts.hits_before, fit.mounts.hits_after) if fit.mounts else None
        write_ir_report(self.report, str(draft.content["name"]), result, curves, wall)
        return result

    def _save(self, draft: ProfileDraft, command: str, figures: dict[str, Any]) -> dict[str, Any]:
        prepare_folder(self.path)
        if not (self.may_overwrite or draft.may_replace(self.profile, command)):
            raise InputError(
                f"{self.profile}: this profile is the input, or has work in it that `{command}` did not write. "
                "Choose another --out, or add --overwrite"
            )
        warnings = [*figures["warnings"], *filter(None, [draft.remark])]
        result = {"version": RESULT_VERSION, **figures, "warnings": warnings, "profile": str(self.profile)}
        write_text(self.profile, draft.text(command))
        write_text(self.path / "result.json", json.dumps(result, indent=2) + "\n")
        return result
