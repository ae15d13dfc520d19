"""Raw IR values to distances, without the spikes and the noise floor.

A range is a distance from the sensor, or as in REP 117: +inf for nothing seen, -inf for something nearer than the
minimum range, and NaN for a reading that is not believed yet.
"""

from collections.abc import Sequence
from functools import cache
from math import inf, nan

import numpy as np

from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.robot.infrared import IrRing
from khepera_nav.robot.response import CERTAIN_SIGMAS, Response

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


class _Channel:
    """One sensor and its recent past."""

    def __init__(self, response: Response, max_value: int) -> None:
        self.faint = response.threshold(_FAINT_SIGMAS)
        self.held = inf
        self.is_quiet = False
        """It sees nothing and doubts nothing, so a reading below `faint` would change nothing."""
        self._certain = response.threshold(CERTAIN_SIGMAS)
        # Rounded as messages round them, so that nodes and a single process compute the same.
        self._distance_at = cache(lambda value: float(np.float32(response.distance_at(min(value, max_value)))))
        self._nearest = self._distance_at(max_value)
        self._edge_of_sight = response.distance_at(self.faint)
        self._glimpse_distance = _GLIMPSE * response.reach
        self._believed = self._doubted = nan
        self._trend = 0.0
        self._doubts = self._faint_run = 0

    def update(self, value: int, gate: float) -> float:
        self._faint_run = self._faint_run + 1 if value >= self.faint else 0
        is_seen = value >= self._certain or self._faint_run >= _FAINT_RUN
        distance = self._distance_at(value) if is_seen else self._edge_of_sight
        if self._doubts == _LONGEST_DOUBT and distance + 2 * gate < self._doubted < self._edge_of_sight:
            distance = self._doubted  # doubt must end here, but not on a plunge that may be a spike
        if not self._believes(distance, gate):
            self.is_quiet = False
            return distance if is_seen and self._glimpse_distance < distance < self._believed else nan
        self.is_quiet = not self._faint_run
        self.held = inf if not is_seen else distance if distance > self._nearest else -inf
        return self.held

    def _believes(self, distance: float, gate: float) -> bool:
        change = distance - self._believed
        if change != change:  # the first reading
            change, is_expected = 0.0, True
        elif self._doubts:
            is_expected = abs(change) <= gate or abs(distance - self._doubted) <= 2 * gate
        else:
            is_expected = -gate <= change <= gate or -gate <= change - self._trend <= gate
        if not is_expected and self._doubts < _LONGEST_DOUBT:
            self._doubts += 1
            self._doubted = distance
            return False
        self._trend = 0.0 if self._doubts else change
        self._believed, self._doubts = distance, 0
        return True


class IrRanger:
    def __init__(self, ring: IrRing, params: RangingParameters | None = None) -> None:
        self.params = params or RangingParameters()
        self._channels = [_Channel(response, ring.max_value) for response in ring.responses]

    @property
    def held(self) -> list[float]:
        """The last range that was believed of each sensor."""
        return [channel.held for channel in self._channels]

    def update(self, values: Sequence[int]) -> list[float]:
        """The ranges to steer by. Unlike `held`, they include the first glimpse of something far off.

        A ray that sweeps over a thin post may meet it only once, and a needless swerve is the lesser harm.
        """
        gate = self.params.spike_gate
        return [
            inf if channel.is_quiet and value < channel.faint else channel.update(value, gate)
            for channel, value in zip(self._channels, values)
        ]
