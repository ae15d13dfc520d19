"""The world as the nodes get it: one plain file, with any start, goal and scale worked in. This imports no ROS."""

from dataclasses import replace
from pathlib import Path

from khepera_nav.inputs.errors import InputError
from khepera_nav.nodes.parameters import LAUNCHED_GAZEBOS
from khepera_nav.nodes.setup import Setup
from khepera_nav.sim.gazebo.limits import require_gazebo_can_model
from khepera_nav.world.loading import is_sdf
from khepera_nav.world.model import World


def with_world_file(setup: Setup, folder: Path, world: World | None = None) -> Setup:
    """A launched Gazebo reads its own kind of file itself, so that nothing in it is lost."""
    if not setup.is_simulated:
        return setup
    is_launched = setup.backend in LAUNCHED_GAZEBOS
    if world is None and not (is_launched and is_sdf(setup.world)):
        world = setup.load_world()
    if setup.backend != "sim":
        require_gazebo_can_model(world, setup.robot, is_stepped=not is_launched)
    if world is None:
        if setup.start:
            raise InputError(f"start: in {setup.world} the robot starts at the frame named 'start'; set it there")
        return setup
    file = folder / "world.yaml"
    file.write_text(world.json(exclude_none=True))  # JSON is YAML
    return replace(setup, world=str(file), start=None, scale=None)
