"""The report of one run."""

from pathlib import Path
from typing import Any

import numpy as np

from khepera_nav.report.colours import BehaviourColours
from khepera_nav.report.page import describe_parameters, write_page
from khepera_nav.report.record import Run
from khepera_nav.report.replay import replay_data
from khepera_nav.report.time_chart import draw_time_chart
from khepera_nav.report.track import Track, estimated_points, ray_ends, seen_ranges
from khepera_nav.report.world_map import WorldMap


def write_run_report(run: Run, path: Path) -> None:
    track = Track.of(run.trace)
    colours = BehaviourColours(track.behaviours)
    world_map = WorldMap(run.world, run.robot, track, estimated_points(run) if run.has_truth else None)
    hits = ray_ends(run, track, seen_ranges(run))
    write_page(
        path,
        "run.html",
        title=f"{run.name}: {run.outcome}",
        run=run,
        figures=_key_figures(run),
        settings=_settings(run),
        legend=colours.legend,
        world_map=world_map.draw("map", colours, collided=run.outcome == "collided", hits=hits, has_goal=run.has_goal),
        chart=draw_time_chart(run, colours),
        replay=replay_data(run, track, world_map.view, colours),
    )


def _key_figures(run: Run) -> list[tuple[str, str, str]]:
    result, numbers = run.result(), run.trace.numbers
    seconds, length = result["duration_s"], result["path_length_m"]
    is_held = (np.abs(numbers("v_nav") - numbers("v")) > 1e-3) | (
        np.abs(numbers("omega_nav") - numbers("omega")) > 1e-3
    )
    left, error = result["goal_distance_m"], result["odometry_error_m"]
    return [
        ("Time", f"{seconds:.1f}", "s"),
        ("Path length", f"{length:.2f}", "m"),
        ("Mean speed", f"{length / seconds if seconds else 0:.3f}", "m/s"),
        *([(f"{'True' if run.has_truth else 'Estimated'} distance left", f"{left:.3f}", "m")] if run.has_goal else []),
        *([("Final odometry error", f"{error * 1000:.1f}", "mm")] if run.has_truth else []),
        *(
            [("Final localisation error", f"{result['localisation_error_m'] * 1000:.1f}", "mm")]
            if run.trace.is_localised
            else []
        ),
        ("Slowed by the guard", f"{np.diff(numbers('t'))[is_held[:-1]].sum():.1f}", "s"),
    ]


def _settings(run: Run) -> dict[str, Any]:
    (x, y, theta), goal = run.world.start, run.world.goal
    settings = {
        "world": run.name,
        "start": f"({x:g}, {y:g}) m, heading {theta:g} rad",
        "goal": f"({goal[0]:g}, {goal[1]:g}) m" if run.has_goal else "none",
        "robot": run.robot.name,
        **run.settings,
    }
    if "ros" in settings:
        settings["run"] = "through ROS nodes" if settings.pop("ros") else "in one process, without ROS"
    settings["parameters"] = describe_parameters(settings.pop("parameters", {}))
    return settings
