"""From a user's flags or launch arguments to checked values for every node. This imports no ROS."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from khepera_nav.drivers.port import require_port
from khepera_nav.drivers.serial_robot import driver_of
from khepera_nav.experiments.run import TIME_LIMIT, RunConfig
from khepera_nav.inputs.bundled import find_file
from khepera_nav.inputs.errors import InputError, unknown_name
from khepera_nav.inputs.parameter_file import Declared, Overrides, read_overrides
from khepera_nav.inputs.schema import numbers
from khepera_nav.nodes.parameters import (
    DEFAULT_WORLD,
    LAUNCHED_GAZEBOS,
    OwnPlannerParameters,
    SimulatorParameters,
    node_parameters,
)
from khepera_nav.planners.registry import (
    DEFAULT_PLANNER,
    PLANNER_NAMES,
    PlannerChoice,
    choose_planner,
    planner_class,
    planner_node,
    split_variant,
)
from khepera_nav.robot.profile import DEFAULT_ROBOT, PROFILE_FOLDER, RobotProfile, load_robot
from khepera_nav.sim.backends import SIMULATED_BACKENDS, prepare_backend
from khepera_nav.sim.noise import noise_preset
from khepera_nav.stack import StackConfig
from khepera_nav.world.loading import load_world
from khepera_nav.world.map_choice import MapChoice
from khepera_nav.world.model import World
from khepera_nav.world.picture import is_picture

BACKENDS = (*SIMULATED_BACKENDS, "serial", "external")


@dataclass(frozen=True)
class Setup:
    robot: RobotProfile
    robot_file: Path
    planner: PlannerChoice
    backend: str
    namespace: str
    """Without slashes at either end; empty for the root."""
    world: str
    noise: str
    seed: int
    overrides: Overrides
    """The user's other values, by node."""
    start: Sequence[float] | None = None
    """In place of the one in the world or the map."""
    scale: float | None = None
    """The world's, if it is a picture."""
    known_map: MapChoice | None = None

    @property
    def is_simulated(self) -> bool:
        return self.backend in (*SIMULATED_BACKENDS, *LAUNCHED_GAZEBOS)

    def load_world(self, goal: Sequence[float] | None = None, *, needs_goal: bool = False) -> World:
        return load_world(self.world, self.robot, start=self.start, goal=goal, scale=self.scale, needs_goal=needs_goal)

    @property
    def planner_node(self) -> str:
        return planner_node(self.planner)

    def run_config(self, time_limit: float = TIME_LIMIT) -> RunConfig:
        stack = StackConfig(self.robot, self.planner, self.overrides)
        return RunConfig(stack, self.backend, self.noise, self.seed, time_limit, self.known_map)


def resolve_setup(
    *,
    planner: PlannerChoice = DEFAULT_PLANNER,
    other_planners: Sequence[PlannerChoice] = (),
    backend: str = "sim",
    backends: Sequence[str] = BACKENDS,
    robot: str | None = None,
    world: str | None = None,
    noise: str | None = None,
    seed: int | None = None,
    parameter_files: Sequence[str | Path] = (),
    assignments: Sequence[str] = (),
    namespace: str = "",
    port: str | None = None,
    start: Sequence[float] | None = None,
    scale: float | None = None,
    known_map: str | None = None,
) -> Setup:
    """An argument that is None may come from the parameters, and otherwise has its default.

    A parameter file may also hold values for the built-in planners and for `other_planners`. An empty `known_map`
    means the simulator's world.
    """
    if backend not in backends:
        raise InputError(unknown_name("backend", backend, backends))
    namespace = checked_namespace(namespace)
    planner, variant = split_variant(planner) if isinstance(planner, str) else (planner, [])
    planner, assignments = choose_planner(planner), [*assignments, *variant]
    running = list(node_parameters(planner))
    files = [find_file(file, "config/params", "parameter file") for file in parameter_files]
    declared = _declared([*PLANNER_NAMES, *other_planners] if files else ()) | _declared([planner])
    overrides = read_overrides(declared, running, files, assignments, namespace)

    robots = {values.pop("robot") for values in overrides.values() if "robot" in values}
    if robot is None and len(robots) > 1:
        raise InputError(f"the parameters give the nodes different robots: {', '.join(sorted(robots))}")
    robot_file = find_file(robot or next(iter(robots), DEFAULT_ROBOT), PROFILE_FOLDER, "robot")

    simulator = overrides["simulator"]
    world = _first(world, simulator.pop("world", None), DEFAULT_WORLD)
    noise = _first(noise, simulator.pop("noise", None), "none")
    noise_preset(noise)
    if seed is not None and "seed" in declared[planner_node(planner)]:
        overrides[planner_node(planner)]["seed"] = seed
    seed = SimulatorParameters.checked({"seed": _first(seed, simulator.pop("seed", None), 0)})["seed"]
    profile = load_robot(robot_file)
    if backend == "serial":
        driver_of(profile)
        driver = overrides["serial_driver"]
        driver["port"] = port or driver.get("port", "")
        require_port(driver["port"])
    elif port is not None:
        raise InputError("--port: is for a robot on a serial line; add --backend serial")
    if not isinstance(planner, str):
        _check_own_planner(StackConfig(profile, planner, overrides))
    prepare_backend(backend)
    setup = Setup(
        profile, robot_file.absolute(), planner, backend, namespace, world, noise, seed, overrides, start, scale
    )
    return _with_map(setup, known_map)


def _with_map(setup: Setup, file: str | None) -> Setup:
    given = [
        {name: values.pop(name) for name in ("map", "map_scale") if name in values}
        for values in setup.overrides.values()
    ]
    file = file or next((values["map"] for values in given if values.get("map")), file)
    if setup.start is not None:
        try:
            numbers("x, y, heading")(setup.start)
        except ValueError as error:
            raise InputError(f"--start: {error}") from None
    if not (file or setup.is_simulated):
        if file is not None:
            raise InputError("--known-map: only a simulator has a world of its own; give the map's file")
        if setup.start is not None or setup.scale is not None:
            raise InputError("--start and --scale: are for a simulator's world or a known map, and there is neither")
    if not file:
        return setup if file is None else replace(setup, known_map=MapChoice())
    is_scale_for_map = is_picture(Path(file)) or not setup.is_simulated
    scale = next(
        (values["map_scale"] for values in given if values.get("map_scale")), setup.scale if is_scale_for_map else None
    )
    world_scale = None if is_scale_for_map and not is_picture(Path(setup.world)) else setup.scale
    return replace(setup, known_map=MapChoice.read(file, setup.robot, scale), scale=world_scale)


def checked_namespace(namespace: str) -> str:
    name = namespace.strip("/")
    if name and not (
        len(name) <= 120 and all(re.fullmatch(r"[A-Za-z_]\w*", part, re.ASCII) for part in name.split("/"))
    ):
        raise InputError(f"namespace '{namespace}': use letters, digits and '_', and begin with a letter")
    return name


def _check_own_planner(stack: StackConfig) -> None:
    from khepera_nav.planners.own.loading import try_out

    _, *of_the_node = node_parameters(stack.planner)[stack.planner_node]
    taken = {name for kind in of_the_node for name in kind.declarations} | OwnPlannerParameters.declarations.keys()
    try_out(planner_class(stack.planner), stack.robot, stack.params(stack.planner_node), taken)


def _declared(planners: Sequence[PlannerChoice]) -> dict[str, Any]:
    declared: Declared = {
        node: {name: declaration for kind in kinds for name, declaration in kind.declarations.items()}
        for planner in planners
        for node, kinds in node_parameters(planner).items()
    }
    return dict(declared)


def _first(*values: Any) -> Any:
    return next(value for value in values if value is not None)
