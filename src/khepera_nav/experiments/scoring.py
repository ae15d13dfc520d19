"""The verdict on each run of a bench, and the figures of the whole."""

from collections import Counter
from typing import Any

from khepera_nav.experiments.answers import Answers
from khepera_nav.experiments.bench import Bench
from khepera_nav.experiments.errand import BROKEN, ERROR, FIGURES, Result, has_failed
from khepera_nav.inputs.errors import InputError

SUMMARY_VERSION = 1
RIGHT = "right"

_SLACK = 0.01  # m, beyond the tolerance: the robot knows where it is only from whole ticks


def check_tolerance(metres: float) -> None:
    if not 0 <= metres <= 1000:
        raise InputError(f"--tolerance: must be from 0 to 1000 m, but is {metres:g}")


def judge(world: str, result: Result, answers: Answers, tolerance: float, top_speed: float) -> dict[str, Any]:
    """The verdict, and SPL and pace if the world has an answer."""
    verdict, shortest = ERROR if has_failed(result) else result["outcome"], answers.get(world)
    if verdict == "reached":
        verdict = RIGHT if result["goal_distance_m"] <= tolerance + _SLACK else "false arrival"
    elif verdict == "unreachable" and world in answers:
        verdict = RIGHT if shortest is None else "gave up"
    if world not in answers:
        return {"verdict": verdict}
    if verdict != RIGHT or not shortest:
        return {"verdict": verdict, "spl": 0.0, "pace": 0.0}
    fastest = shortest / top_speed
    return {
        "verdict": verdict,
        "spl": round(shortest / max(result["path_length_m"], shortest), 6),
        "pace": round(fastest / max(result["duration_s"], fastest), 6),
    }


def summarise(bench: Bench, tolerance: float) -> dict[str, Any]:
    """What `summary.json` holds. It has no wall-clock time, so that the same bench gives the same file."""
    course, shared = bench.course, next(iter(bench.configs.values()))
    robot = shared.stack.robot
    runs: dict[str, dict[str, Any]] = {planner: {} for planner in bench.configs}
    for trial, result in bench.finished:
        runs[trial.planner][trial.world] = {
            **judge(trial.world, result, course.answers or {}, tolerance, robot.wheels.top_speed),
            **{key: result[key] for key in ("outcome", "reason", *FIGURES) if key in result},
            "seed": trial.config.seed,
        }
    broken = {trial.world: result["reason"] for trial, result in bench.finished if result["outcome"] == BROKEN}
    unanswered = [] if course.answers is None else [name for name in course.worlds if name not in course.answers]
    return {
        "version": SUMMARY_VERSION,
        "course": course.name,
        "worlds": len(course.worlds),
        "complete": not bench.pending,
        "broken": broken,
        "unanswered": [name for name in unanswered if name not in broken],
        "settings": {
            "robot": robot.name,
            "backend": shared.backend,
            "noise": shared.noise,
            "seed": shared.seed,
            "known_map": shared.settings(through_ros=False).get("known_map"),
            "time_limit_s": shared.time_limit,
            "tolerance_m": tolerance,
        },
        "planners": {
            planner: {
                **totals(list(runs[planner].values())),
                "parameters": config.settings(through_ros=False)["parameters"],
                "runs": runs[planner],
            }
            for planner, config in bench.configs.items()
        },
    }


def totals(runs: list[dict[str, Any]]) -> dict[str, Any]:
    """A figure that no run can give is left out."""
    verdicts = Counter(run["verdict"] for run in runs)
    steps, seconds, metres = (sum(run.get(key, 0) for run in runs) for key in ("steps", "duration_s", "path_length_m"))
    means = {
        "success": [run["verdict"] == RIGHT for run in runs],
        **{key: [run[key] for run in runs if key in run] for key in ("spl", "pace")},
        "mean_speed_m_s": [metres / seconds] if seconds else [],
    }
    return {
        "finished": len(runs),
        "right": verdicts[RIGHT],
        "collisions": verdicts["collided"],
        **{key: round(sum(values) / len(values), 3) for key, values in means.items() if values},
        "steps": steps,
        "verdicts": dict(verdicts.most_common()),
    }
