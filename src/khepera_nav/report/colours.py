"""The colours of every drawing."""

from collections import Counter
from collections.abc import Iterable

SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
"""Okabe and Ito's, which stay apart with every common kind of colour blindness."""
INK = "#1c2430"
OTHER = "#8a919c"
ESTIMATE = "#57606d"
GRID = "#e7eaee"
OBSTACLE = "#d3d8df"
OBSTACLE_EDGE = "#a3abb6"
RAY = "#d55e00"

# These keep their colours from run to run, so that two reports can be compared.
_USUAL = dict(zip(("go_to_goal", "follow_left", "follow_right", "avoid", "stopping"), SERIES))


class BehaviourColours:
    """A planner may use any number of words: the commonest get a colour each, and the rest share grey."""

    def __init__(self, behaviours: Iterable[str]) -> None:
        counts = Counter(behaviours)
        commonest = {word for word, _ in counts.most_common(len(SERIES))}
        spare = (colour for colour in SERIES if colour not in map(_USUAL.get, commonest))
        self._colours = {word: _USUAL.get(word) or next(spare) for word in counts if word in commonest}
        self.legend = list(self._colours.items())
        if len(counts) > len(SERIES):
            self.legend.append(("other", OTHER))

    def of(self, behaviour: str) -> str:
        return self._colours.get(behaviour, OTHER)
