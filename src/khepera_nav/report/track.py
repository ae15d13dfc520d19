"""Where a robot drove, and what it saw there, in the world's frame."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np

from khepera_nav.geometry import Floats, Vectors
from khepera_nav.report.record import Run, Trace


@dataclass(frozen=True)
class Track:
    points: Vectors
    headings: Floats
    behaviours: list[str]

    @classmethod
    def of(cls, trace: Trace) -> "Track":
        return cls(trace.numbers("x") + 1j * trace.numbers("y"), trace.numbers("theta"), trace.behaviours())

    @classmethod
    def read(cls, path: Path) -> "Track | None":
        """From a `trace.csv`, unless it has gone or is damaged."""
        try:
            with path.open(newline="", encoding="utf-8") as file:
                rows = csv.reader(file)
                pick = itemgetter(*map(list(next(rows, ())).index, ("x", "y", "theta", "behaviour")))
                *pose, behaviours = zip(*map(pick, rows))
            x, y, theta = np.asarray_chkfinite(pose, dtype=float)
        except (OSError, ValueError, IndexError, csv.Error):
            return None
        return cls(x + 1j * y, theta, list(behaviours))


def stretches(words: list[str]) -> Iterator[tuple[str, int, int]]:
    """Each run of one word, with its first row and the row after its last."""
    first = 0
    for word, rows in groupby(words):
        end = first + len(list(rows))
        yield word, first, end
        first = end


def estimated_points(run: Run) -> Vectors:
    if run.trace.is_localised:
        return run.trace.numbers("map_x") + 1j * run.trace.numbers("map_y")
    start = run.world.start_pose
    local = run.trace.numbers("odom_x") + 1j * run.trace.numbers("odom_y")
    return np.asarray(start.position + local * np.exp(1j * start.theta))


def seen_ranges(run: Run) -> Floats:
    """A row a step and a column a sensor. Too near to measure is the minimum range, and nothing seen is NaN."""
    ranges = np.column_stack([run.trace.numbers(column) for column in run.trace.range_columns])
    ranges[np.isneginf(ranges)] = run.robot.ir.min_range
    ranges[np.isposinf(ranges)] = np.nan
    return ranges


def ray_ends(run: Run, track: Track, ranges: Floats) -> Vectors:
    """The points at those ranges along the sensors' rays, from the true pose."""
    origins, directions = np.array(run.robot.ir.rays).T
    return np.asarray(track.points[:, None] + (origins + directions * ranges) * np.exp(1j * track.headings)[:, None])
