"""Every planner, or every bundled profile, on seeded courses, as a Markdown table.

python benchmarks/planners.py OUT [--profiles]
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from khepera_nav.inputs.bundled import bundled_names
from khepera_nav.robot.profile import PROFILE_FOLDER

COURSES = {"clutter": 100, "traps": 60, "pillars": 40, "sealed": 20}
ROWS = [
    ("mapping", "none"),
    ("mapping", "realistic"),
    ("behaviour", "none"),
    ("potential_field", "none"),
    ("behaviour:classic", "none"),
    ("potential_field:classic", "none"),
]


def khepera_nav(*arguments: object) -> Any:
    command = [str(Path(sys.executable).with_name("khepera-nav")), *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def planner_table(out: Path) -> None:
    for kind, count in COURSES.items():
        khepera_nav("world", "random", "--kind", kind, "--count", count, "--seed", 1, "--out", out / "courses" / kind)
    lines = [
        f"| planner, noise | {' | '.join(COURSES)} | collisions | m/s on clutter |",
        "| --- " * (len(COURSES) + 3) + "|",
    ]
    for planner, noise in ROWS:
        flags = ["--planner", planner, "--noise", noise, "--tolerance", 0.05 if noise == "none" else 0.25]
        folder = out / f"{planner.replace(':', '_')}_{noise}"
        scores = {
            kind: khepera_nav("bench", out / "courses" / kind, "--out", folder / kind, *flags)["planners"][planner]
            for kind in COURSES
        }
        cells = [
            f"{s['success']:.0%}" + ("" if kind == "sealed" else f", {s['spl']:.2f}") for kind, s in scores.items()
        ]
        collisions = sum(score["collisions"] for score in scores.values())
        lines.append(
            f"| `{planner}`, {noise} | {' | '.join(cells)} | {collisions} | {scores['clutter']['mean_speed_m_s']:.2f} |"
        )
    print("\n".join(lines))


def profile_table(out: Path) -> None:
    kinds = ("clutter", "traps", "pillars")
    print(
        f"| profile | {' | '.join(kinds)} | collisions | m/s on clutter |", "| --- " * (len(kinds) + 3) + "|", sep="\n"
    )
    for robot in bundled_names(PROFILE_FOLDER):
        scores = []
        for kind in kinds:
            course = out / robot / kind
            khepera_nav(
                "world", "random", "--kind", kind, "--count", 20, "--seed", 1, "--robot", robot, "--out", course
            )
            flags = ["--robot", robot, "--noise", "realistic", "--tolerance", 0.25, "--out", course / "runs"]
            scores.append(khepera_nav("bench", course, *flags)["planners"]["mapping"])
        cells = " | ".join(f"{score['success']:.0%}" for score in scores)
        collisions = sum(score["collisions"] for score in scores)
        print(f"| `{robot}` | {cells} | {collisions} | {scores[0]['mean_speed_m_s']:.2f} |", flush=True)


if __name__ == "__main__":
    (profile_table if "--profiles" in sys.argv[2:] else planner_table)(Path(sys.argv[1]))
