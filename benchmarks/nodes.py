"""Start-up, latency, stopping times and memory of the nodes as separate processes, against an external robot.

python benchmarks/nodes.py [MINUTES] [--view]
"""

import argparse
import itertools
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import numpy as np
from std_msgs.msg import Float64MultiArray

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
rig: Any = __import__("ros_rig")

GOALS = ((3.0, 0.35), (0.0, 0.0))


def megabytes(command: Any) -> dict[str, float]:
    names = {
        process: [word[8:] for word in process.cmdline() if word.startswith("__node:=")]
        for process in command.members()
    }
    return {name[0] if name else "up": process.memory_info().rss / 2**20 for process, name in names.items()}


def patrol(probe: Any, robot: Any, states: list[str], seconds: float) -> list[float]:
    """Drive to and fro through the demo world, and return the time from each IR reading to its wheel command."""
    latencies: list[float] = []

    def on_wheels(message: Float64MultiArray) -> None:
        if message.layout.dim:  # its label holds the stamp of the reading that it answers
            stamp = round(float(message.layout.dim[0].label.partition("@")[2]), 3)
            if sent := robot.ir_sent_at.pop(stamp, None):
                latencies.append(time.monotonic() - sent)

    subscription = probe.node.create_subscription(Float64MultiArray, "wheel_cmd", on_wheels, 10)
    end, goals = time.monotonic() + seconds, itertools.cycle(GOALS)
    while time.monotonic() < end:
        probe.send("goal_pose", rig.goal(*next(goals)))
        rig.wait_for(lambda: states[-1] == "active")
        rig.wait_for(lambda: states[-1] != "active" or time.monotonic() > end, timeout=600)
    probe.node.destroy_subscription(subscription)
    return latencies


def stopping_time(probe: Any, robot: Any, topic: str) -> float:
    zeros = probe.record(Float64MultiArray, "wheel_cmd", read=lambda message: (time.monotonic(), not any(message.data)))
    rig.wait_for(lambda: zeros and not zeros[-1][1], meanwhile=lambda: probe.send("goal_pose", rig.goal(-50, 0)))
    robot.muted.add(topic)
    time.sleep(1)
    robot.muted.clear()
    last_drive = max(index for index, (_, is_zero) in enumerate(zeros) if not is_zero)
    return float(zeros[last_drive + 1][0] - robot.sent_at[topic])


@contextmanager
def page_open(command: Any) -> Iterator[None]:
    """Headless, the browser draws in software on every core. So it gets only the time that the nodes leave."""
    view_rig: Any = __import__("view_rig")
    with view_rig.webgl_browser() as browser:
        page = view_rig.Page(browser, view_rig.address_in(command))
        page.wait_for_text("state", "idle")
        for process in view_rig.processes_of(browser):
            for thread in process.threads():
                with suppress(ProcessLookupError):
                    os.sched_setscheduler(thread.id, os.SCHED_IDLE, os.sched_param(0))
        yield
        print(f"the page last showed: {page['state']}, {page['position']}")


def main(minutes: float, with_view: bool) -> None:
    flags = ["--backend", "external", *(["--view", "--view-port", "0"] if with_view else [])]
    with rig.Probe() as probe:
        robot, states, began = rig.ExternalRobot(probe, "demo"), probe.record_states(), time.monotonic()
        with rig.running("khepera-nav", "up", *flags, "--namespace", probe.namespace) as command:
            rig.wait_for(lambda: states)
            print(f"idle after {time.monotonic() - began:.1f} s")
            with page_open(command) if with_view else nullcontext():
                latencies = patrol(probe, robot, states, 60)
                warm = megabytes(command)
                latencies += patrol(probe, robot, states, minutes * 60)
            median, slow = np.percentile(latencies, [50, 99]) * 1000
            print(f"ir/raw to wheel_cmd: median {median:.1f} ms, 99th percentile {slow:.1f} ms, of {len(latencies)}")
            for name, size in megabytes(command).items():
                print(f"{name}: {size:.1f} MB, {size - warm[name]:+.1f} MB in {minutes:g} minutes after the first")
            print(f"goals reached: {states.count('reached')}; touched anything: {robot.simulator.collided}")
            for topic in ("ir/raw", "encoder_ticks"):
                print(f"zero {stopping_time(probe, robot, topic):.2f} s after the last {topic}")
            began = time.monotonic()
            os.killpg(command.process.pid, signal.SIGINT)
            rig.wait_for(lambda: not command.members())
            print(f"no process {time.monotonic() - began:.1f} s after Ctrl-C")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", type=float, nargs="?", default=10.0)
    parser.add_argument("--view", action="store_true", help="with the view open in headless Chromium")
    given = parser.parse_args()
    main(given.minutes, given.view)
