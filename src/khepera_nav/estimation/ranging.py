"""Raw IR values to distances, without the spikes and the noise floor.

A range is a distance from the sensor, or as in REP 117: +inf for nothing seen, -inf for something nearer than the
minimum range, and NaN for a reading that is not believed yet.
"""

from collections.abc import Sequence
from functools import cache
from math import inf, nan

import numpy as np

from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.robot.infrared import CERTAIN_SIGMAS, IrRing

_FAINT_SIGMAS = 2.25
_FAINT_RUN = 3  # noise passes the faint threshold this many times running about once in a million samples
_LONGEST_DOUBT = 2
_GLIMPSE = 0.45  # of the reach; most spikes look nearer than this


class RangingParameters(Parameters):
    spike_gate: float = parameter(
        0.018,
        "A reading that jumps by more than this waits for the next to confirm it",
        unit="m",
        range=(0.001, 10),
        scale="reach",
    )


class _Track:
    """One sensor's recent past."""

    __slots__ = ("believed", "doubted", "doubts", "faint_run", "trend")

    def __init__(self, distance: float) -> None:
        self.believed = self.doubted = distance
        self.trend = 0.0
        self.doubts = self.faint_run = 0

    def believes(self, distance: float, gate: float) -> bool:
        change = distance - self.believed
        if self.doubts:
            is_expected = abs(change) <= gate or abs(distance - self.doubted) <= 2 * gate
        else:
            is_expected = -gate <= change <= gate or -gate <= change - self.trend <= gate
        if not is_expected and self.doubts < _LONGEST_DOUBT:
            self.doubts += 1
            self.doubted = distance
            return False
        self.trend = 0.0 if self.doubts else change
        self.believed, self.doubts = distance, 0
        return True


class IrRanger:
    def __init__(self, ring: IrRing, params: RangingParameters | None = None) -> None:
        self.params = params or RangingParameters()
        self.held = [inf] * len(ring.sensors)
        """The last range that was believed of each sensor."""
        self._faint, self._certain = ring.threshold(_FAINT_SIGMAS), ring.threshold(CERTAIN_SIGMAS)
        self._top = ring.max_value
        # Rounded as messages round them, so that nodes and a single process compute the same.
        self._distance_at = cache(lambda value: float(np.float32(ring.distance_at(value))))
        self._nearest = self._distance_at(ring.max_value)
        self._edge_of_sight = ring.distance_at(self._faint)
        self._glimpse_distance = _GLIMPSE * ring.reach
        self._tracks: list[_Track] = []
        self._is_quiet = False

    def update(self, values: Sequence[int]) -> list[float]:
        """The ranges to steer by. Unlike `held`, they include the first glimpse of something far off.

        A ray that sweeps over a thin post may meet it only once, and a needless swerve is the lesser harm.
        """
        faint, edge = self._faint, self._edge_of_sight
        if self._is_quiet and max(values) < faint:
            return self.held
        top, gate = self._top, self.params.spike_gate
        if not self._tracks:
            self._tracks = [_Track(min(self._distance_at(min(value, top)), edge)) for value in values]
        ranges, held, is_quiet = [inf] * len(values), [inf] * len(values), True
        for index, value in enumerate(values):
            track = self._tracks[index]
            if value < faint and track.believed == edge:
                track.doubts = track.faint_run = 0
                continue
            is_quiet = False
            track.faint_run = track.faint_run + 1 if value >= faint else 0
            is_seen = value >= self._certain or track.faint_run >= _FAINT_RUN
            distance = self._distance_at(value if value < top else top) if is_seen else edge
            if not track.believes(distance, gate):
                is_glimpse = is_seen and self._glimpse_distance < distance < track.believed
                ranges[index], held[index] = distance if is_glimpse else nan, self.held[index]
            elif is_seen:
                ranges[index] = held[index] = distance if distance > self._nearest else -inf
        self.held, self._is_quiet = held, is_quiet
        return ranges
