"""The one description of which nodes run, behind both the launch files and `khepera-nav up`. This imports no ROS."""

from dataclasses import dataclass
from typing import Any

from khepera_nav.geometry import Pose, wrap
from khepera_nav.inputs.errors import InputError
from khepera_nav.nodes.bringup import check_bringup
from khepera_nav.nodes.parameters import LAUNCHED_GAZEBOS
from khepera_nav.nodes.setup import Setup
from khepera_nav.planners.own.source import PlannerFile
from khepera_nav.sim.backends import SIMULATED_BACKENDS
from khepera_nav.world.gazebo_file import find_any_world, start_in
from khepera_nav.world.map_choice import MapChoice

_NEVER = 5.0


@dataclass(frozen=True)
class NodeSpec:
    name: str
    executable: str
    entry_point: str
    """`module:function`, for starting it without looking for the executable."""
    namespace: str
    parameters: dict[str, Any]
    remappings: list[tuple[str, str]]

    @property
    def frame_prefix(self) -> str:
        return str(self.parameters["frame_prefix"]).strip("/")


def node_graph(setup: Setup, *, lockstep: bool = False, with_model: bool = False) -> list[NodeSpec]:
    """In lockstep the simulator waits for the nodes, so that a run is as fast as they are and repeats exactly.

    `with_model` says that robot_state_publisher runs beside them.
    """
    is_stepped, is_launched = setup.backend in SIMULATED_BACKENDS, setup.backend in LAUNCHED_GAZEBOS
    shared: dict[str, Any] = {"robot": str(setup.robot_file), "frame_prefix": setup.namespace}
    nodes = {name: {**shared, **values} for name, values in setup.overrides.items()}
    # A clock of our own stays in its namespace, where it cannot disturb another robot.
    remappings = [("/clock", "clock")] if is_stepped else []
    if len(prefixes := {values["frame_prefix"].strip("/") for values in nodes.values()}) > 1:
        raise InputError(
            f"frame_prefix: must be the same for every node, but is {' and '.join(map(repr, sorted(prefixes)))}"
        )
    if isinstance(setup.planner, PlannerFile):
        nodes[setup.planner_node]["planner"] = setup.planner.address
    if with_model:
        nodes["ir_ranges"]["publish_sensor_tf"] = False

    start: Pose | None
    if is_stepped or is_launched:
        start = start_in(setup.world, setup.robot)  # this also refuses a bad world before anything starts
        for values in nodes.values():
            values["use_sim_time"] = True
        world = str(find_any_world(setup.world))
        nodes["simulator"] |= {
            "world": world, "noise": setup.noise, "seed": setup.seed, "lockstep": lockstep,
            "use_sim_time": is_launched, "connection": setup.backend if is_launched else "lockstep",
            "world_child_frame": "map" if setup.known_map else "odom",
        }  # fmt: skip
    else:
        del nodes["simulator"]
        start = Pose(*setup.start) if setup.start else setup.known_map.start if setup.known_map else None
    if setup.backend != "serial":
        del nodes["serial_driver"]
    check_bringup(nodes, setup.planner_node, setup.robot.ir, setup.backend)
    if setup.known_map:
        _give_map(nodes, setup, setup.known_map, start)
    else:
        del nodes["localisation"]

    if lockstep:
        remappings += [("/tf", "tf"), ("/tf_static", "tf_static")]
        for name in (setup.planner_node, "guard", "wheel_command"):
            nodes[name]["stamped_cmd_vel"] = True  # the stamp says which reading a command answers
        # Nothing moves while a node is silent, and a timer that raced the clock would keep a run from repeating.
        nodes["guard"]["sensor_timeout"] = nodes["wheel_command"]["command_timeout"] = _NEVER
        for values in nodes.values():
            values["max_stamp_offset"] = _NEVER

    def spec(name: str) -> NodeSpec:
        executable = "gazebo" if name == "simulator" and setup.backend != "sim" else name
        entry_point = f"planner:{name}" if name == setup.planner else f"{executable}:main"
        return NodeSpec(name, executable, f"khepera_nav.nodes.{entry_point}", setup.namespace, nodes[name], remappings)

    return [spec(name) for name in nodes]


def _give_map(nodes: dict[str, dict[str, Any]], setup: Setup, known_map: MapChoice, start: Pose | None) -> None:
    source = {"map": known_map.file or nodes["simulator"]["world"], "map_scale": known_map.scale or 0.0}
    nodes[setup.planner_node] |= source
    nodes["localisation"] |= source
    # The start of a world or a map yields to the parameters. One given for a real robot can mean nothing else.
    is_given = setup.start is not None and not setup.is_simulated
    if start is not None and (is_given or "set_initial_pose" not in nodes["localisation"]):
        x, y, theta = map(float, start)
        nodes["localisation"] |= {
            "set_initial_pose": True,
            "initial_x": x,
            "initial_y": y,
            "initial_theta": theta if abs(theta) < 7 else wrap(theta),
        }
