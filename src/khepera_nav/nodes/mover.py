"""The node that stands in the planner's place when `move` starts a simulator and nodes of its own."""

from pathlib import Path

from khepera_nav.control.move_plan import MovePlan
from khepera_nav.control.moves import read_script
from khepera_nav.experiments.move import MoveNavigator
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.nodes.lifetime import run_node
from khepera_nav.nodes.planner import PlannerNode


class MoverParameters(Parameters):
    script: str = parameter("", "The file of moves", fixed=True)
    move_speed: float = parameter(0.1, "Of the faster wheel's rim", unit="m/s", fixed=True)


class MoverNode(PlannerNode):
    """It has a planner's topics, so that the run is stepped and recorded as any other, but another navigator."""

    def __init__(self) -> None:
        super().__init__("random_walk")
        params = self.declare(MoverParameters)
        self._navigator = MoveNavigator(MovePlan(self.robot, read_script(Path(params.script)), params.move_speed))


def main() -> None:
    run_node(MoverNode)
