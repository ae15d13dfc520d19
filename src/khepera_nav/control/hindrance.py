"""Why a move got no further, from what the guard has lately said of itself."""

from collections import Counter, deque

BLOCKED = "the guard blocked the way"
LATELY = 1.0
"""Seconds."""

_HOLDING_BACK = ("slowed", "turning", "stopped")


class Hindrances:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, str]] = deque()

    def note(self, seconds: float, guard_says: str) -> None:
        """Once a control step."""
        if guard_says in _HOLDING_BACK:
            self._recent.append((seconds, BLOCKED))
        elif guard_says.startswith("no "):
            self._recent.append((seconds, f"the guard has {guard_says}"))
        while self._recent and seconds - self._recent[0][0] >= LATELY:
            self._recent.popleft()

    @property
    def main(self) -> str | None:
        """The commonest, not the last: any hiccup of the link is a moment of `no odometry`."""
        counts = Counter(what for _, what in self._recent)
        return counts.most_common(1)[0][0] if counts else None
