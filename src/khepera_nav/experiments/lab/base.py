"""What a lab is."""

from collections.abc import Iterator
from typing import Any, ClassVar

from khepera_nav.inputs.parameters import Parameters as AnyParameters
from khepera_nav.report.lab_blocks import Block
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.model import World

OPEN_FLOOR = World.parse_obj({"start": [0, 0, 0], "goal": [0, 0]})


class Lab:
    """One experiment. The constructor raises `InputError` if the parameters do not suit each other or the robot."""

    title: ClassVar[str]
    question: ClassVar[str]
    Parameters: ClassVar[type[AnyParameters]]
    is_random: ClassVar[bool] = False
    """Whether the seed matters."""

    def __init__(self, robot: RobotProfile, params: Any, seed: int) -> None:
        self.robot = robot
        self.params = params
        self.seed = seed

    def run(self) -> Iterator[Block]:
        """Do the experiment, and give the report's contents from top to bottom."""
        raise NotImplementedError
