"""The `gazebo` executable: the `simulator` node, with Gazebo behind it."""

from contextlib import ExitStack

from khepera_nav.nodes.gazebo_topics import GazeboTopics
from khepera_nav.nodes.lifetime import run_node
from khepera_nav.nodes.parameters import GazeboParameters, SimulatorParameters
from khepera_nav.nodes.robot_outputs import RobotOutputs
from khepera_nav.nodes.stepped_robot import SteppedRobotNode
from khepera_nav.sim.backends import open_backend
from khepera_nav.sim.gazebo.hardware import Hardware
from khepera_nav.sim.gazebo.limits import require_gazebo_can_model
from khepera_nav.sim.noise import noise_preset
from khepera_nav.world.gazebo_file import is_sdf, start_in
from khepera_nav.world.loading import load_world


class GazeboNode(SteppedRobotNode):
    """It either steps a gzserver of its own, or follows a Gazebo that a launch file has started."""

    def __init__(self) -> None:
        super().__init__("simulator")
        params, connection = self.declare(SimulatorParameters), self.declare(GazeboParameters).connection
        noise = noise_preset(params.noise)
        self._at_exit = ExitStack()
        if connection == "lockstep":
            world = load_world(params.world, self.robot, needs_goal=False)
            backend = self._at_exit.enter_context(open_backend("gazebo", world, self.robot, noise, params.seed))
            self.start(backend, world, params)
        else:
            scripted = None if is_sdf(params.world) else load_world(params.world, self.robot, needs_goal=False)
            require_gazebo_can_model(scripted, self.robot, is_stepped=False)
            hardware = Hardware(self.robot, noise, params.seed)
            outputs = RobotOutputs(self, start_in(params.world, self.robot), params.world_child_frame)
            self._at_exit.callback(GazeboTopics(self, connection, hardware, outputs).stop)

    def before_exit(self) -> None:
        self._at_exit.close()


def main() -> None:
    run_node(GazeboNode)
