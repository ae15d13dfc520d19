"""The one description of which nodes run, behind both the launch files and `khepera-nav up`. This imports no ROS."""

from dataclasses import dataclass
from typing import Any

from khepera_nav.nodes.setup import SIMULATED_BACKENDS, Setup
from khepera_nav.world.model import find_world, load_world

_NEVER = 5.0


@dataclass(frozen=True)
class NodeSpec:
    name: str
    """Of both the node and its executable."""
    entry_point: str
    """`module:function`, for starting it without looking for the executable."""
    namespace: str
    parameters: dict[str, Any]
    remappings: list[tuple[str, str]]


def node_graph(setup: Setup, *, lockstep: bool = False) -> list[NodeSpec]:
    """In lockstep the simulator waits for the nodes, so that a run is as fast as they are and repeats exactly."""
    is_simulated = setup.backend in SIMULATED_BACKENDS
    shared: dict[str, Any] = {"robot": str(setup.robot_file), "frame_prefix": setup.namespace}
    nodes = {name: {**shared, **values} for name, values in setup.overrides.items()}
    # A simulated clock stays in its namespace, where it cannot disturb another robot.
    remappings = [("/clock", "clock")] if is_simulated else []

    if is_simulated:
        load_world(setup.world, setup.robot)  # to refuse a bad one before anything starts
        for values in nodes.values():
            values["use_sim_time"] = True
        world = str(find_world(setup.world).absolute())
        nodes["simulator"] |= {
            "world": world, "noise": setup.noise, "seed": setup.seed, "lockstep": lockstep, "use_sim_time": False,
        }  # fmt: skip
    else:
        del nodes["simulator"]

    if lockstep:
        remappings += [("/tf", "tf"), ("/tf_static", "tf_static")]
        for name in (setup.planner, "guard", "wheel_command"):
            nodes[name]["stamped_cmd_vel"] = True  # the stamp says which reading a command answers
        # Nothing moves while a node is silent, and a timer that raced the clock would keep a run from repeating.
        nodes["guard"]["sensor_timeout"] = nodes["wheel_command"]["command_timeout"] = _NEVER

    def entry_point(name: str) -> str:
        return f"khepera_nav.nodes.planner:{name}" if name == setup.planner else f"khepera_nav.nodes.{name}:main"

    return [NodeSpec(name, entry_point(name), setup.namespace, values, remappings) for name, values in nodes.items()]
