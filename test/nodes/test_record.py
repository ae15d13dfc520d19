"""`--record`, through the real nodes. The bags are read with the MCAP project's own reader."""

import csv
import os
import signal
import subprocess
import sys
from collections import defaultdict
from contextlib import suppress

import pytest
from mcap.exceptions import McapError
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory

from calibration_rig import command
from ros_rig import ExternalRobot, drive, khepera_nav, set_off, up, wait_for


def by_topic(folder):
    topics = defaultdict(list)
    with (folder / "bag/bag.mcap").open("rb") as file:
        for _, channel, _, message in make_reader(file, decoder_factories=[DecoderFactory()]).iter_decoded_messages():
            topics[channel.topic].append(message)
    return topics


def trace(folder):
    return list(csv.DictReader((folder / "trace.csv").read_text().splitlines()))


def poses(folder):
    return [[row[key] for key in ("t", "x", "y", "theta")] for row in trace(folder)]


def test_a_recorded_run_drives_as_any_other_and_replays_to_the_same_trace(tmp_path):
    arguments = ["run", "pillar", "--start", 0.3, 0, 0.4, "--goal", 0.6, 0.3]
    finished = khepera_nav(*arguments, "--record", "--out", tmp_path / "nodes")
    assert finished.returncode == 0, finished.stderr
    _, alone = command(*arguments, "--no-ros", "--out", tmp_path / "alone")
    assert poses(tmp_path / "nodes") == poses(tmp_path / "alone")

    topics = by_topic(tmp_path / "nodes")
    assert {"/ir/raw", "/odom", "/cmd_vel", "/wheel_cmd", "/clock", "/goal_pose"} < topics.keys()
    assert len({(m.header.stamp.sec, m.header.stamp.nanosec) for m in topics["/encoder_ticks"]}) > alone["steps"]
    assert topics["/nav_state"][-1].data == "reached"

    _, replayed = command("replay", tmp_path / "nodes", "--out", tmp_path / "again")
    assert {**replayed, "ros": False} == {**alone, "bag": str(tmp_path / "nodes/bag")}
    assert trace(tmp_path / "again") == trace(tmp_path / "alone")


def test_a_real_robots_recording_survives_a_kill_of_every_process(probe, tmp_path):
    robot = ExternalRobot(probe, "empty", noise="none")

    def recorded(topic):
        with suppress(McapError, OSError):  # it may be read half way through a write
            return by_topic(tmp_path)[f"/{probe.namespace}/{topic}"]
        return []

    with up(probe, "--backend", "external", "--record", "--out", tmp_path) as nodes:
        wait_for(lambda: all(map(recorded, ("encoder_ticks", "odom", "nav_status"))), "the bag to hear every node")
        # A planner that sets off before the robot hears its wheel commands backs off, and its way is not straight.
        wait_for(lambda: robot.is_moving, "a creep", meanwhile=lambda: probe.send("cmd_vel_teleop", drive(1e-4)))
        wait_for(lambda: not robot.is_moving, "the creep to end")
        set_off(probe, robot)
        wait_for(lambda: any(message.position[1] > 70_000 + 2000 for message in recorded("encoder_ticks")))
        wait_for(lambda: any(message.status[0].message == "active" for message in recorded("nav_status")))
        os.killpg(nodes.process.pid, signal.SIGKILL)
    status, result = command("replay", tmp_path / "bag", "--out", tmp_path)
    assert (status, result["outcome"], result["odometry_error_m"]) == (0, "unfinished", None)
    assert 0.09 < result["path_length_m"] <= robot.simulator.pose.x + 0.001
    assert result["goal_distance_m"] == pytest.approx(50 - result["path_length_m"], abs=0.01)


def test_no_node_and_no_unrecorded_run_imports_rosbags():
    names = "odometry, ir_ranges, planner, guard, wheel_command, simulator, gazebo, serial_driver, run, up"
    program = (
        f"import sys, khepera_nav.cli.main; from khepera_nav.nodes import {names}; print('rosbags' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
