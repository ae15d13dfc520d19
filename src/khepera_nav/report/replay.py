"""What `assets/replay.js` needs to play a run."""

from math import ceil
from typing import Any

import numpy as np

from khepera_nav.geometry import Floats
from khepera_nav.report.colours import BehaviourColours
from khepera_nav.report.record import Run
from khepera_nav.report.track import Track, seen_ranges
from khepera_nav.report.viewport import Viewport
from khepera_nav.world.moving import MovingObstacle

_MOST_NUMBERS = 64_000  # a longer run keeps every second frame, or every third, and so on
_NUMBERS_BESIDE_RANGES = 7


def replay_data(run: Run, track: Track, view: Viewport, colours: BehaviourColours) -> dict[str, Any]:
    """Lengths are in metres; `x` and `y` count from the top left corner of the view."""
    ring, count = run.robot.ir, len(track.points)
    moving = run.world.moving_obstacles
    stride = ceil(count * (len(ring.sensors) + 3 * len(moving) + _NUMBERS_BESIDE_RANGES) / _MOST_NUMBERS)
    rows = np.unique([*range(0, count, stride), count - 1])
    points = track.points[rows] - view.top_left
    words = [track.behaviours[row] for row in rows]
    numbered = {word: number for number, word in enumerate(dict.fromkeys(words))}
    return {
        "stride": stride,
        "scale": view.scale,
        "corner": [view.top_left.real, view.top_left.imag],
        "outline": run.robot.body.outline,
        "rays": [[*sensor.position, sensor.facing] for sensor in ring.sensors],
        "maxRange": ring.max_range,
        "sight": run.robot.body.radius + ring.max_range,
        "behaviours": [[word, colours.of(word)] for word in numbered],
        "behaviour": [numbered[word] for word in words],
        "x": _rounded(points.real, 4),
        "y": _rounded(points.imag, 4),
        "theta": _rounded(track.headings[rows], 3),
        **{column: _rounded(run.trace.numbers(column)[rows], 3) for column in ("t", "v", "omega")},
        "ranges": [_rounded(frame, 3) for frame in seen_ranges(run)[rows]],
        "moving": [_poses(obstacle, run.trace.numbers("t")[rows], view) for obstacle in moving],
    }


def _poses(obstacle: MovingObstacle, times: Floats, view: Viewport) -> dict[str, list[float]]:
    x, y, theta = np.array([obstacle.pose_at(time) for time in times.tolist()]).T
    corner = view.top_left
    return {"x": _rounded(x - corner.real, 4), "y": _rounded(y - corner.imag, 4), "theta": _rounded(theta, 3)}


def _rounded(values: Floats, decimals: int) -> list[float]:
    """JSON has no NaN, so a ray that sees nothing has a range of 0."""
    return [value or 0 for value in np.round(np.nan_to_num(values), decimals).tolist()]
