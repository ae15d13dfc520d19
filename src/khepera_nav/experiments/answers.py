"""A course's `answers.csv`: the shortest way through each world."""

from math import isnan
from pathlib import Path

from khepera_nav.inputs.table import read_table

Answers = dict[str, float | None]
"""Metres by the world's name; None where there is no way."""

_RULE = "must be a length, or empty if there is no way"


def read_answers(path: Path) -> Answers:
    table = read_table(path, ("world", "shortest_m"), labels=["world"])
    lengths = table.numbers("shortest_m", may_be_empty=True, rule=_RULE)
    table.require(~(lengths < 0), "shortest_m", _RULE)
    answers: Answers = {}
    for row, (name, length) in enumerate(zip(table.cells["world"], lengths.tolist())):
        if not name:
            raise table.error(row, "the world's name is missing")
        if name in answers:
            raise table.error(row, f"the world '{name[:60]}' is repeated")
        answers[name] = None if isnan(length) else length
    return answers
