"""Which IR sensors are dead, by their readings."""

from collections.abc import Collection, Sequence
from statistics import median

from khepera_nav.robot.profile import RobotProfile
from khepera_nav.robot.response import CERTAIN_SIGMAS, Response

_HAND_SHARE = 0.5  # of the reach: a hand is held nearer than this


def has_felt_a_hand(response: Response, at_rest: Sequence[int], lately: Sequence[int]) -> bool:
    """Medians, so that a spike is no sign of life."""
    near = response.reading_at(_HAND_SHARE * response.reach) - response.reading_at(response.max_range)
    return median(lately) - median(at_rest) > max(near / 2, CERTAIN_SIGMAS * response.noise)


def sensor_faults(robot: RobotProfile, at_rest: Sequence[Sequence[int]], felt: Collection[int]) -> list[str]:
    """`at_rest` has each sensor's readings. `felt` has those that felt a hand, and is empty if there was none."""
    is_noisy = sum(len(set(values)) > 1 for values in at_rest) > len(at_rest) / 2
    faults = []
    for index, (sensor, response, values) in enumerate(zip(robot.ir.sensors, robot.ir.responses, at_rest)):
        usual = median(values)
        if index in felt:
            continue
        if max(values) > robot.ir.max_value:
            faults.append(f"the sensor {sensor.name} reads {max(values)}. In the profile, raise ir.max_value.")
            continue
        if usual >= min(response.reading_at(0.0), robot.ir.max_value):
            sign = f"dead or covered: it reads {usual:g}, as if touched"
        elif felt:
            sign = "dead: it did not feel the hand"
        elif len(set(values)) == 1 and (is_noisy or usual == 0 < response.reading_at(response.max_range)):
            sign = f"dead: it always reads {usual:g}"
        else:
            continue
        faults.append(f"the sensor {sensor.name} seems {sign}. {_how_to_leave_out(robot, index)}")
    return faults


def _how_to_leave_out(robot: RobotProfile, index: int) -> str:
    count = len(robot.ir.sensors)
    channels = robot.driver.channels_of(count) if robot.driver else list(range(count))
    return (
        f"Check what is on channel {channels[index]}. To do without it, and be blind there, take it out of "
        f"ir.sensors and set driver.ir_channels: {channels[:index] + channels[index + 1 :]}."
    )
