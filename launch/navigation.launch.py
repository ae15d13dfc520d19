"""The navigation nodes alone, for a robot that something else brings up. `--show-args` lists the arguments."""

from launch import LaunchDescription

from khepera_nav.nodes.launching import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("external")
