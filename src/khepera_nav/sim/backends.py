"""The simulators that this process can step, by name."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.backend import Backend
from khepera_nav.sim.noise import Noise
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.model import World

SIMULATED_BACKENDS = ("sim", "gazebo")


def prepare_backend(name: str) -> None:
    """Call this before long work, so that a missing Gazebo is said once and at once."""
    if name == "gazebo":
        from khepera_nav.sim.gazebo.installation import find_gazebo
        from khepera_nav.sim.gazebo.plugin import provide_plugin

        provide_plugin(find_gazebo())


@contextmanager
def open_backend(name: str, world: World, robot: RobotProfile, noise: Noise, seed: int) -> Iterator[Backend]:
    if name == "gazebo":
        from khepera_nav.sim.gazebo.lockstep import LockstepGazebo

        with closing(LockstepGazebo(world, robot, noise, seed)) as gazebo:
            yield gazebo
    else:
        yield Simulator(world, robot, noise, seed)
