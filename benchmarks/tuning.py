"""`tune` with its defaults, from poor gains, as a Markdown table.

python benchmarks/tuning.py OUT
"""

import resource
import sys
from pathlib import Path

from planners import khepera_nav

POOR_GAINS = ["-p", "standoff=0.25", "-p", "look_ahead=0.02", "-p", "turn_gain=0.5"]


def cpu_seconds() -> float:
    """Of the commands and their workers. Unlike the wall clock, this depends little on what else is running."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main(out: Path) -> None:
    course = out / "clutter"
    khepera_nav("world", "random", "--kind", "clutter", "--count", 90, "--seed", 1, "--out", course)
    (out / "tuned" / "runs.jsonl").unlink(missing_ok=True)  # a resumed tuning would seem cheap
    began = cpu_seconds()
    test = khepera_nav("tune", course, "--planner", "behaviour", "--out", out / "tuned", "--jobs", 2, *POOR_GAINS)[
        "test"
    ]
    print("| on the unseen worlds | failures | collisions | SPL | pace |", "| --- " * 5 + "|", sep="\n")
    for which, s in test.items():
        print(f"| {which} | {s['failures']}/{s['finished']} | {s['collisions']} | {s['spl']:.2f} | {s['pace']:.2f} |")
    print(f"\n{cpu_seconds() - began:.0f} CPU seconds")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
