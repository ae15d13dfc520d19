"""Obstacles that move on a script."""

from bisect import bisect_right
from itertools import pairwise
from math import dist
from typing import Any

from khepera_nav.geometry import Pose, Vector, wrap
from khepera_nav.inputs.schema import PartError, Truth, checked_list, numbers, root_validator, validator
from khepera_nav.robot.kinematics import MAX_TOP_SPEED
from khepera_nav.world.obstacles import Obstacle, as_polygon

MAX_MOVING_OBSTACLES = 100
MAX_SCRIPT_ROWS = 10_000


class MovingObstacle(Obstacle):
    """The shape is given in its own frame, which the script carries through the world."""

    script: list[Any]
    """Rows of time, x, y and heading."""
    repeat: Truth = False

    @validator("script", pre=True)
    def _runs_forwards(cls, given: Any) -> list[tuple[float, ...]]:
        rows = checked_list(given, numbers("time, x, y", "time, x, y, heading"), "rows", MAX_SCRIPT_ROWS)
        if len(rows) < 2:
            raise ValueError("needs at least two rows")
        for index, row in enumerate(rows):
            if row[0] < 0 or (index and row[0] <= rows[index - 1][0]):
                raise PartError([index], "from row to row, times must rise, with none below 0")
            if len(row) == 3:
                rows[index] = (*row, rows[index - 1][3] if index else 0.0)
        return rows

    @root_validator(skip_on_failure=True)
    def _never_leaps(cls, values: dict[str, Any]) -> dict[str, Any]:
        obstacle = cls.construct(None, **values)
        for index, speed in enumerate(obstacle.speeds, 1):
            if speed > MAX_TOP_SPEED:
                cause = f"it would move at {speed:.3g} m/s, beyond the limit of {MAX_TOP_SPEED:g} m/s"
                raise PartError(["script", index], cause)
        first, last = obstacle.script[0], obstacle.script[-1]
        if obstacle.repeat and (dist(first[1:3], last[1:3]) > 1e-6 or abs(wrap(last[3] - first[3])) > 0.01):
            raise PartError(["script", len(obstacle.script) - 1], "a script that repeats must end where it began")
        return values

    @property
    def extent(self) -> float:
        """How far the shape reaches from its own origin."""
        if self.circle:
            return abs(complex(*self.circle.center)) + self.circle.radius
        return max(map(abs, self.corners))

    @property
    def speeds(self) -> list[float]:
        """From each row to the next, a speed that no point of the shape exceeds."""
        extent = self.extent
        return [(dist(a[1:3], b[1:3]) + abs(b[3] - a[3]) * extent) / (b[0] - a[0]) for a, b in pairwise(self.script)]

    def pose_at(self, seconds: float) -> Pose:
        """It waits at the first row until that row's time, and stays at the last unless it repeats."""
        script = self.script
        if self.repeat:
            seconds %= script[-1][0]
        index = bisect_right(script, seconds, key=lambda row: row[0])
        if index in (0, len(script)):
            return Pose(*script[max(index - 1, 0)][1:])
        before, after = script[index - 1], script[index]
        fraction = (seconds - before[0]) / (after[0] - before[0])
        return Pose(*(start + fraction * (end - start) for start, end in zip(before[1:], after[1:])))

    def gap_at(self, seconds: float, corners: list[Vector]) -> float:
        """The distance to a polygon in the world: zero or less when they meet."""
        pose = self.pose_at(seconds)
        return self.gap_to(as_polygon([pose.to_local(corner) for corner in corners]))
