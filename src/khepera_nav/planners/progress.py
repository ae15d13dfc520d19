"""Noticing that the goal is getting no nearer."""

from math import inf

from khepera_nav.planners.base import Stuck


class Progress:
    def __init__(self, step: float) -> None:
        """Only a gain of more than `step` counts."""
        self._step = step
        self._closest = inf
        self._time_without = 0.0

    def time_without(self, distance: float, dt: float) -> float:
        """The seconds since the robot was last nearer to the goal than ever."""
        self._time_without += dt
        if distance < self._closest - self._step:
            self._closest, self._time_without = distance, 0.0
        return self._time_without

    def insist(self, distance: float, dt: float, limit: float) -> None:
        if self.time_without(distance, dt) > limit:
            raise Stuck(f"it has got no nearer to the goal for {limit:g} s")
