"""Packaging for both colcon and pip. The metadata is here because colcon reads no [project] table."""

import sys
from pathlib import Path

from setuptools import find_packages, setup

PACKAGE = "khepera_nav"
NODES = [
    "odometry",
    "ir_ranges",
    "guard",
    "wheel_command",
    "simulator",
    "gazebo",
    "serial_driver",
    "localisation",
    "planner",
]
PLANNERS = ["mapping", "behaviour", "potential_field", "random_walk", "homing"]
EXECUTABLES = {
    "khepera-nav": f"{PACKAGE}.cli.main:main",
    **{name: f"{PACKAGE}.nodes.{name}:main" for name in NODES},
    **{name: f"{PACKAGE}.nodes.planner:{name}" for name in PLANNERS},
}


def shared_files() -> list[tuple[str, list[str]]]:
    files = [path for folder in ("config", "launch", "urdf", "worlds") for path in sorted(Path(folder).rglob("*.*"))]
    return [(f"share/{PACKAGE}/{path.parent}", [str(path)]) for path in files if path.suffix != ".pyc"]


def ros_executables() -> list[tuple[str, list[str]]]:
    """pip puts executables in bin/, but ROS looks in lib/khepera_nav/, so a wheel forwards from there."""
    if "bdist_wheel" not in sys.argv:
        return []
    folder = Path("build/forwarders")
    folder.mkdir(parents=True, exist_ok=True)
    for name in EXECUTABLES:
        (folder / name).write_text(f'#!/bin/sh\nexec "$(dirname "$0")/../../bin/{name}" "$@"\n')
        (folder / name).chmod(0o755)
    return [(f"lib/{PACKAGE}", [str(folder / name) for name in EXECUTABLES])]


setup(
    name=PACKAGE,
    version="0.1.0",
    description="ROS 2 navigation for small two-wheeled robots with only encoders and infrared sensors",
    license="Apache-2.0",
    python_requires=">=3.10",
    package_dir={"": "src"},
    packages=find_packages("src"),
    package_data={PACKAGE: ["py.typed"], f"{PACKAGE}.report": ["assets/*"], f"{PACKAGE}.sim.gazebo": ["*.cc"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        *shared_files(),
        *ros_executables(),
    ],
    install_requires=[
        "cmaes",
        "defusedxml",
        "jinja2",
        "matplotlib",
        "numpy",
        "pillow",
        "pydantic",
        "pyserial",
        "pyyaml",
        "rich",
        "rosbags>=0.11.9,<0.12",  # the bag writer builds on its MCAP storage
        "scipy",
        "shapely",
        "transforms3d",
        "typer",
        "xacro",
    ],
    extras_require={
        "ros": [
            "ros-jazzy-rclpy[fastrtps]==7.1.6",
            "ros-jazzy-common-interfaces==5.3.6",
            "ros-rmw-fastrtps-cpp==8.4.3",
            "ros-wheels-bootstrapper==0.1.2",
        ],
        "view": ["viser>=1.1.1,<1.2", "shapely>=2.1"],  # the view guards viser's server from inside
        "cluster": ["dask[distributed]"],
        "dev": [
            "colcon-core",
            "colcon-ros",
            "hypothesis",
            "import-linter",
            "mcap-ros2-support",
            "mypy",
            "psutil",
            "pytest",
            "pytest-timeout",
            "ruff",
            "selenium",
            "types-defusedxml",
            "types-psutil",
            "types-pyserial",
            "types-PyYAML",
        ],
    },
    entry_points={"console_scripts": [f"{name} = {target}" for name, target in EXECUTABLES.items()]},
)
