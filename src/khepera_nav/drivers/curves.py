"""Whether a profile still has an IR curve that came with the package."""

from khepera_nav.inputs.bundled import bundled_names, share_folder
from khepera_nav.robot.profile import PROFILE_FOLDER, RobotProfile, load_robot


def bundled_curve_warning(robot: RobotProfile) -> str | None:
    folder = share_folder() / PROFILE_FOLDER
    bundled = [load_robot(folder / f"{name}.yaml").ir.curve for name in bundled_names(PROFILE_FOLDER)]
    names = [sensor.name for sensor, own in zip(robot.ir.sensors, robot.ir.responses) if own.curve in bundled]
    if not names:
        return None
    which = "the IR sensors" if len(names) == len(robot.ir.sensors) else ", ".join(names)
    return (
        f"the curve of {which} is a bundled one, not measured on this robot, so obstacles may be nearer than they "
        "seem. Calibrate it with `khepera-nav calibrate ir`."
    )
