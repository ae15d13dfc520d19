"""The launch files' arguments. This imports no ROS."""

import re
from contextlib import suppress

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.yaml_file import parse_scalar
from khepera_nav.nodes.parameters import LAUNCHED_GAZEBOS
from khepera_nav.nodes.setup import Setup, resolve_setup
from khepera_nav.planners.registry import DEFAULT_PLANNER, PLANNER_NAMES

_ANY = {
    "planner": (DEFAULT_PLANNER, f"One of {', '.join(PLANNER_NAMES)}, or FILE.py:Class"),
    "robot": ("", "A bundled profile's name or a profile file; empty for khepera3"),
    "params": ("", "A ROS 2 parameter file, or a bundled one's name"),
    "namespace": ("", "The robot's namespace, which also goes before its frames"),
    "map": ("", "A known map to localise on and plan on: a world, a Nav2 map, a picture or SDF"),
    "start": ("", "'X Y THETA' in the world or on the map, in place of the file's own"),
    "scale": ("", "The size of a pixel in metres, if the world or the map is a picture"),
    "rviz": ("false", "Start RViz"),
}
_SIMULATOR = {
    "world": ("", "A bundled world's name, a world file, a Nav2 map, a picture or SDF; empty for demo"),
    "noise": ("", "none, realistic or worn; empty for none"),
    "seed": ("", "Seeds the noise; empty for 0"),
}
_GAZEBO = {
    "rviz": ("true", "Start RViz"),
    "gui": ("true", "Open Gazebo's window"),
}
_EXTERNAL = {
    "use_sim_time": ("", "true if the robot is itself simulated and publishes /clock"),
    "model": ("true", "With RViz, publish the profile's model; false if the robot publishes its own"),
}
_SERIAL = {"port": ("", "The robot's serial device or a pyserial URL, unless `params` has it")}

_FOR_FLAGS = {
    r"--backend external": "navigation.launch.py",
    r"--backend sim\b": "sim.launch.py",
    r"--start X Y THETA": "start:='X Y THETA'",
    r"--(port|robot|planner) ": r"\1:=",
    r"--start and --scale:": "start and scale:",
    r"--(start|scale):": r"\1:",
    r"--(start|scale)\b": r"\1:=",
}


def in_launch_words(message: str) -> str:
    """The checks are those of the commands, so their messages name flags that a launch file does not have."""
    for flag, argument in _FOR_FLAGS.items():
        message = re.sub(rf"(?<!\S){flag}", argument, message)
    return message


def arguments_of(backend: str) -> dict[str, tuple[str, str]]:
    """Each one's default and description."""
    if backend == "serial":
        return _SERIAL | _ANY
    if backend == "external":
        return _ANY | _EXTERNAL
    return _ANY | _SIMULATOR | (_GAZEBO if backend in LAUNCHED_GAZEBOS else {})


def is_on(given: dict[str, str], name: str, default: bool = False) -> bool:
    value = given.get(name, str(default)).lower()
    if value not in ("true", "1", "false", "0"):
        raise InputError(f"{name}: must be true or false, but is '{given[name]}'")
    return value in ("true", "1")


def setup_from(given: dict[str, str], backend: str) -> Setup:
    seed = parse_scalar(given.get("seed", ""))
    if not isinstance(seed, int | None):
        raise InputError(f"seed: must be a whole number, but is '{given['seed']}'")
    clock = [f"use_sim_time={is_on(given, 'use_sim_time')}".lower()] if given.get("use_sim_time") else []
    return resolve_setup(
        planner=given["planner"],
        backend=backend,
        backends=[backend],
        robot=given["robot"] or None,
        world=given.get("world") or None,
        noise=given.get("noise") or None,
        seed=seed,
        parameter_files=[given["params"]] if given["params"] else [],
        assignments=clock,
        namespace=given["namespace"],
        port=given.get("port"),
        start=_numbers_of(given, "start", 3),
        scale=scale[0] if (scale := _numbers_of(given, "scale", 1)) else None,
        known_map=given.get("map") or None,
    )


def _numbers_of(given: dict[str, str], name: str, count: int) -> list[float] | None:
    if not (text := given.get(name, "").strip("[] ")):
        return None
    with suppress(ValueError):
        if len(values := [float(word) for word in text.replace(",", " ").split()]) == count:
            return values
    raise InputError(f"{name}: must be {count} number{'s' * (count > 1)}, but is '{given[name]}'")
