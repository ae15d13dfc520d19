"""What a run leaves behind: a trace, and a result."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from khepera_nav.geometry import Floats
from khepera_nav.inputs.output import write_text
from khepera_nav.planners.base import Grid
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.model import World

RESULT_VERSION = 1
OUTCOMES = ("reached", "unreachable", "stuck", "collided", "timeout")

_COLUMNS = {
    "t": "%.3f",
    **dict.fromkeys(("x", "y", "theta"), "%.5f"),  # the true pose, in the world's frame
    **dict.fromkeys(("odom_x", "odom_y", "odom_theta"), "%.4f"),  # the estimate, in the frame of the start
    **dict.fromkeys(("v_nav", "omega_nav", "v", "omega"), "%.3f"),  # the command before and after the guard
    "behaviour": "%s",
}


class Trace:
    """A row a control step: the columns above, then each sensor's range, and with a known map the localised pose."""

    def __init__(self, robot: RobotProfile, *, is_localised: bool = False) -> None:
        self.is_localised = is_localised
        self.range_columns = [f"ir_{sensor.name}" for sensor in robot.ir.sensors]
        self.columns = [*_COLUMNS, *self.range_columns, *(("map_x", "map_y", "map_theta") if is_localised else ())]
        self.rows: list[tuple[Any, ...]] = []

    def numbers(self, column: str) -> Floats:
        index = self.columns.index(column)
        return np.array([row[index] for row in self.rows], dtype=float)

    def behaviours(self) -> list[str]:
        index = self.columns.index("behaviour")
        return [row[index] for row in self.rows]

    def as_csv(self) -> str:
        layout = ",".join([*_COLUMNS.values(), *["%.4f"] * (len(self.columns) - len(_COLUMNS))]) + "\n"
        rows: Sequence[tuple[Any, ...]] = self.rows
        if not all(word.isidentifier() for word in set(self.behaviours())):
            at = self.columns.index("behaviour")
            rows = [(*row[:at], _as_csv_text(row[at]), *row[at + 1 :]) for row in rows]
        return ",".join(self.columns) + "\n" + "".join([layout % row for row in rows])


def _as_csv_text(text: str) -> str:
    """Quoted, and never taken for a formula by a spreadsheet."""
    text = f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
    return '"' + text.replace('"', '""') + '"'


@dataclass
class Run:
    name: str
    world: World
    robot: RobotProfile
    trace: Trace
    outcome: str
    reason: str
    settings: dict[str, Any] = field(default_factory=dict)
    """What it would take to repeat the run: planner, backend, noise, seed, parameters and whether through ROS."""
    has_truth: bool = True
    """A real robot's recording has none, and its trace then has the estimate in place of the true pose."""
    has_goal: bool = True
    warnings: list[str] = field(default_factory=list)
    grid: Grid | None = None
    """The planner's map, if it was asked for."""

    def result(self) -> dict[str, Any]:
        points = self.trace.numbers("x") + 1j * self.trace.numbers("y")
        last = self.trace.rows[-1]
        estimate = self.world.start_pose.to_world(complex(last[4], last[5]))
        goal_distance, odometry_error = (
            round(float(abs(points[-1] - point)), 4) for point in (complex(*self.world.goal[:2]), estimate)
        )
        return {
            "version": RESULT_VERSION,
            "outcome": self.outcome,
            "reason": self.reason,
            "world": self.name,
            "robot": self.robot.name,
            **self.settings,
            "steps": len(points) - 1,
            "duration_s": round(last[0] - self.trace.rows[0][0], 3),
            "path_length_m": round(float(np.abs(np.diff(points)).sum()), 4),
            "goal_distance_m": goal_distance if self.has_goal else None,
            "odometry_error_m": odometry_error if self.has_truth else None,
            **(
                {"localisation_error_m": round(abs(complex(*last[1:3]) - complex(*last[-3:-1])), 4)}
                if self.trace.is_localised
                else {}
            ),
            **({"warnings": self.warnings} if self.warnings else {}),
        }

    def save(self, folder: Path) -> dict[str, Any]:
        """Write the trace, then the result: a folder that has a result is complete."""
        result = self.result()
        write_text(folder / "trace.csv", self.trace.as_csv())
        write_text(folder / "result.json", json.dumps(result, indent=2) + "\n")
        return result
