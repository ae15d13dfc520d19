"""A robot profile: the one home of a robot's dimensions and sensors."""

from functools import cache
from pathlib import Path

from khepera_nav.geometry import Vector
from khepera_nav.inputs.bundled import find_file, share_folder
from khepera_nav.inputs.parameters import Scale
from khepera_nav.inputs.polygon import simple_polygon
from khepera_nav.inputs.schema import Point, Positive, Strict, Whole, validated, validator
from khepera_nav.inputs.yaml_file import read_yaml
from khepera_nav.robot.infrared import IrRing
from khepera_nav.robot.kinematics import Wheels

PROFILE_VERSION = 1
PROFILE_FOLDER = "config/robots"
DEFAULT_ROBOT = "khepera3"


class Body(Strict):
    outline: list[Point]
    height: Positive
    mass: Positive

    @validator("outline")
    def _is_simple(cls, outline: list[Point]) -> list[Point]:
        return simple_polygon(outline)

    @property
    def corners(self) -> list[Vector]:
        return [complex(*corner) for corner in self.outline]

    @property
    def radius(self) -> float:
        """The radius of the circle that the body sweeps when it turns on the spot."""
        return max(map(abs, self.corners))


class RobotProfile(Strict):
    version: Whole = PROFILE_VERSION
    name: str
    control_rate: Positive = 20.0
    wheels: Wheels
    body: Body
    ir: IrRing

    @validator("control_rate")
    def _beats_the_timeouts(cls, rate: float) -> float:
        if not 10 <= rate <= 200:
            raise ValueError(f"must be from 10 to 200 Hz, but is {rate:g}")
        return rate

    @property
    def period(self) -> float:
        return 1 / self.control_rate

    @property
    def scales(self) -> dict[Scale, float]:
        """This robot against the Khepera III, for which parameters' defaults are written."""
        reference = _reference_robot()
        return {
            "size": self.body.radius / reference.body.radius,
            "reach": self.ir.reach / reference.ir.reach,
            "speed": self.wheels.top_speed / reference.wheels.top_speed,
        }


def load_robot(name_or_path: str | Path = DEFAULT_ROBOT) -> RobotProfile:
    """A bundled profile by its name, or a profile file."""
    return validated(RobotProfile, read_yaml(find_file(name_or_path, PROFILE_FOLDER, "robot")), PROFILE_VERSION)


@cache
def _reference_robot() -> RobotProfile:
    return load_robot(share_folder() / PROFILE_FOLDER / f"{DEFAULT_ROBOT}.yaml")
