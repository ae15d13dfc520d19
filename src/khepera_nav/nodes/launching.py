"""The node graph as launch_ros actions, for the launch files."""

from collections.abc import Sequence
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.yaml_file import parse_scalar
from khepera_nav.nodes.graph import NodeSpec, node_graph
from khepera_nav.nodes.setup import SIMULATED_BACKENDS, Setup, resolve_setup
from khepera_nav.planners.registry import DEFAULT_PLANNER, PLANNER_NAMES

_ARGUMENTS = {
    "planner": (DEFAULT_PLANNER, f"One of {', '.join(PLANNER_NAMES)}"),
    "robot": ("", "A bundled profile's name or a profile file; empty for khepera3"),
    "params": ("", "A ROS 2 parameter file, or a bundled one's name"),
    "namespace": ("", "The robot's namespace, which also goes before its frames"),
}
_SIMULATOR_ARGUMENTS = {
    "world": ("", "A bundled world's name or a world file; empty for demo"),
    "noise": ("", "none, realistic or worn; empty for none"),
    "seed": ("", "Seeds the noise; empty for 0"),
}
_EXTERNAL_ARGUMENTS = {"use_sim_time": ("", "true if the robot is itself simulated and publishes /clock")}


def launch_description(backend: str) -> LaunchDescription:
    arguments = _ARGUMENTS | (_SIMULATOR_ARGUMENTS if backend in SIMULATED_BACKENDS else _EXTERNAL_ARGUMENTS)

    def nodes(context: Any) -> list[Node]:
        given = {name: context.launch_configurations[name] for name in arguments}
        return node_actions(node_graph(setup_from(given, backend)))

    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=nodes)])


def setup_from(given: dict[str, str], backend: str) -> Setup:
    seed = parse_scalar(given.get("seed", ""))
    if not isinstance(seed, int | None):
        raise InputError(f"seed: must be a whole number, but is '{given['seed']}'")
    return resolve_setup(
        planner=given["planner"],
        backend=backend,
        robot=given["robot"] or None,
        world=given.get("world") or None,
        noise=given.get("noise") or None,
        seed=seed,
        parameter_files=[given["params"]] if given["params"] else [],
        assignments=[f"use_sim_time={given['use_sim_time']}"] if given.get("use_sim_time") else [],
        namespace=given["namespace"],
    )


def node_actions(graph: Sequence[NodeSpec]) -> list[Node]:
    """If one node ends, all do, and each sends its zero."""
    return [
        Node(
            package="khepera_nav",
            executable=node.name,
            name=node.name,
            namespace=node.namespace or None,
            # With its type given, launch does not take a value such as a prefix of "on" for YAML.
            parameters=[
                {name: ParameterValue(value, value_type=type(value)) for name, value in node.parameters.items()}
            ],
            remappings=node.remappings,
            output="screen",
            on_exit=Shutdown(reason=f"the node '{node.name}' ended"),
        )
        for node in graph
    ]
