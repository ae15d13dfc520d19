"""Gazebo 11 under gazebo_ros_pkgs (Humble), the nodes and RViz. `--show-args` lists the arguments."""

from launch import LaunchDescription

from khepera_nav.nodes.launching import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("gazebo_ros")
