"""The node graph and the programs beside it as launch actions, for the launch files."""

import atexit
import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, RegisterEventHandler, Shutdown
from launch.event_handlers import OnProcessIO
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.nodes import programs
from khepera_nav.nodes.graph import NodeSpec, node_graph
from khepera_nav.nodes.last_stop import SERIAL_DRIVER, stop_in_place_of_driver
from khepera_nav.nodes.launch_arguments import arguments_of, in_launch_words, is_on, setup_from
from khepera_nav.nodes.parameters import LAUNCHED_GAZEBOS
from khepera_nav.nodes.programs import Program
from khepera_nav.nodes.world_file import with_world_file
from khepera_nav.sim.gazebo.installation import tied_to_parent

_GAZEBO_NEEDS = {
    "gazebo_ros": (["gazebo_ros", "gazebo_plugins"], "gzserver"),
    "ros_gz": (["ros_gz_sim", "ros_gz_bridge"], "gz"),
}
_GAZEBO_ADVICE = {
    "gazebo_ros": "On Humble, install ros-humble-gazebo-ros-pkgs. On Jazzy, use gz.launch.py.",
    "ros_gz": "On Jazzy, install ros-jazzy-ros-gz. On Humble, use gazebo.launch.py.",
}


def launch_description(backend: str) -> LaunchDescription:
    arguments = arguments_of(backend)

    def start(context: Any) -> list[Any]:
        try:
            return _actions({name: context.launch_configurations[name] for name in arguments}, backend)
        except InputError as error:
            raise InputError(in_launch_words(str(error))) from None

    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=start)])


def _actions(given: dict[str, str], backend: str) -> list[Any]:
    """Whatever can be refused is refused here, before anything starts."""
    setup, has_rviz = setup_from(given, backend), is_on(given, "rviz")
    has_model = backend in LAUNCHED_GAZEBOS or (is_on(given, "model", True) and has_rviz)
    folder = Path(mkdtemp(prefix="khepera_nav_"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    setup = with_world_file(setup, folder)
    graph = node_graph(setup, with_model=has_model)

    others = []
    if backend in LAUNCHED_GAZEBOS:
        _require(*_GAZEBO_NEEDS[backend], _GAZEBO_ADVICE[backend])
        gazebo = programs.classic_gazebo if backend == "gazebo_ros" else programs.modern_gazebo
        others += gazebo(setup, folder, gui=is_on(given, "gui"))
    if has_rviz:
        _require(["rviz2"], None, "Install it, or add rviz:=false.")
        others.append(programs.rviz(setup, graph[0], folder))
    if has_model:
        _require(["robot_state_publisher"], None, "Install it with rosdep.")
        others.append(programs.model_publisher(setup, graph[0]))
    actions = [_program_action(program, graph[0]) for program in others]
    alarms = [_alarm(action, program.alarms) for action, program in zip(actions, others) if program.alarms]
    return [*alarms, *actions, *map(_node_action, graph)]


def _require(packages: Sequence[str], executable: str | None, advice: str) -> None:
    installed = get_packages_with_prefixes()
    missing = [package for package in packages if package not in installed]
    if executable and not shutil.which(executable):
        missing.append(executable)
    if missing:
        raise RunError(f"not installed: {', '.join(missing)}. {advice}")


def _alarm(action: ExecuteProcess, alarms: dict[str, str]) -> RegisterEventHandler:
    tail, has_rung = "", False

    def read(event: Any) -> None:
        """Output comes in pieces of any size, with colours between the words."""
        nonlocal tail, has_rung
        tail = re.sub(r"\x1b\[[\d;]*m", "", tail[-200:] + event.text.decode(errors="replace"))
        for pattern, message in alarms.items():
            if not has_rung and re.search(pattern, tail):
                has_rung = True
                raise RunError(message)

    return RegisterEventHandler(OnProcessIO(target_action=action, on_stderr=read))


def _node_action(node: NodeSpec) -> Node:
    program = Program([node.executable], "khepera_nav", parameters=node.parameters)
    return _program_action(program, node, name=node.name)


def _program_action(program: Program, like: NodeSpec, name: str | None = None) -> ExecuteProcess:
    """A ROS node gets the namespace and the clock of `like`."""
    executable, *arguments = program.command

    def on_exit(event: Any, context: Any) -> Shutdown | None:
        """If a node ends, all do, and each sends its zero."""
        if name == SERIAL_DRIVER:
            stop_in_place_of_driver(event.returncode, like.parameters)
        if context.is_shutdown or program.may_fail:
            return None
        if event.returncode:
            raise RunError(f"{name or executable} died, so the robot was stopped. Look above for the cause.")
        return Shutdown(reason=f"{name or executable} ended") if program.is_vital else None

    shared = {
        "output": "screen",
        "on_exit": on_exit,
        "additional_env": program.environment,
        # Launch leaves its children running if it is killed. A node needs a moment to send its zero; Gazebo does not.
        "prefix": " ".join(tied_to_parent("TERM" if program.package else "KILL")) or None,
    }
    if program.package is None:
        return ExecuteProcess(cmd=program.command, name=executable, **shared)
    values = {"use_sim_time": like.parameters.get("use_sim_time", False), **program.parameters}
    return Node(
        package=program.package,
        executable=executable,
        arguments=arguments,
        name=name,
        exec_name=name or executable,
        namespace=like.namespace or None,
        # With its type given, launch does not take a value such as a prefix of "on" for YAML.
        parameters=[{key: ParameterValue(value, value_type=type(value)) for key, value in values.items()}],
        remappings=like.remappings,
        **shared,
    )
