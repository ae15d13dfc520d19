"""What a simulated robot offers to whoever steps it."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from khepera_nav.geometry import Pose
from khepera_nav.robot.kinematics import WheelRates

CLOCK_START = 1.0
"""A simulated clock starts here, because ROS takes a stamp of zero to mean that there is none."""


class Readings(NamedTuple):
    """What the hardware reports in one step. A lost message is None."""

    stamp: float
    ticks: tuple[float, float] | None
    ir: Sequence[int] | None
    ambient: Sequence[int] | None = None
    """Only in a world with lamps. It is lost whenever the IR is."""


class Backend(Protocol):
    @property
    def time(self) -> float:
        """The simulated clock."""

    @property
    def pose(self) -> Pose:
        """The true pose, in the world's frame."""

    @property
    def collided(self) -> bool:
        """Whether the robot has ever touched anything."""

    @property
    def readings(self) -> Readings:
        """What arrives from the sensors now."""

    def step(self, rates: WheelRates) -> None:
        """Run the wheels for one control period."""


def clock_at(steps: int, period: float) -> float:
    """Whole nanoseconds, so that a stamp is the same after it has passed through a ROS message."""
    return round((CLOCK_START + steps * period) * 1e9) / 1e9
