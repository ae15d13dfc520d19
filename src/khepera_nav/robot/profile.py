"""A robot profile: the one home of a robot's dimensions and sensors."""

import re
from functools import cache
from math import tau
from pathlib import Path
from typing import Any

from shapely.geometry import MultiPoint, Point

from khepera_nav.geometry import Vector, unit
from khepera_nav.inputs.bundled import find_file, share_folder
from khepera_nav.inputs.parameters import Scale
from khepera_nav.inputs.schema import (
    Corners,
    PartError,
    Positive,
    Strict,
    Whole,
    positive,
    root_validator,
    validated,
    validator,
    within,
)
from khepera_nav.inputs.yaml_file import read_yaml
from khepera_nav.robot.driver import Driver
from khepera_nav.robot.dynamics import Dynamics
from khepera_nav.robot.infrared import IrRing
from khepera_nav.robot.kinematics import Wheels
from khepera_nav.robot.light import AmbientSensors
from khepera_nav.robot.mount import Mount

PROFILE_VERSION = 1
PROFILE_FOLDER = "config/robots"
DEFAULT_ROBOT = "khepera3"
MAX_OUTLINE_CORNERS = 360
_ROUND_CORNERS = 24


class Body(Strict):
    outline: Corners
    diameter: Positive | None = None
    """Short for a round outline, which takes its place."""
    height: Positive
    mass: Positive

    _height_range = within(0.001, 2, "m", "height")
    _mass_range = within(0.001, 200, "kg", "mass")

    @root_validator(pre=True)
    def _may_be_round(cls, values: dict[str, Any]) -> dict[str, Any]:
        if values.get("diameter") is None:
            return values
        if "outline" in values:
            raise PartError(["diameter"], "give either a diameter or an outline")
        try:
            radius = positive(values["diameter"]) / 2
        except ValueError as error:
            raise PartError(["diameter"], str(error)) from None
        corners = [radius * unit(tau * index / _ROUND_CORNERS) for index in range(_ROUND_CORNERS)]
        return {**values, "diameter": None, "outline": [[corner.real, corner.imag] for corner in corners]}

    @validator("outline")
    def _surrounds_the_axle(cls, outline: Corners) -> Corners:
        if len(outline) > MAX_OUTLINE_CORNERS:
            raise ValueError(f"has more than the limit of {MAX_OUTLINE_CORNERS} corners")
        if not 0.01 <= (radius := max(abs(complex(*corner)) for corner in outline)) <= 1:
            raise ValueError(f"its farthest corner must be from 0.01 to 1 m from the origin, but is {radius:g}")
        if not MultiPoint(outline).convex_hull.covers(Point(0, 0)):
            raise ValueError("must surround the origin, which is midway between the wheels")
        return outline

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
    ambient: AmbientSensors | None = None
    dynamics: Dynamics | None = None
    driver: Driver | None = None

    _beats_the_timeouts = within(10, 200, "Hz", "control_rate")

    @validator("name")
    def _is_a_label(cls, name: str) -> str:
        if not (name.strip() and re.fullmatch(r"[^\x00-\x1f]{1,60}", name)):
            raise ValueError("must be one line of 1 to 60 characters")
        return name

    @root_validator(skip_on_failure=True)
    def _parts_fit_together(cls, values: dict[str, Any]) -> dict[str, Any]:
        wheels, radius = values["wheels"], values["body"].radius
        beyond = f"far outside the body, whose radius is {radius:.3g} m"
        if wheels.base > 4 * radius:
            raise PartError(["wheels", "base"], f"puts the wheels {beyond}")
        for section in ("ir", "ambient"):
            for index, sensor in enumerate((values[section] and values[section].sensors) or ()):
                if abs(sensor.origin) > 2 * radius:
                    raise PartError([section, "sensors", index, "position"], f"is {beyond}")
        if wheels.max_rate / wheels.tick_angle / values["control_rate"] >= 2 ** (wheels.counter_bits - 1):
            cause = "too few: at top speed the counter would go half way round in one control period"
            raise PartError(["wheels", "counter_bits"], cause)
        if values["driver"]:
            try:
                values["driver"].channels_of(len(values["ir"].sensors))
            except ValueError as error:
                raise PartError(["driver"], str(error)) from None
        return values

    @property
    def period(self) -> float:
        return 1 / self.control_rate

    @property
    def ambient_mounts(self) -> list[Mount]:
        """The light sensors, in the order of their values."""
        if self.ambient is None:
            return []
        return self.ambient.sensors or [sensor.copy(update={"errors": None}) for sensor in self.ir.sensors]

    @property
    def scales(self) -> dict[Scale, float]:
        """This robot against the Khepera III, for which parameters' defaults are written."""
        reference = _reference_robot()
        reach, speed = self.ir.reach / reference.ir.reach, self.wheels.top_speed / reference.wheels.top_speed
        return {
            "size": self.body.radius / reference.body.radius,
            "reach": reach,
            "sight": (self.body.radius + self.ir.reach) / (reference.body.radius + reference.ir.reach),
            "speed": speed,
            # A robot must not outrun its sight, nor its readings.
            "pace": min(speed, reach * min(self.control_rate / reference.control_rate, 1.0) ** 0.5),
        }


def load_robot(name_or_path: str | Path = DEFAULT_ROBOT) -> RobotProfile:
    """A bundled profile by its name, or a profile file."""
    return validated(RobotProfile, read_yaml(find_file(name_or_path, PROFILE_FOLDER, "robot")), PROFILE_VERSION)


@cache
def _reference_robot() -> RobotProfile:
    return load_robot(share_folder() / PROFILE_FOLDER / f"{DEFAULT_ROBOT}.yaml")
