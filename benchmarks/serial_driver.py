"""Each emulator round a pillar through the nodes: the rate of readings, the driver's memory, and times to stop.

python benchmarks/serial_driver.py
"""

import math
import os
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sensor_msgs.msg import JointState

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
rig: Any = __import__("ros_rig")
emulators: Any = __import__("emulators")

GOAL = (1.2, 0.0)


def seconds_to_stop(probe: Any, robot: Any, cause: Callable[[], object]) -> float:
    rig.wait_for(lambda: robot.is_moving, meanwhile=lambda: probe.send("goal_pose", rig.goal(50, 0)))
    time.sleep(1.0)
    began = time.monotonic()
    cause()
    while robot.is_moving:
        time.sleep(0.002)
    return time.monotonic() - began


def measure(kind: Any) -> str:
    with rig.Probe() as probe, kind("pillar", "realistic") as robot:
        flags = "--backend", "serial", "--port", robot.port, "--robot", robot.profile
        arrivals = probe.record(JointState, "encoder_ticks", read=lambda _: time.monotonic())
        with rig.up(probe, *flags) as command:
            rig.wait_for(lambda: arrivals)
            arrivals.clear()
            outcome = rig.khepera_nav("goal", "--namespace", probe.namespace, *GOAL).stdout.partition(":")[0]
            rate = (len(arrivals) - 1) / (arrivals[-1] - arrivals[0])
            miss, has_collided = math.dist(robot.pose[:2], GOAL), robot.simulator.collided
            driver, commander = command.node("serial_driver"), command.node("wheel_command")
            megabytes = driver.memory_info().rss / 2**20
            silence = seconds_to_stop(probe, robot, commander.suspend)
            commander.resume()
            ctrl_c = seconds_to_stop(probe, robot, lambda: os.killpg(command.process.pid, signal.SIGINT))
        with rig.up(probe, *flags) as command:
            killed = seconds_to_stop(probe, robot, command.node("serial_driver").kill)
    return (
        f"{robot.profile}: {'collided' if has_collided else outcome}, {miss * 1000:.0f} mm off, {rate:.1f} Hz, "
        f"{megabytes:.0f} MB; stops {silence:.2f} s after commands cease, {ctrl_c:.2f} s after Ctrl-C, "
        f"{killed:.2f} s after the driver is killed"
    )


if __name__ == "__main__":
    for emulator in emulators.PROTOCOLS:
        print(measure(emulator), flush=True)
