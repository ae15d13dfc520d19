"""Estimation, run again over a recording."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from khepera_nav.estimation.odometry import Odometry
from khepera_nav.estimation.ranging import IrRanger
from khepera_nav.experiments.bags.reader import open_bag
from khepera_nav.experiments.bags.recording import (
    MOTION_SOURCES,
    Recording,
    Series,
    find_namespace,
    read_recording,
    read_setup,
)
from khepera_nav.experiments.run import COLLIDED
from khepera_nav.geometry import Floats, Pose, wrap
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.output import remove_file, write_text
from khepera_nav.planners.navigator import FINAL_STATES
from khepera_nav.report.record import Run, Trace
from khepera_nav.robot.kinematics import STOP
from khepera_nav.robot.profile import RobotProfile, load_robot
from khepera_nav.stack import StackConfig
from khepera_nav.world.model import World

_NOTHING = Series(np.empty(0), [])
_NO_STATUS = "idle", "", "idle", None


@dataclass
class Replay(Run):
    counts: Series = field(kw_only=True)

    def save(self, folder: Path) -> dict[str, Any]:
        """`counts.csv` is a log for `calibrate odometry`, once a person has put in where the drive ended."""
        stamps, file = self.counts.stamps, folder / "counts.csv"
        rows = [
            f"{stamp - stamps[0]:.3f},{',,' if row else '0,0,0'},{left:.0f},{right:.0f}\n"
            for row, (stamp, (left, right)) in enumerate(zip(stamps, self.counts.values))
        ]
        if rows:
            write_text(file, "t,x,y,theta,left_ticks,right_ticks\n" + "".join(rows))
        else:
            remove_file(file)  # it would be another bag's
        return super().save(folder)


def replay_bag(
    path: Path, robot: RobotProfile | None, overrides: Mapping[str, Mapping[str, Any]], namespace: str | None = None
) -> Replay:
    """What is not given is as it was recorded. The planner does not run again: its commands come from the bag."""
    with open_bag(path) as bag:
        namespace = find_namespace(bag, namespace)
        setup = read_setup(bag, namespace)
        recorded = setup.parameters if setup else {}
        parameters = {node: {**recorded.get(node, {}), **overrides.get(node, {})} for node in {**recorded, **overrides}}
        config = StackConfig(robot or (setup.robot if setup else load_robot()), overrides=parameters)
        renamed = {name: value for values in parameters.values() for name, value in values.items()}
        recording = read_recording(bag, namespace, config.robot.ir, renamed)
    warnings = recording.warnings
    if bag.was_cut_short:
        warnings.append("the bag was cut short; all that is whole was read")
    if not (robot or setup):
        warnings.append(f"the bag does not say which robot it is of, so {config.robot.name} is assumed; see --robot")

    series = recording.series
    deadline = _end_of_run(recording, setup.deadline) if setup and setup.deadline else inf
    estimate = estimate_poses(recording, config, deadline)
    if not estimate.values:
        raise InputError(f"{path}: has no readings from before the run's end")
    # The robot's frame at the start, in the frames of the recorded odometry and of the world.
    origin = poses_at(series["odom"], estimate.stamps[:1])[0] if "odom" in series else Pose()
    if "ground_truth" in series:
        poses = poses_at(series["ground_truth"], estimate.stamps)
    elif "map_pose" in series:
        warnings.append("the path on the map is as it was recorded: localisation does not run again")
        poses = poses_at(series["map_pose"], estimate.stamps)
    else:
        poses = [origin.compose(pose) for pose in estimate.values]

    statuses = series.get("nav_status", _NOTHING)
    goal = next((goal for *_, goal in reversed(statuses.values) if goal is not None), None)
    end = poses[0].position if goal is None else poses[0].to_world(origin.to_local(goal))
    if goal is not None and ("map_pose" in series or (setup and "known_map" in setup.settings)):
        is_on_map = "map_pose" in series or "ground_truth" in series  # as the goal is
        end, goal = (goal, goal) if is_on_map else (poses[0].position, None)
    known = setup.world if setup and setup.world and "ground_truth" in series else World.construct()
    start = tuple(round(value, 9) for value in poses[0])
    world = known.copy(update={"start": start, "goal": (round(end.real, 9), round(end.imag, 9))})
    settings = {
        **(setup.settings if setup else {}),
        "bag": str(bag.path),
        "parameters": {node: values for node, values in parameters.items() if values},
    }
    return Replay(
        setup.name if setup else bag.path.resolve().stem,
        world,
        config.robot,
        _trace(recording, config, estimate, poses),
        *_outcome(recording, deadline),
        settings,
        has_truth="ground_truth" in series,
        has_goal=goal is not None,
        warnings=warnings,
        counts=_counts(recording, config.robot),
    )


def _end_of_run(recording: Recording, deadline: float) -> float:
    """The simulator of a `run` goes on for a few steps after it is over."""
    statuses = recording.series.get("nav_status", _NOTHING)
    ends = [stamp for stamp, status in zip(statuses.stamps.tolist(), statuses.values) if status[0] in FINAL_STATES]
    return float(min([deadline, *ends]))


def estimate_poses(recording: Recording, config: StackConfig, deadline: float = inf) -> Series:
    """Poses in the frame of the first."""
    source = next(name for name in MOTION_SOURCES if name in recording.series)
    stamps, values = recording.series[source].stamps, recording.series[source].values
    stamps = stamps[stamps <= deadline + 1e-6]
    if source == "odom":
        recording.warnings.append("the bag has no wheel readings, so the odometry is as it was recorded")
        return Series(stamps, list(map(values[0].inverse.compose, values[: len(stamps)])))
    odometry, poses = Odometry(config.robot.wheels, config.params("odometry")), []
    for stamp, (left, right) in zip(stamps.tolist(), _counts(recording, config.robot).values):
        odometry.update(stamp, left, right)
        poses.append(odometry.pose)
    return Series(stamps, poses)


def _counts(recording: Recording, robot: RobotProfile) -> Series:
    if ticks := recording.series.get("encoder_ticks"):
        return ticks
    angles, tick_angle = recording.series.get("joint_states", _NOTHING), robot.wheels.tick_angle
    return Series(angles.stamps, [[angle / tick_angle for angle in both] for both in angles.values])


def _ranges(recording: Recording, config: StackConfig) -> Series:
    held: list[list[float]] = []
    if raw := recording.series.get("ir/raw"):
        ranger = IrRanger(config.robot.ir, config.params("ir_ranges"))
        for values in raw.values:
            ranger.update(values)
            held.append(ranger.held)
        return Series(raw.stamps, held)
    points = recording.series.get("ir/points", _NOTHING)
    recording.warnings.append(
        f"the bag has no ir/raw, so {'the ranges are as recorded' if points.values else 'nothing is seen'}"
    )
    for ranges in points.values:
        held.append([now if now == now else held[-1][at] if held else inf for at, now in enumerate(ranges)])
    return Series(points.stamps, held)


def _trace(recording: Recording, config: StackConfig, estimate: Series, poses: list[Pose]) -> Trace:
    """A row for each reading of the wheels."""
    localised = recording.series.get("map_pose") if "ground_truth" in recording.series else None
    trace, ranges = Trace(config.robot, is_localised=localised is not None), _ranges(recording, config)
    allowed, statuses = (recording.series.get(name, _NOTHING) for name in ("cmd_vel", "nav_status"))
    if not allowed.values:
        recording.warnings.append("the bag has no cmd_vel, so the commands are shown as zero")
    wanted, unseen = recording.series.get("cmd_vel_nav", allowed), [inf] * len(config.robot.ir.sensors)
    for stamp, pose, estimated in zip(estimate.stamps.tolist(), poses, estimate.values):
        commands = (*wanted.at(stamp, STOP), *allowed.at(stamp, STOP))
        behaviour = statuses.at(stamp, _NO_STATUS)[2]
        seconds = stamp - float(estimate.stamps[0])
        trace.rows.append((seconds, *pose, *estimated, *commands, behaviour, *ranges.at(stamp, unseen)))
        if localised:
            trace.rows[-1] += localised.at(stamp, pose)
    return trace


def poses_at(series: Series, stamps: Floats) -> list[Pose]:
    x, y, theta = np.array(series.values).T
    columns = (np.interp(stamps, series.stamps, values).tolist() for values in (x, y, np.unwrap(theta)))
    return [Pose(x, y, wrap(theta)) for x, y, theta in zip(*columns)]


def _outcome(recording: Recording, deadline: float) -> tuple[str, str]:
    if recording.series.get("collision", _NOTHING).at(deadline, False):
        return COLLIDED
    state, reason, _, goal = recording.series.get("nav_status", _NOTHING).at(deadline, _NO_STATUS)
    if state in FINAL_STATES:
        return state, reason
    if recording.series.get("ground_truth", _NOTHING).stamps.max(initial=0) >= deadline - 1e-6:
        return "timeout", "still on its way at the time limit"
    return (
        "unfinished",
        "the recording ends with no goal under way" if goal is None else "the recording ends on the way",
    )
