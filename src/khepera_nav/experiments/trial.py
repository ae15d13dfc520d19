"""One planner in one world of a bench."""

import json
import traceback
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from khepera_nav.experiments.run import RunConfig, run_in_process
from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.inputs.text import read_text
from khepera_nav.report.record import OUTCOMES
from khepera_nav.stack import stack_parameters
from khepera_nav.world.loading import load_world

Result = dict[str, Any]
"""What `result.json` holds. A trial that left none has only a `reason`, and an `outcome` of those below."""

BROKEN = "broken world"
ERROR = "error"
FIGURES = ("steps", "duration_s", "path_length_m", "goal_distance_m")


@dataclass(frozen=True)
class Trial:
    planner: str
    """As the user named it, such as `behaviour:classic`."""
    world: str
    world_file: Path
    config: RunConfig
    folder: Path

    def run(self) -> Result:
        """Save the trace and the result. Whatever goes wrong becomes the result, so that other trials go on."""
        try:
            fingerprint = self._fingerprint()
            world = load_world(self.world_file, self.config.stack.robot)
        except InputError as error:
            return {"outcome": BROKEN, "reason": str(error)}
        except Exception as error:
            return {"outcome": BROKEN, "reason": f"{self.world_file}: {_describe(error)}"}
        try:
            run = run_in_process(self.world, world, self.config)
            run.settings["fingerprint"] = fingerprint
            return run.save(self.folder)
        except (Exception, SystemExit) as error:
            return {"outcome": ERROR, "reason": _describe(error)}

    def saved_result(self) -> Result | None:
        """The result in the folder, if it is whole and came from this world file and these settings."""
        try:
            result: Result = json.loads((self.folder / "result.json").read_bytes())
            is_whole = (
                result["outcome"] in OUTCOMES
                and isinstance(result["reason"], str)
                and all(result[figure] >= 0 for figure in FIGURES)
                and (self.folder / "trace.csv").read_bytes().count(b"\n") >= result["steps"] + 2
            )
            return result if is_whole and result["fingerprint"] == self._fingerprint() else None
        except (OSError, ValueError, KeyError, TypeError, InputError):
            return None

    def remove_files(self) -> None:
        remove_file(self.folder / "result.json")
        remove_file(self.folder / "trace.csv")

    def _fingerprint(self) -> str:
        config, stack = self.config, self.config.stack
        # With the defaults, since another release may have others.
        parameters = {node: stack.params(node).values() for node in stack_parameters(stack.planner)}
        settings = [config.settings(through_ros=False), config.time_limit, parameters, stack.robot.dict()]
        return sha256(json.dumps([settings, read_text(self.world_file)], sort_keys=True).encode()).hexdigest()[:16]


def seeded_for(world: str, config: RunConfig) -> RunConfig:
    """Each world gets a seed of its own, used as `run --seed` uses it."""
    seed = int.from_bytes(sha256(json.dumps([config.seed, world]).encode()).digest()[:4], "big") >> 1
    stack, planner = config.stack, config.stack.planner
    if "seed" in stack_parameters(planner)[planner].declarations:
        stack = replace(
            stack, overrides={**stack.overrides, planner: {**stack.overrides.get(planner, {}), "seed": seed}}
        )
    return replace(config, stack=stack, seed=seed)


def remove_file(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot replace it: {error.strerror}") from None


def _describe(error: BaseException) -> str:
    if isinstance(error, InputError | RunError):
        return str(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})"
