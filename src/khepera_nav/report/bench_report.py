"""The report of a bench."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from markupsafe import Markup

from khepera_nav.report.colours import BehaviourColours
from khepera_nav.report.page import describe_parameters, describe_rules, write_page
from khepera_nav.report.track import Track
from khepera_nav.report.world_map import WorldMap
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.model import World


class Failure(NamedTuple):
    planner: str
    name: str
    world: World
    robot: RobotProfile
    track: Track


class _Drawing(NamedTuple):
    failure: Failure
    run: dict[str, Any]
    svg: Markup
    legend: list[tuple[str, str]]


def write_bench_report(summary: dict[str, Any], failures: Sequence[Failure], path: Path) -> None:
    """`summary` is what `summary.json` holds, and `failures` are those to draw."""
    planners, settings = summary["planners"], summary["settings"]
    drawings = []
    for number, failure in enumerate(failures, start=1):
        run, colours = planners[failure.planner]["runs"][failure.name], BehaviourColours(failure.track.behaviours)
        world_map = WorldMap(failure.world, failure.robot, failure.track)
        svg = world_map.draw(f"failure-{number}", colours, collided=run["outcome"] == "collided")
        drawings.append(_Drawing(failure, run, svg, colours.legend))
    write_page(
        path,
        "bench.html",
        title=f"{summary['course']}: bench",
        summary=summary,
        planners=planners,
        has_answers=any("spl" in scores for scores in planners.values()),
        verdicts=list(dict.fromkeys(["right", *(word for scores in planners.values() for word in scores["verdicts"])])),
        worlds=sorted({world for scores in planners.values() for world in scores["runs"]}),
        failed=sum(scores["finished"] - scores["right"] for scores in planners.values()),
        errors={planner: _worlds_by_error(scores["runs"]) for planner, scores in planners.items()},
        drawings=drawings,
        settings={
            **{name: settings[name] for name in ("robot", "backend", "noise", "seed")},
            **describe_rules(settings),
            **{planner: describe_parameters(scores["parameters"]) for planner, scores in planners.items()},
        },
    )


def _worlds_by_error(runs: dict[str, Any]) -> dict[str, list[str]]:
    worlds: dict[str, list[str]] = {}
    for world, run in runs.items():
        if run["verdict"] == "error":
            worlds.setdefault(run["reason"], []).append(world)
    return worlds
