"""Bags that other programs wrote are replayed, and ours are read by the MCAP project's own reader."""

import csv
import math
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from mcap_ros2.writer import Writer as McapWriter
from rosbags.rosbag2 import Reader, Writer
from rosbags.typesys import Stores, get_typestore

from calibration_rig import MOUNTS, beside_a_wall, command, textbook
from khepera_nav.experiments.bags.replay import replay_bag
from khepera_nav.experiments.bags.writer import BagWriter
from khepera_nav.experiments.calibration.odometry_log import read_odometry_log
from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.robot.profile import load_robot

TYPES = get_typestore(Stores.ROS2_HUMBLE)
EPOCH = 1_700_000_000
METRES_A_TICK = math.tau * 0.021 / 2765


def header(step):
    return {"stamp": {"sec": EPOCH + step // 20, "nanosec": step % 20 * 50_000_000}, "frame_id": ""}


def wheels(step, left, right):
    fields = {"header": header(step), "name": ["right_wheel_joint", "left_wheel_joint"], "position": [right, left]}
    return "sensor_msgs/msg/JointState", fields


def raw(step, values):
    data = np.array(values, "<u2").tobytes()
    return "sensor_msgs/msg/Image", {"header": header(step), "width": len(values), "encoding": "mono16", "data": data}


def straight_on(namespace=""):
    """100 ticks a step for 2 s, with something 0.1 m from `front_left`."""
    for step in range(41):
        yield step, f"{namespace}/encoder_ticks", *wheels(step, 500.0 + 100 * step, -70.0 + 100 * step)
        yield step, f"{namespace}/ir/raw", *raw(step, [18, 18, 18, round(textbook(0.1)), 18, 18, 18, 18, 18])


def write_mcap(path, messages):
    """Compressed, in small chunks."""
    with path.open("wb") as file:
        writer, schemas = McapWriter(file, chunk_size=1000), {}
        for step, topic, kind, fields in messages:
            if kind not in schemas:
                schemas[kind] = writer.register_msgdef(kind, TYPES.generate_msgdef(kind, ros_version=2)[0])
            writer.write_message(topic, schemas[kind], fields, log_time=(EPOCH + 3) * 10**9 + step * 50_000_000)
        writer.finish()
    return path


def replayed(path, robot="khepera3", namespace=None):
    return replay_bag(path, load_robot(robot), {}, namespace)


def test_a_real_robots_bag_replays_without_a_true_pose_a_world_or_a_goal(tmp_path):
    status, result = command("replay", write_mcap(tmp_path / "lab.mcap", straight_on("/lab/k3")), "--out", tmp_path)
    assert (status, result["outcome"], result["duration_s"]) == (0, "unfinished", 2.0)
    assert (result["odometry_error_m"], result["goal_distance_m"]) == (None, None)
    assert "khepera3 is assumed" in result["warnings"][0]
    *_, last = csv.DictReader((tmp_path / "trace.csv").read_text().splitlines())
    assert float(last["odom_x"]) == pytest.approx(4000 * METRES_A_TICK, abs=1e-4)
    assert (float(last["ir_front_left"]), last["ir_left"]) == (pytest.approx(0.1, abs=1e-3), "inf")
    page = (tmp_path / "report.html").read_text()
    assert "no true pose" in page
    assert not any(part in page for part in ('class="goal"', "odometry error", "distance left"))


def test_another_profile_and_other_parameters_change_the_estimate(tmp_path):
    spike = [(20, "/ir/raw", *raw(20, [2000] * 9))]
    bag = write_mcap(tmp_path / "a.mcap", [*spike, *straight_on()])
    run = replayed(bag, "khepera3_fw3")
    assert run.trace.numbers("x")[-1] == pytest.approx(4000 * METRES_A_TICK * 2765 / 4198)
    assert run.trace.numbers("ir_back")[20] == math.inf
    assert command("replay", bag, "-p", "spike_gate=1", "--params", "careful", "--out", tmp_path)[0] == 0
    assert float((tmp_path / "trace.csv").read_text().split()[21].split(",")[-1]) == pytest.approx(0.0428, abs=1e-4)
    assert "unknown parameter 'speed'" in command("replay", bag, "-p", "speed=0.1")[1]


def test_the_counts_of_a_replay_need_only_the_measured_end_to_be_a_calibration_log(tmp_path, robot):
    replayed(write_mcap(tmp_path / "a.mcap", straight_on())).save(tmp_path)
    file = tmp_path / "counts.csv"
    with pytest.raises(InputError, match="x and y in a later row"):
        read_odometry_log(file, robot.wheels, knows_counter=True)
    file.write_text(file.read_text().replace("2.000,,,", "2.000,0.2,0,"))
    log = read_odometry_log(file, robot.wheels, knows_counter=True)
    assert (log.points[-1], log.left_angles[-1] * 0.021) == pytest.approx((0.2, 4000 * METRES_A_TICK))


def test_humbles_sqlite_folder_replays_with_or_without_its_metadata(tmp_path):
    with Reader(write_mcap(tmp_path / "a.mcap", straight_on())) as reader, Writer(tmp_path / "db", version=8) as writer:
        links = {old.id: writer.add_connection(old.topic, old.msgtype, typestore=TYPES) for old in reader.connections}
        for link, moment, data in reader.messages():
            writer.write(links[link.id], moment, data)
    rows = replayed(tmp_path / "db").trace.rows
    (tmp_path / "db/metadata.yaml").unlink()
    assert rows == replayed(tmp_path / "db").trace.rows == replayed(tmp_path / "a.mcap").trace.rows


def test_a_bringups_wheel_angles_or_its_own_odometry_will_do(tmp_path):
    angles = [(step, "/joint_states", *wheels(step, step / 2, step / 2)) for step in range(21)]
    assert replayed(write_mcap(tmp_path / "a.mcap", angles)).trace.numbers("x")[-1] == pytest.approx(0.21)
    north = {"z": math.sqrt(0.5), "w": math.sqrt(0.5)}
    poses = [{"pose": {"position": {"x": 5.0, "y": step / 100}, "orientation": north}} for step in range(21)]
    odometry = [(n, "/odom", "nav_msgs/msg/Odometry", {"header": header(n), "pose": p}) for n, p in enumerate(poses)]
    last = replayed(write_mcap(tmp_path / "b.mcap", odometry)).trace.rows[-1]
    assert last[:7] == pytest.approx((1.0, 5.0, 0.2, math.pi / 2, 0.2, 0.0, 0.0))


def northwards(topic, kind, x):
    for step in range(41):
        pose = {"position": {"x": x, "y": 2 + step / 200}, "orientation": {"z": math.sqrt(0.5), "w": math.sqrt(0.5)}}
        yield step, topic, kind, {"header": header(step), "pose": {"pose": pose}}


def test_a_drive_on_a_known_map_replays_in_the_maps_frame_with_its_goal(tmp_path):
    said = {"state": "reached", "reason": "", "behaviour": "stopping", "goal_x": "1.0", "goal_y": "2.21"}
    status = {"header": header(40), "status": [{"values": [{"key": k, "value": v} for k, v in said.items()]}]}
    real = [
        *straight_on(),
        *northwards("/map_pose", "geometry_msgs/msg/PoseWithCovarianceStamped", 1.0),
        (40, "/nav_status", "diagnostic_msgs/msg/DiagnosticArray", status),
    ]
    run = replayed(write_mcap(tmp_path / "real.mcap", real))
    assert run.trace.rows[-1][1:5] == pytest.approx((1.0, 2.2, math.pi / 2, 4000 * METRES_A_TICK))
    assert run.result()["goal_distance_m"] == 0.01
    assert "localisation_error_m" not in run.result()
    simulated = [*real, *northwards("/ground_truth", "nav_msgs/msg/Odometry", 1.003)]
    _, result = command("replay", write_mcap(tmp_path / "simulated.mcap", simulated), "--out", tmp_path)
    assert result["localisation_error_m"] == 0.003


def test_a_clock_that_starts_again_loses_no_reading(tmp_path):
    ticks = [(step, "/encoder_ticks", *wheels(step % 30, 100.0 * step, 100.0 * step)) for step in range(41)]
    run = replayed(write_mcap(tmp_path / "a.mcap", ticks))
    assert run.trace.rows[-1][:2] == pytest.approx((2.0, 4000 * METRES_A_TICK))


def test_one_of_two_robots_must_be_chosen(tmp_path):
    bag = write_mcap(tmp_path / "two.mcap", [*straight_on("/a"), *list(straight_on("/b"))[:10]])
    with pytest.raises(InputError, match=r"several robots \(/a/, /b/\); choose one with --namespace"):
        replayed(bag)
    assert len(replayed(bag, namespace="b").trace.rows) == 5


def test_a_bag_that_is_cut_short_gives_what_is_whole(tmp_path):
    bag = write_mcap(tmp_path / "a.mcap", straight_on())
    whole = replayed(bag).trace.rows
    with bag.open("rb") as file:
        last_chunk = make_reader(file).get_summary().chunk_indexes[-1].chunk_start_offset
    bag.write_bytes(bag.read_bytes()[: last_chunk + 30])
    run = replayed(tmp_path)
    assert 35 <= len(run.trace.rows) < len(whole)
    assert run.trace.rows == whole[: len(run.trace.rows)]
    assert "cut short" in run.warnings[0]


@pytest.fixture(scope="module")
def sound_bag(tmp_path_factory):
    return write_mcap(tmp_path_factory.mktemp("bag") / "sound.mcap", list(straight_on())[:12])


@settings(max_examples=40)
@given(st.floats(0, 1), st.binary(max_size=4), st.booleans())
def test_a_damaged_bag_is_replayed_or_refused(sound_bag, robot, share, junk, is_cut):
    data = sound_bag.read_bytes()
    at, damaged = int(share * len(data)), sound_bag.with_name("damaged.mcap")
    damaged.write_bytes(data[:at] + junk + (b"" if is_cut else data[at + len(junk) :]))
    with suppress(InputError):
        assert 1 <= len(replay_bag(damaged, robot, {}).trace.rows) <= 6


def test_what_cannot_be_replayed_is_refused_with_the_cause(tmp_path):
    (tmp_path / "text.mcap").write_text("no bag")
    (tmp_path / "empty").mkdir()
    chatter = write_mcap(tmp_path / "chat.mcap", [(0, "/chatter", "std_msgs/msg/String", {"data": "hello"})])
    for arguments, cause in [
        ([tmp_path / "gone"], "gone: cannot read it"),
        ([tmp_path / "empty"], "empty: not a ROS 2 bag"),
        ([tmp_path / "text.mcap"], "text.mcap: not a ROS 2 bag"),
        ([chatter], "its topics are /chatter"),
        ([write_mcap(tmp_path / "a.mcap", straight_on()), "--robot", "epuck"], "8 sensors, but it has 9 values"),
    ]:
        status, message = command("replay", *arguments, "--out", tmp_path / "out")
        assert (status, cause in message, (tmp_path / "out").exists()) == (2, True, False)


def test_a_recorded_turn_corrects_a_mounting_angle(tmp_path):
    errors, messages = [0, 0, 8, 0, 0, 0, 0, 0, 0], []
    for step in range(100):
        ticks = 60.0 * step
        distances = beside_a_wall(2 * ticks * METRES_A_TICK / 0.0885, errors)
        messages.append((step, "/encoder_ticks", *wheels(step, -ticks, ticks)))
        messages.append((step, "/ir/raw", *raw(step, [round(textbook(distance)) for distance in distances])))
    _, result = command("calibrate", "ir", "--turn", write_mcap(tmp_path / "turn.mcap", messages), "--out", tmp_path)
    facings = [sensor.facing_deg for sensor in load_robot(result["profile"]).ir.sensors]
    assert facings == pytest.approx([mount[2] + error for mount, error in zip(MOUNTS, errors)], abs=0.2)
    moving = write_mcap(tmp_path / "moving.mcap", straight_on())
    assert "must turn on the spot" in command("calibrate", "ir", "--turn", moving, "--out", tmp_path)[1]


def texts_in(path):
    with path.open("rb") as file:
        messages = make_reader(file, decoder_factories=[DecoderFactory()]).iter_decoded_messages()
        return [decoded.data for *_, decoded in messages]


def test_a_bag_is_whole_while_it_is_still_being_written(tmp_path):
    folder = tmp_path / "bag"
    with BagWriter(folder, print) as bag:
        bag.write_text("/note", 5, "first")
        while not (folder / "metadata.yaml").exists():
            time.sleep(0.02)
        shutil.copytree(folder, tmp_path / "as_if_killed")
        bag.write_text("/note", 6, "second")
    assert texts_in(tmp_path / "as_if_killed/bag.mcap") == ["first"]
    assert texts_in(folder / "bag.mcap") == ["first", "second"]
    with Reader(tmp_path / "as_if_killed") as reader:
        assert [moment for _, moment, _ in reader.messages()] == [5]


def test_a_new_recording_replaces_only_its_own_files(tmp_path):
    folder = tmp_path / "bag"
    for text in ("old", "new"):
        with BagWriter(folder, print) as bag:
            bag.write_text("/note", 1, text)
            (folder / f"{text}.txt").touch()
    assert {path.name for path in folder.iterdir()} == {"bag.mcap", "metadata.yaml", "old.txt", "new.txt"}
    assert texts_in(folder / "bag.mcap") == ["new"]
    (folder / "bag.mcap").rename(folder / "bag_0.mcap")
    with pytest.raises(InputError, match="another program wrote"), BagWriter(folder, print):
        pass


def test_a_full_disk_ends_the_recording_and_not_the_caller(tmp_path):
    resource, warnings = pytest.importorskip("resource"), []
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    def record():
        with BagWriter(tmp_path / "bag", warnings.append) as bag:
            while not warnings:
                bag.write_text("/note", 1, "x" * 2**18)
                time.sleep(0.01)
            bag.write_text("/note", 2, "still running")

    resource.setrlimit(resource.RLIMIT_FSIZE, (2**21, limits[1]))
    try:
        with pytest.raises(RunError, match="ended early: File too large"):
            record()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert len(warnings) == 1


def test_replay_needs_no_ros(sound_bag, tmp_path):
    blocked = "import sys; sys.modules.update(dict.fromkeys(['rclpy', 'std_msgs', 'builtin_interfaces']))"
    program = f"{blocked}; import khepera_nav.experiments.calibration.folder, khepera_nav.cli.main as m; m.main()"
    subprocess.run([sys.executable, "-c", program, "replay", sound_bag, "--out", tmp_path], check=True)
    assert Path(tmp_path, "report.html").exists()


def test_recording_without_nodes_is_refused(tmp_path):
    status, message = command("demo", "--record", "--no-ros", "--out", tmp_path)
    assert (status, "--no-ros starts no nodes" in message) == (2, True)
