"""A drive on which the encoders were logged and the pose was measured, all the way or only at the ends."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import tau
from pathlib import Path
from typing import NamedTuple

import numpy as np

from khepera_nav.geometry import Floats, Vectors
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.schema import MAX_MAGNITUDE
from khepera_nav.inputs.table import Table, read_table
from khepera_nav.robot.kinematics import Wheels

_COLUMNS = ("t", "x", "y", "theta", "left_ticks", "right_ticks")
_SHORT_COUNTER_BITS = 16
_UNKNOWN_WAY_TURN = 0.8  # rad in one row, while also driving two wheel bases


class WheelGeometry(NamedTuple):
    left_radius: float
    right_radius: float
    base: float


@dataclass(frozen=True)
class OdometryLog:
    """The first row has a whole pose and the last a position. What was not measured is NaN."""

    path: Path
    points: Vectors
    headings: Floats
    left_angles: Floats
    right_angles: Floats

    def steps(self, geometry: WheelGeometry) -> tuple[Floats, Floats]:
        """The length and the turn from each row to the next."""
        left = np.diff(self.left_angles) * geometry.left_radius
        right = np.diff(self.right_angles) * geometry.right_radius
        return (left + right) / 2, (right - left) / geometry.base

    def reckon(self, geometry: WheelGeometry) -> tuple[Vectors, Floats]:
        """The poses that `Odometry` would give, all at once."""
        lengths, turns = self.steps(geometry)
        headings = self.headings[0] + np.concatenate([[0], np.cumsum(turns)])
        chords = lengths * np.sinc(turns / tau) * np.exp(1j * (headings[:-1] + turns / 2))
        return self.points[0] + np.concatenate([[0], np.cumsum(chords)]), headings

    def errors(self, geometry: WheelGeometry) -> tuple[Vectors, Floats]:
        points, headings = self.reckon(geometry)
        return points - self.points, np.angle(np.exp(1j * (headings - self.headings)))

    def pieces(self, count: int) -> Iterator["OdometryLog"]:
        """At most so many stretches, each from a measured pose."""
        starts = np.flatnonzero(np.isfinite(self.points + self.headings)[:-1])
        cuts = [*starts[:: -(-len(starts) // count)], len(self.points) - 1]
        for first, last in pairwise(cuts):
            yield self.rows(first, last)

    def rows(self, first: int, last: int) -> "OdometryLog":
        columns = (self.points, self.headings, self.left_angles, self.right_angles)
        points, headings, left, right = (column[first : last + 1] for column in columns)
        return OdometryLog(self.path, points.astype(complex), headings.real, left.real, right.real)


def read_odometry_log(path: Path, wheels: Wheels, *, knows_counter: bool) -> OdometryLog:
    table = read_table(path, _COLUMNS)
    x, y, theta = (_measured(table, column) for column in ("x", "y", "theta"))
    table.require(np.isnan(x) == np.isnan(y), "y", "must be given where x is, and only there")
    times = table.numbers("t", may_be_empty=True)
    table.require(~(times < np.fmax.accumulate(times)), "t", "must not go back (give each drive a file of its own)")
    bits = [wheels.counter_bits] if knows_counter else [_SHORT_COUNTER_BITS, wheels.counter_bits]
    left, right = (_unwrapped(table.counts(column), bits) * wheels.tick_angle for column in _COLUMNS[-2:])

    starts, ends = np.flatnonzero(np.isfinite(x + theta)), np.flatnonzero(np.isfinite(x))
    if not len(starts) or starts[0] == ends[-1]:
        raise InputError(f"{path}: needs x, y and theta where the drive starts, and x and y in a later row")
    log = OdometryLog(path, x + 1j * y, theta, left, right).rows(starts[0], ends[-1])
    lengths, turns = log.steps(WheelGeometry(*wheels.radii, wheels.base))
    if not (lengths.any() or turns.any()):
        raise InputError(f"{path}: the counts never change")
    is_unknown = (np.abs(turns) > _UNKNOWN_WAY_TURN) & (np.abs(lengths) > 2 * wheels.base)
    if is_unknown.any():
        raise table.error(
            starts[0] + 1 + int(is_unknown.argmax()),
            "by the counts, the robot both drove far and turned since the row before, so its way is unknown. "
            "Log the counts at least before and after each turn; the pose may be empty there",
        )
    return log


def _measured(table: Table, column: str) -> Floats:
    """Trackers write NaN when they lose the robot."""
    table.cells[column] = ["" if cell.lower() == "nan" else cell for cell in table.cells[column]]
    values = table.numbers(column, may_be_empty=True)
    table.require(~(np.abs(values) > MAX_MAGNITUDE), column, f"must be within ±{MAX_MAGNITUDE:g}")
    return values


def _unwrapped(counts: Floats, widths: list[int]) -> Floats:
    """A leap across nearly all of a counter is a wrap, unless the rows are so sparse that it may be a long drive."""
    steps = np.diff(counts)
    for bits in widths:
        if len(steps) and np.ptp(counts) < 2**bits and np.median(np.abs(steps)) < 2**bits / 8:
            steps = np.where(np.abs(steps) > 0.75 * 2**bits, steps - np.sign(steps) * 2**bits, steps)
    return np.concatenate([[0], np.cumsum(steps)])[: len(counts)]
