"""`move` through nodes of its own, in lockstep."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from khepera_nav.control.move_plan import MovePlan
from khepera_nav.control.moves import as_script
from khepera_nav.experiments.move import MoveRun, with_target
from khepera_nav.experiments.run import OnProgress
from khepera_nav.nodes.graph import NodeSpec
from khepera_nav.nodes.run import run_through_nodes
from khepera_nav.nodes.setup import Setup
from khepera_nav.world.model import World


def move_through_nodes(
    name: str, world: World, setup: Setup, time_limit: float, plan: MovePlan, on_progress: OnProgress
) -> MoveRun:
    with TemporaryDirectory(prefix="khepera_nav_") as folder:
        script = Path(folder, "moves.txt")
        script.write_text(as_script(plan.moves))

        def mover(planner: NodeSpec) -> NodeSpec:
            parameters = {**planner.parameters, "script": str(script), "move_speed": plan.speed}
            return replace(planner, name="mover", entry_point="khepera_nav.nodes.mover:main", parameters=parameters)

        run = run_through_nodes(name, with_target(world, plan), setup, time_limit, on_progress, planner_node=mover)
    return MoveRun.of(run, plan)
