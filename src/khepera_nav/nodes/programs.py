"""What a launch file starts beside the nodes: the model's publisher, RViz and a Gazebo. This imports no ROS."""

import json
import os
import socket
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from khepera_nav.inputs.bundled import share_folder
from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.nodes.graph import NodeSpec
from khepera_nav.nodes.parameters import LAUNCHED_GAZEBOS
from khepera_nav.nodes.rviz import rviz_config
from khepera_nav.nodes.setup import Setup
from khepera_nav.robot.urdf import robot_urdf
from khepera_nav.sim.gazebo.installation import OFFLINE
from khepera_nav.world.gazebo_file import find_any_world, is_sdf, start_in
from khepera_nav.world.loading import load_world
from khepera_nav.world.sdf import world_sdf

_CLOCK_RATE = 50.0  # gazebo_ros's own 10 Hz is too coarse for the watchdogs


@dataclass(frozen=True)
class Program:
    command: list[str]
    package: str | None = None
    """With one, it is a ROS node, and the command begins with that package's executable."""
    is_vital: bool = True
    """Everything ends when it does."""
    may_fail: bool = False
    environment: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, object] = field(default_factory=dict)
    alarms: dict[str, str] = field(default_factory=dict)
    """Patterns in its output that mean it has failed though it carries on, each with what to tell the user."""


def model_publisher(setup: Setup, like: NodeSpec) -> Program:
    urdf = robot_urdf(setup.robot, setup.backend if setup.backend in LAUNCHED_GAZEBOS else "none", setup.namespace)
    parameters: dict[str, object] = {
        "robot_description": urdf,
        "frame_prefix": f"{like.frame_prefix}/".lstrip("/"),
        "publish_frequency": 2.0 * setup.robot.control_rate,
    }
    return Program(["robot_state_publisher"], "robot_state_publisher", parameters=parameters)


def rviz(setup: Setup, like: NodeSpec, folder: Path) -> Program:
    file = folder / "navigation.rviz"
    file.write_text(rviz_config(setup.robot, like.frame_prefix, is_localised=setup.known_map is not None))
    return Program(["rviz2", "-d", str(file)], "rviz2", is_vital=False, may_fail=True)


def classic_gazebo(setup: Setup, folder: Path, *, gui: bool) -> list[Program]:
    _require_free_port()
    environment = {name: os.environ.get(name, value) for name, value in OFFLINE.items()}
    environment["GAZEBO_MODEL_DATABASE_URI"] = ""  # Gazebo's setup.sh sets it, and it hangs Gazebo when offline
    plugins = ["-s", "libgazebo_ros_init.so", "-s", "libgazebo_ros_factory.so"]
    parameter_file = folder / "gazebo.yaml"  # since gzserver takes -p for a flag of its own
    parameter_file.write_text(json.dumps({"gazebo": {"ros__parameters": {"publish_rate": _CLOCK_RATE}}}))
    clock = ["--ros-args", "--params-file", str(parameter_file)]
    world = _world_file(setup, folder)
    alarms = {
        "Falling back on": f"{world}: Gazebo cannot read this world; its reasons are above",
        r"Failed to load plugin \S*libgazebo_ros": "gzserver cannot load a plugin of gazebo_ros_pkgs. "
        "Install ros-humble-gazebo-ros-pkgs, and source ROS's setup file.",
    }
    spawn = ["spawn_entity.py", "-topic", "robot_description", "-entity", _model_name(setup), *_start_flags(setup)]
    programs = [
        Program(["gzserver", "--verbose", world, *plugins, *clock], environment=environment, alarms=alarms),
        Program([*spawn, "-gazebo_namespace", "", "-timeout", "60"], "gazebo_ros", is_vital=False),
    ]
    return programs + [Program(["gzclient"], is_vital=False, may_fail=True, environment=environment)] * gui


def modern_gazebo(setup: Setup, folder: Path, *, gui: bool) -> list[Program]:
    """Its transport has no fixed port. A partition keeps it apart from any other Gazebo that is running."""
    environment = {
        name: os.environ.get(name, value)
        for name, value in {
            "GZ_IP": "127.0.0.1",
            "GZ_PARTITION": folder.name,
            "GZ_SIM_SERVER_CONFIG_PATH": str(share_folder() / "config" / "gz_server.config"),
        }.items()
    }
    bridge_file = folder / "bridge.yaml"
    bridge_file.write_text(json.dumps(bridged_topics(setup)))
    rendering = [] if os.environ.get("DISPLAY") else ["--headless-rendering"]
    spawn = ["create", "-topic", "robot_description", "-name", _model_name(setup), *_start_flags(setup)]
    programs = [
        Program(["gz", "sim", "-s", "-r", *rendering, _world_file(setup, folder)], environment=environment),
        Program(spawn, "ros_gz_sim", is_vital=False, environment=environment),
        Program(
            ["parameter_bridge"], "ros_gz_bridge", environment=environment, parameters={"config_file": str(bridge_file)}
        ),
    ]
    return programs + [Program(["gz", "sim", "-g"], is_vital=False, may_fail=True, environment=environment)] * gui


def bridged_topics(setup: Setup) -> list[dict[str, str]]:
    """A topic has the same name on both sides."""
    under = f"/{setup.namespace}/gazebo" if setup.namespace else "/gazebo"
    rays = [f"{under}/ir/{sensor.name}" for sensor in setup.robot.ir.sensors]
    table = [
        (f"{under}/drive", "geometry_msgs/msg/Twist", "Twist", "ROS_TO_GZ"),
        ("/clock", "rosgraph_msgs/msg/Clock", "Clock", "GZ_TO_ROS"),
        (f"{under}/wheels", "sensor_msgs/msg/JointState", "Model", "GZ_TO_ROS"),
        (f"{under}/pose", "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS"),
        (f"{under}/contacts", "ros_gz_interfaces/msg/Contacts", "Contacts", "GZ_TO_ROS"),
        *((ray, "sensor_msgs/msg/LaserScan", "LaserScan", "GZ_TO_ROS") for ray in rays),
    ]
    return [
        {"topic_name": topic, "ros_type_name": ros_type, "gz_type_name": f"gz.msgs.{gz_type}", "direction": direction}
        for topic, ros_type, gz_type, direction in table
    ]


def _world_file(setup: Setup, folder: Path) -> str:
    if is_sdf(setup.world):
        return str(find_any_world(setup.world))
    file = folder / "world.sdf"
    file.write_text(world_sdf(load_world(setup.world, setup.robot), setup.robot))
    return str(file)


def _model_name(setup: Setup) -> str:
    return "_".join(filter(None, ["khepera", *setup.namespace.split("/")]))


def _start_flags(setup: Setup) -> list[str]:
    """Without exponents, or a negative number would be taken for a flag."""
    x, y, heading = start_in(setup.world, setup.robot)
    return ["-x", f"{x:.9f}", "-y", f"{y:.9f}", "-Y", f"{heading:.9f}"]


def _require_free_port() -> None:
    """A second gzserver would die, and the robot would be spawned into the first."""
    uri = os.environ.get("GAZEBO_MASTER_URI") or "http://localhost:11345"
    try:
        port = urlsplit(uri).port
    except ValueError:
        port = None
    if not port:
        raise InputError(f"GAZEBO_MASTER_URI: must be like http://localhost:11345, but is '{uri}'")
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except OSError as error:
            raise RunError(
                f"Gazebo's port {port} is not free ({error.strerror}). End the other gzserver, or give this one "
                "another port in GAZEBO_MASTER_URI and another ROS_DOMAIN_ID."
            ) from None
