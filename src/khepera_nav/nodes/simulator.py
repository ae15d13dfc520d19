"""The `simulator` node: `wheel_cmd` in; `encoder_ticks`, `ir/raw`, `ambient/raw`, `/clock` and the truth out."""

from khepera_nav.nodes.lifetime import run_node
from khepera_nav.nodes.parameters import SimulatorParameters
from khepera_nav.nodes.stepped_robot import SteppedRobotNode
from khepera_nav.sim.noise import noise_preset
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.loading import load_world


class SimulatorNode(SteppedRobotNode):
    def __init__(self) -> None:
        super().__init__("simulator")
        params = self.declare(SimulatorParameters)
        world = load_world(params.world, self.robot, needs_goal=False)
        self.start(Simulator(world, self.robot, noise_preset(params.noise), params.seed), world, params)


def main() -> None:
    run_node(SimulatorNode)
