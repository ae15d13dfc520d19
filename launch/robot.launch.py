"""A robot on a serial line and the navigation nodes. `--show-args` lists the arguments."""

from launch import LaunchDescription

from khepera_nav.nodes.launching import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("serial")
