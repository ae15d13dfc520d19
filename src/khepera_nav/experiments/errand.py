"""One run with all that it needs, so that any process on any computer can make it."""

import json
import traceback
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from khepera_nav.experiments.run import RunConfig, run_in_process
from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.planners.own.places import FAILED
from khepera_nav.planners.own.source import PlannerFile
from khepera_nav.report.record import Run
from khepera_nav.stack import stack_parameters
from khepera_nav.world.model import World

Result = dict[str, Any]
"""What `result.json` holds. A run that left none has only a `reason`, and an `outcome` of those below."""

BROKEN = "broken world"
ERROR = "error"
FIGURES = ("steps", "duration_s", "path_length_m", "goal_distance_m")


@dataclass(frozen=True)
class Errand:
    name: str
    world: World
    config: RunConfig
    fingerprint: str

    def drive(self) -> Run | Result:
        """Whatever goes wrong becomes a result, so that other runs go on."""
        try:
            run = run_in_process(self.name, self.world, self.config)
        except (Exception, SystemExit) as error:
            return {"outcome": ERROR, "reason": describe_error(error)}
        run.settings["fingerprint"] = self.fingerprint
        return run


def has_failed(result: Result) -> bool:
    """Whether the program failed, rather than the robot."""
    return bool(result["outcome"] == ERROR or result["reason"].startswith(FAILED))


def world_digest(world: World) -> str:
    """Of the loaded world, since its file may name others."""
    return sha256(world.json().encode()).hexdigest()


def fingerprint(world: str, config: RunConfig) -> str:
    """Equal for runs that must end alike. `world` is its digest."""
    stack = config.stack
    # With the defaults, since another release may have others.
    parameters = {node: stack.params(node).values() for node in stack_parameters(stack.planner)}
    code = stack.planner.sources if isinstance(stack.planner, PlannerFile) else ()
    settings = [config.settings(through_ros=False), config.time_limit, parameters, stack.robot.dict(), code]
    return sha256(json.dumps([settings, world], sort_keys=True).encode()).hexdigest()[:16]


def seeded_for(world: str, config: RunConfig) -> RunConfig:
    """Each world gets a seed of its own, used as `run --seed` uses it."""
    seed = int.from_bytes(sha256(json.dumps([config.seed, world]).encode()).digest()[:4], "big") >> 1
    stack = config.stack
    if "seed" in stack_parameters(stack.planner)[stack.planner_node].declarations:
        stack = stack.with_planner_values({"seed": seed})
    return replace(config, stack=stack, seed=seed)


def describe_error(error: BaseException) -> str:
    if isinstance(error, InputError | RunError):
        return str(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})"
