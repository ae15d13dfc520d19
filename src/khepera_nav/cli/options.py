"""The flags that commands share."""

import os
from pathlib import Path
from typing import Annotated, Optional

from typer import Argument, Option

from khepera_nav.inputs.errors import InputError
from khepera_nav.planners.registry import PLANNER_NAMES
from khepera_nav.sim.noise import NOISE_PRESETS

PLANNER_HELP = f"One of {', '.join(PLANNER_NAMES)}, a variant such as behaviour:classic, or your own as FILE.py:Class."
NOISE_HELP = f"One of {', '.join(NOISE_PRESETS)}."


def _refuse_assignments(files: Optional[list[str]]) -> Optional[list[str]]:
    """`--params` is one letter from `--param`."""
    for file in files or ():
        if "=" in file and not os.path.lexists(file):
            raise InputError(f"--params {file}: there is no such file; for one value, write -p {file}")
    return files


World = Annotated[
    str,
    Argument(metavar="WORLD", help="A world file, a Nav2 map, a picture, SDF, or a bundled world such as dead_end."),
]
Course = Annotated[Path, Argument(metavar="DIR", help="A folder of *.yaml worlds, perhaps with answers.csv.")]
Planner = Annotated[str, Option("--planner", metavar="NAME", help=PLANNER_HELP)]
Robot = Annotated[
    Optional[str], Option("--robot", metavar="NAME|FILE", help="A bundled profile or a file.", show_default="khepera3")
]
SimulatedBackend = Annotated[str, Option("--backend", metavar="NAME", help="The simulator: sim or gazebo.")]
NoRos = Annotated[bool, Option("--no-ros", help="Simulate in one process, without ROS.")]
Noise = Annotated[Optional[str], Option("--noise", metavar="NAME", help=NOISE_HELP, show_default="none")]
Seed = Annotated[Optional[int], Option("--seed", help="The same seed repeats a run exactly.", show_default="0")]
ParameterFiles = Annotated[
    Optional[list[str]],
    Option(
        "--params",
        metavar="FILE",
        callback=_refuse_assignments,
        help="A ROS 2 parameter file, or a bundled one: textbook, careful.",
    ),
]
Assignments = Annotated[
    Optional[list[str]], Option("-p", "--param", metavar="[NODE.]NAME=VALUE", help="One parameter; may be repeated.")
]
Namespace = Annotated[
    str, Option("--namespace", metavar="NAME", envvar="ROS_NAMESPACE", help="The robot's ROS namespace.")
]
Port = Annotated[
    Optional[str], Option("--port", metavar="DEV|URL", help="The robot's serial device, or a pyserial URL.")
]
Start = Annotated[Optional[tuple[float, float, float]], Option("--start", metavar="X Y THETA", help="Start here.")]
Goal = Annotated[Optional[tuple[float, float]], Option("--goal", metavar="X Y", help="Drive here.")]
Scale = Annotated[Optional[float], Option("--scale", metavar="METRES", help="The size of a pixel, for a picture.")]
KnownMap = Annotated[bool, Option("--known-map", help="Localise and plan on a map: the simulator's world itself.")]
MapFile = Annotated[Optional[str], Argument(metavar="[MAP]", help="After --known-map: another file as the map.")]
Jobs = Annotated[Optional[int], Option("--jobs", help="How many runs at a time.", show_default="the cores")]
Scheduler = Annotated[
    Optional[str], Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, such as tcp://HOST:8786.")
]
TimeLimit = Annotated[float, Option("--time-limit", help="End a run after this many simulated seconds.")]
Tolerance = Annotated[float, Option("--tolerance", help="Metres from the goal that count as there.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, for scripts.")]


def chosen_map(is_known: bool, file: Optional[str], *, has_world_flag: bool = False) -> Optional[str]:
    """`--known-map [FILE]` is a flag and an argument, since an option's value cannot be optional."""
    if file is not None and not is_known:
        is_world = has_world_flag and "=" not in file
        hint = "a simulator's world needs --world" if is_world else "each parameter needs its own -p NAME=VALUE"
        raise InputError(f"unexpected argument '{file}'; if it is a map, put --known-map before it; {hint}")
    return (file or "") if is_known else None
