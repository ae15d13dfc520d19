"""Which map the robot is given."""

from dataclasses import dataclass
from typing import Any

from khepera_nav.geometry import Pose
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.loading import find_world, load_layout, show_notes
from khepera_nav.world.model import World


@dataclass(frozen=True)
class MapChoice:
    """Without a file, the simulator's world is the map."""

    file: str = ""
    scale: float | None = None
    content: World | None = None
    start: Pose | None = None
    """The file's own, if it has one."""

    @classmethod
    def read(cls, name_or_path: str, robot: RobotProfile, scale: float | None) -> "MapChoice":
        """A map's unknown space and its edge are no obstacles here, since no sensor would see them."""
        layout = load_layout(name_or_path, robot, scale=scale, only_seen=True)
        show_notes(layout)
        start = layout.world.start_pose if layout.has_start else None
        return cls(str(find_world(name_or_path).absolute()), scale, layout.world, start)

    def shapes(self, world: World) -> list[Any]:
        return [obstacle.shape() for obstacle in (self.content or world).obstacles]
