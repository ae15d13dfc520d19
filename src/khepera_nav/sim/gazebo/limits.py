"""What the built-in simulator models and Gazebo does not."""

from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.model import World


def require_gazebo_can_model(world: World | None, robot: RobotProfile, *, is_stepped: bool = True) -> None:
    """A Gazebo that is not stepped is one that a launch file has started."""
    if robot.ir.beam and robot.ir.beam.rays > 1:
        raise InputError(
            f"the profile '{robot.name}': ir.beam: in Gazebo each sensor is one ray. Remove it, or use --backend sim."
        )
    if world and world.moving_obstacles:
        raise InputError("the world's moving_obstacles: Gazebo does not move them. Remove them, or use --backend sim.")
    if world and world.lamps and not is_stepped:
        raise InputError(
            "the world's lamps: a launched Gazebo has no light sensors. Remove them, or use `khepera-nav up --backend "
            "gazebo`."
        )
