"""A turn on the spot, out of a recording."""

from pathlib import Path

import numpy as np

from khepera_nav.experiments.bags.reader import open_bag
from khepera_nav.experiments.bags.recording import find_namespace, read_recording
from khepera_nav.experiments.bags.replay import estimate_poses, poses_at
from khepera_nav.experiments.calibration.ir_readings import Turn
from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.stack import StackConfig

_LARGEST_SHIFT = 0.1  # of the sensors' reach


def read_recorded_turn(path: Path, robot: RobotProfile) -> Turn:
    """The headings are the odometry's, by this profile."""
    with open_bag(path) as bag:
        recording = read_recording(bag, find_namespace(bag, None), robot.ir, {})
    if not (raw := recording.series.get("ir/raw")):
        raise InputError(f"{path}: has no messages on ir/raw")
    poses = poses_at(estimate_poses(recording, StackConfig(robot)), raw.stamps)
    if (shift := max(abs(pose.position) for pose in poses)) > _LARGEST_SHIFT * robot.ir.reach:
        raise InputError(f"{path}: the robot must turn on the spot, but moves {1000 * shift:.0f} mm from it")
    headings, count = np.array([pose.theta for pose in poses]), len(robot.ir.sensors)
    # Readings of a standing robot would outweigh those of the turn.
    is_turning = np.diff(headings, prepend=np.nan) != 0
    values = np.array(raw.values, dtype=float)[is_turning]
    return Turn(path, np.tile(np.arange(count), len(values)), headings[is_turning].repeat(count), values.ravel())
