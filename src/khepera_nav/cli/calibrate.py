"""`calibrate`: from measurements of a robot to its profile."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any, Optional

from typer import Argument, Option, Typer

from khepera_nav.cli import options
from khepera_nav.cli.output import progress_display
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.schema import ValidationError, first_fault
from khepera_nav.robot.kinematics import Wheels
from khepera_nav.robot.profile import DEFAULT_ROBOT
from khepera_nav.robot.profile_draft import ProfileDraft

app = Typer(help="Fit a robot's profile to measurements.", no_args_is_help=True)

Out = Annotated[Path, Option(help="The folder for the profile, the result and the report.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace OUT/profile.yaml even if it is your own.")]

_WHEEL_FLAGS = {"radius": "--wheel-radius", "base": "--wheel-base", "ticks_per_revolution": "--ticks-per-revolution"}


@app.command()
def odometry(
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="Tables of t, x, y, theta, left_ticks, right_ticks.")],
    wheel_radius: Annotated[Optional[float], Option(help="The nominal radius, in metres.")] = None,
    wheel_base: Annotated[Optional[float], Option(help="The nominal distance between the wheels, in metres.")] = None,
    ticks_per_revolution: Annotated[Optional[float], Option(help="Of a wheel.")] = None,
    robot: Annotated[
        Optional[str], Option(metavar="NAME|FILE", help="The profile to start from; it supplies the three values.")
    ] = None,
    out: Out = Path("runs/calibration/odometry"),
    overwrite: Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Fit the wheel radii and the wheel base to drives whose poses were measured."""
    given = dict(zip(_WHEEL_FLAGS, (wheel_radius, wheel_base, ticks_per_revolution)))
    draft = _nominal_profile(robot, {key: value for key, value in given.items() if value is not None})
    with progress_display() as display:
        display.add_task("fitting the wheels")
        from khepera_nav.experiments.calibration.folder import CalibrationFolder

        folder = CalibrationFolder(out, overwrite)
        result = folder.calibrate_odometry(draft, logs, knows_counter=robot is not None)
    lines = [f"{name.replace('_', ' ')}: {result[name]:.6f} m, from {old:g}" for name, old in result["nominal"].items()]
    _show(result, [*lines, _change("worst final error", result["worst_final_error_m"])], folder.report, as_json)


@app.command()
def ir(
    tables: Annotated[
        Optional[list[Path]], Argument(metavar="[TABLE]...", help="Tables of sensor, distance_mm and raw.")
    ] = None,
    turn: Annotated[Optional[Path], Option(metavar="BAG|TABLE", help="A turn on the spot beside a flat wall.")] = None,
    robot: options.Robot = None,
    out: Out = Path("runs/calibration/ir"),
    overwrite: Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Fit each sensor's curve and usable range, and with --turn its mounting angle."""
    if not (tables or turn):
        raise InputError("give a table of distances and raw values, or --turn, or both")
    draft = ProfileDraft.of(robot or DEFAULT_ROBOT)
    with progress_display() as display:
        display.add_task("fitting the sensors")
        from khepera_nav.experiments.calibration.folder import CalibrationFolder

        folder = CalibrationFolder(out, overwrite)
        result = folder.calibrate_ir(draft, tables or [], turn)
    lines = [
        f"{sensor['name']}: usable from {sensor['usable_range_m'][0]:.3f} to {sensor['usable_range_m'][1]:.3f} m"
        + (f", facing {sensor['facing_deg']:.1f}° ({sensor['correction_deg']:+.1f}°)" if turn else "")
        for sensor in result["sensors"]
    ]
    if result["rms_error_m"]:
        lines.append(_change("distance error", result["rms_error_m"]))
    _show(result, lines, folder.report, as_json)


def _nominal_profile(robot: Optional[str], given: dict[str, float]) -> ProfileDraft:
    if robot is None and (missing := [flag for key, flag in _WHEEL_FLAGS.items() if key not in given]):
        raise InputError(f"give --robot, or else {' and '.join(missing)}")
    try:
        Wheels.parse_obj({"radius": 0.02, "base": 0.1, "max_rate": 1, "ticks_per_revolution": 1000, **given})
    except ValidationError as error:
        place, cause = first_fault(error)
        raise InputError(f"{_WHEEL_FLAGS[str(place[0])]}: {cause}") from None
    if robot is None:
        return ProfileDraft.around_wheels(**given)
    draft = ProfileDraft.of(robot)
    if "radius" in given:
        draft.content["wheels"].update(left_radius=given["radius"], right_radius=given["radius"])
    draft.content["wheels"].update(given)
    return draft


def _change(label: str, errors: dict[str, float]) -> str:
    return f"{label}: " + ", ".join(f"{1000 * error:.1f} mm {when.replace('_', ' ')}" for when, error in errors.items())


def _show(result: dict[str, Any], lines: list[str], report: Path, as_json: bool) -> None:
    for warning in result["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)
    print(json.dumps(result) if as_json else "\n".join([*lines, f"profile: {result['profile']}", f"report: {report}"]))
