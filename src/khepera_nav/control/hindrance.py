"""Why a move got no further, from what the guard has lately said of itself."""

from collections import Counter, deque

BLOCKED = "the guard blocked the way"
LATELY = 1.0
"""Seconds."""

_HOLDING_BACK = ("slowed", "turning", "stopped")


def missing_input(guard_says: str) -> str:
    """Empty if the guard hears both of its inputs."""
    return f"the guard has {guard_says}" if guard_says.startswith("no ") else ""


class Hindrances:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, str]] = deque()

    def note(self, seconds: float, guard_says: str) -> None:
        """Once a control step."""
        if cause := BLOCKED if guard_says in _HOLDING_BACK else missing_input(guard_says):
            self._recent.append((seconds, cause))
        while self._recent and seconds - self._recent[0][0] >= LATELY:
            self._recent.popleft()

    @property
    def main(self) -> str | None:
        """The commonest, not the last: any hiccup of the link is a moment of `no odometry`."""
        counts = Counter(what for _, what in self._recent)
        return counts.most_common(1)[0][0] if counts else None
