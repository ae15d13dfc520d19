"""What `bench` prints."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

from rich.progress import BarColumn, TimeElapsedColumn

from khepera_nav.cli.output import progress_display

_SECONDS_BETWEEN_LINES = 10.0


@contextmanager
def counting(done: int, total: int) -> Iterator[Callable[[int], None]]:
    """Tell what this gives how many more runs have ended. It shows a bar on a terminal, elsewhere a rare line."""
    with progress_display(BarColumn(), TimeElapsedColumn()) as display:
        task = display.add_task("", total=total)
        printed_at, printed_tenths = -_SECONDS_BETWEEN_LINES, -1

        def count(more: int) -> None:
            nonlocal done, printed_at, printed_tenths
            done += more
            text, tenths = f"{done}/{total} runs", 10 * done // total
            if not display.disable:
                display.update(task, completed=done, description=text)
            elif tenths > printed_tenths or monotonic() - printed_at > _SECONDS_BETWEEN_LINES:
                printed_at, printed_tenths = monotonic(), tenths
                print(text, file=sys.stderr, flush=True)

        count(0)
        yield count


def score_table(planners: dict[str, Any], title: str = "planner") -> str:
    headings = {"collisions": "collisions", "spl": "SPL", "pace": "pace", "mean_speed_m_s": "mean m/s"}
    shown = [key for key in headings if any(key in scores for scores in planners.values())]
    rows = [[title, "success", *(headings[key] for key in shown), "failures"]]
    for planner, scores in planners.items():
        figures = [
            "-" if key not in scores else f"{scores[key]:{'d' if key == 'collisions' else '.3f'}}" for key in shown
        ]
        failures = [f"{count} {verdict}" for verdict, count in scores["verdicts"].items() if verdict != "right"]
        rows.append([planner, f"{scores['right']}/{scores['finished']}", *figures, ", ".join(failures) or "none"])
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def warn_about(names: list[str], what: str) -> None:
    if names:
        more = f" and {len(names) - 3} more" if len(names) > 3 else ""
        print(f"warning: {what}: {', '.join(names[:3])}{more}", file=sys.stderr)
