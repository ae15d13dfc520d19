"""What a bag of ours says of itself, so that it can be replayed without the files that it was made with."""

from pathlib import Path
from typing import Any, NamedTuple

from khepera_nav.inputs.schema import Number, Strict, Whole
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.model import World

BAG_FOLDER = "bag"
SETUP_TOPIC = "recording_setup"
SETUP_VERSION = 1


class RecordedSetup(Strict):
    version: Whole = SETUP_VERSION
    name: str
    robot: RobotProfile
    world: World | None = None
    settings: dict[str, Any]
    parameters: dict[str, dict[str, Any]]
    deadline: Number | None = None
    """The simulated clock's time at which the run was to end."""


class BagRequest(NamedTuple):
    folder: Path
    setup: RecordedSetup
