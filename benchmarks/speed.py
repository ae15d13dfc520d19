"""Closed-loop steps a second beside IR-SIM's bare ones, the slowest planning steps, and the cost of a larger world.

python benchmarks/speed.py CLUTTER_COURSE
"""

import json
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import irsim
import numpy as np
import yaml

from khepera_nav.planners.navigator import FINAL_STATES
from khepera_nav.robot.profile import load_robot
from khepera_nav.sim.simulator import Simulator
from khepera_nav.stack import Stack, StackConfig
from khepera_nav.world.loading import load_world
from khepera_nav.world.model import World
from khepera_nav.world.obstacles import Obstacle

ROBOT = load_robot()
IRSIM_STEPS = 100
PLANNERS = ("behaviour", "mapping")
ROUNDS = 3  # in turns, since a shared machine's speed drifts


def irsim_rate(worlds: list[World], scratch: Path) -> float:
    """The same outline and obstacles and nine rays; no planner, no drawing, no start-up and no files."""
    rays = {"name": "lidar2d", "number": len(ROBOT.ir.sensors), "range_max": 0.27, "angle_range": 6.28}
    seconds = 0.0
    for world in worlds:
        outline = {"name": "polygon", "vertices": [list(corner) for corner in ROBOT.body.outline]}
        scene = {
            "world": {"width": 16, "height": 16, "offset": [-8, -8], "step_time": ROBOT.period},
            "robot": [
                {"kinematics": {"name": "diff"}, "shape": outline, "state": list(world.start), "sensors": [rays]}
            ],
            "obstacle": [
                {
                    "shape": {"name": "rectangle", "length": box.size[0], "width": box.size[1]},
                    "state": [*box.center, box.yaw],
                }
                for obstacle in world.obstacles
                if (box := obstacle.box)
            ],
        }
        (scratch / "scene.yaml").write_text(yaml.safe_dump(scene))
        environment = irsim.make(str(scratch / "scene.yaml"), display=False, disable_all_plot=True, log_level="ERROR")
        began = perf_counter()
        for _ in range(IRSIM_STEPS):
            environment.step(np.array([[0.005], [1.0]]))
        seconds += perf_counter() - began
    return len(worlds) * IRSIM_STEPS / seconds


def bench_rate(course: Path, planner: str, out: Path) -> float:
    """The whole command, with start-up and files."""
    command = [str(Path(sys.executable).with_name("khepera-nav")), "bench", str(course), "--planner", planner]
    began = perf_counter()
    subprocess.run([*command, "--jobs", "1", "--out", str(out)], check=True, capture_output=True)
    seconds = perf_counter() - began
    return sum(int(json.loads(file.read_text())["steps"]) for file in out.glob("*/result.json")) / seconds


def step_times(world: World, planner: str) -> list[float]:
    simulator, stack = Simulator(world, ROBOT), Stack(StackConfig(ROBOT, planner))
    stack.navigator.go([world.goal_from_start])
    times: list[float] = []
    while stack.navigator.state not in FINAL_STATES and len(times) < 12_000:
        began = perf_counter()
        simulator.step(stack.step(simulator.time, *simulator.readings))
        times.append(perf_counter() - began)
    return times


def ten_times_larger(world: World) -> World:
    """With nine copies of the obstacles round it, out of the robot's way."""
    copies = [
        Obstacle(box=box.copy(update={"center": (box.center[0] + 16 * x, box.center[1] + 16 * y)}))
        for x, y in ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (2, 0))
        for obstacle in world.obstacles
        if (box := obstacle.box)
    ]
    return world.copy(update={"obstacles": [*world.obstacles, *copies]})


def main(course: Path) -> None:
    worlds = [load_world(file) for file in sorted(course.glob("*.yaml"))]
    with TemporaryDirectory() as scratch:
        rounds = [
            [irsim_rate(worlds, Path(scratch)), *(bench_rate(course, name, Path(scratch, name)) for name in PLANNERS)]
            for _ in range(ROUNDS)
        ]
    bare, *rates = np.median(rounds, axis=0)
    print(f"IR-SIM: {bare:.0f} bare steps a second")
    for planner, rate in zip(PLANNERS, rates):
        print(f"bench --planner {planner}: {rate:.0f} steps a second, {rate / bare:.1f} times IR-SIM")
    times = np.concatenate([step_times(world, "mapping") for world in worlds]) * 1000
    print(f"mapping's steps: 99% under {np.percentile(times, 99):.1f} ms, the slowest {times.max():.0f} ms")
    pairs = [
        (step_times(world, "behaviour"), step_times(ten_times_larger(world), "behaviour")) for world in worlds[:40]
    ]
    plain, larger = (np.concatenate(side).mean() * 1e6 for side in zip(*pairs))
    print(f"a step of behaviour: {plain:.0f} µs, and {larger:.0f} µs with ten times the obstacles")
    print(f"largest bench process: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
