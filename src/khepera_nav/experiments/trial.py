"""One planner in one world of a bench."""

import json
from dataclasses import dataclass
from pathlib import Path

from khepera_nav.experiments.errand import (
    BROKEN,
    ERROR,
    FIGURES,
    Errand,
    Result,
    describe_error,
    fingerprint,
    has_failed,
    world_digest,
)
from khepera_nav.experiments.run import RunConfig
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.output import remove_file
from khepera_nav.report.record import OUTCOMES, Run
from khepera_nav.world.loading import load_world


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
        errand = self.load()
        return self.save(errand.drive()) if isinstance(errand, Errand) else errand

    def load(self) -> Errand | Result:
        try:
            world = load_world(self.world_file, self.config.stack.robot)
        except InputError as error:
            return {"outcome": BROKEN, "reason": str(error)}
        except Exception as error:
            return {"outcome": BROKEN, "reason": f"{self.world_file}: {describe_error(error)}"}
        try:
            return Errand(self.world, world, self.config, fingerprint(world_digest(world), self.config))
        except InputError as error:  # a worker imports a user's planner here
            return {"outcome": ERROR, "reason": str(error)}

    def save(self, run: Run | Result) -> Result:
        try:
            return run.save(self.folder) if isinstance(run, Run) else run
        except Exception as error:
            return {"outcome": ERROR, "reason": describe_error(error)}

    def saved_result(self) -> Result | None:
        """The result in the folder, if it is whole and came from this world, this planner and these settings."""
        try:
            result: Result = json.loads((self.folder / "result.json").read_bytes())
            is_whole = (
                result["outcome"] in OUTCOMES
                and isinstance(result["reason"], str)
                and all(result[figure] >= 0 for figure in FIGURES)
                and (self.folder / "trace.csv").read_bytes().count(b"\n") >= result["steps"] + 2
            )
            errand = self.load() if is_whole and not has_failed(result) else None
            return result if isinstance(errand, Errand) and result["fingerprint"] == errand.fingerprint else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def remove_files(self) -> None:
        remove_file(self.folder / "result.json")
        remove_file(self.folder / "trace.csv")
