"""Encoder counts that run on through a restart of the robot."""

from collections import deque
from collections.abc import Sequence

from khepera_nav.robot.kinematics import Wheels, wrap_count

_MOTOR_LAG = 0.4  # a wheel may still follow a command this long after the next
_SLACK = 0.002  # metres of travel that need no explanation
_OVERSPEED = 2.0  # also covers a firmware with other units than the profile's


class Counters:
    """A robot that drove on while it was cut off has really moved, so that counts. A reset of its counters does not."""

    def __init__(self, wheels: Wheels) -> None:
        self.counts = [0, 0]
        self._bits = wheels.counter_bits
        self._slack = 2 + _SLACK / (wheels.radius * wheels.tick_angle)
        self._top_speed = wheels.max_rate / wheels.tick_angle
        self._speeds: deque[tuple[float, Sequence[float]]] = deque([(0.0, [0.0, 0.0])])
        self._last: Sequence[int] | None = None
        self._last_at = 0.0

    def note_command(self, at: float, ticks_per_second: Sequence[float]) -> None:
        if ticks_per_second != self._speeds[-1][1]:
            self._speeds.append((at, ticks_per_second))

    def expects(self, at: float, raw: Sequence[int]) -> bool:
        """Whether the commands explain these counts."""
        return self._last is not None and self._is_commanded(at, self._steps_to(raw))

    def update(self, at: float, raw: Sequence[int], *, was_cut_off: bool) -> bool:
        """Returns whether the robot has restarted."""
        has_restarted = self._has_restarted(at, raw, was_cut_off)
        if not has_restarted:
            steps = self._steps_to(raw)
            self.counts = [int(wrap_count(count + step, self._bits)) for count, step in zip(self.counts, steps)]
        self._last, self._last_at = raw, at
        while len(self._speeds) > 1 and self._speeds[1][0] < at - _MOTOR_LAG:
            self._speeds.popleft()
        return has_restarted

    def _has_restarted(self, at: float, raw: Sequence[int], was_cut_off: bool) -> bool:
        if self._last is None:
            return False
        steps = self._steps_to(raw)
        farthest, from_zero = max(map(abs, steps)), max(map(abs, raw))
        if was_cut_off and from_zero <= self._slack < farthest:
            return True
        if self._is_commanded(at, steps):
            return False
        # Else it was pushed, if a wheel can turn that fast and the counts do not look as if they began at zero.
        is_possible = farthest <= _OVERSPEED * self._top_speed * (at - self._last_at) + self._slack
        return not is_possible or self._is_commanded(at, raw)

    def _steps_to(self, raw: Sequence[int]) -> list[int]:
        return [int(wrap_count(now - before, self._bits)) for now, before in zip(raw, self._last or (0, 0))]

    def _is_commanded(self, at: float, steps: Sequence[int]) -> bool:
        span = _OVERSPEED * (at - self._last_at)
        return all(
            min(0.0, *speeds) * span - self._slack <= step <= max(0.0, *speeds) * span + self._slack
            for step, speeds in zip(steps, zip(*(both for _, both in self._speeds)))
        )
