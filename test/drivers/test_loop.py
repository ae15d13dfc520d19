"""The driver against the emulators, over a pseudo-terminal."""

import os
import select
import socket
import threading
import time
from contextlib import closing, suppress

import pytest
import serial

from emulators import PROTOCOLS, Arduino, Khepera2, Khepera3, Khepera3Firmware3
from khepera_nav.drivers.line import Line
from khepera_nav.drivers.port import open_port, require_port
from khepera_nav.drivers.protocols import PROTOCOLS as BY_NAME
from khepera_nav.inputs.errors import InputError
from serial_rig import driving, with_driver

AHEAD = (3.0, 3.0)
MISHAPS = {
    "split": lambda reply: [reply[:1], 0.02, reply[1:-1], 0.02, reply[-1:]],
    "late": lambda reply: [0.3, reply],
    "lost": lambda reply: [],
    "twice": lambda reply: [reply, 0.002, reply],
    "garbled": lambda reply: [b"\xfe\x00" + reply[2:]],
    "cut short": lambda reply: [reply[:3]],
    "error": lambda reply: [b"$\r\n"],
}


def stand(rig, robot):
    rig.until(lambda: not robot.is_moving)
    rig.for_samples(2)


@pytest.mark.parametrize("kind", PROTOCOLS)
def test_it_begins_with_zero_drives_reads_and_stops_when_commands_cease(kind):
    with kind() as robot, driving(robot) as rig:
        robot.stuck_sensors = {index: 100 + index for index in range(9)}
        rig.until(lambda: robot.pose.theta > 0.05, rates=(-3.0, 3.0))
        stand(rig, robot)
        assert rig.counts == robot.counts()
        assert rig.counts[0] < 70_000
        assert rig.samples[-1].proximity.values == list(range(100, 100 + len(robot.robot.ir.sensors)))
        assert (robot.heard[0], robot.refused) == (robot.zero, [])
        assert not rig.has_warned("firmware")


@pytest.mark.parametrize("kind", [Khepera2, Khepera3])
def test_ambient_light_is_read_only_when_wanted(kind):
    with kind() as robot, driving(robot) as rig:
        rig.for_samples(1)
        assert "O" not in robot.heard
        rig.loop.wants_ambient = True
        rig.until(lambda: rig.samples[-1].ambient)
        assert rig.samples[-1].ambient.values == [500] * len(robot.robot.ir.sensors)


@pytest.mark.parametrize(("kind", "letters"), [(Khepera3, "R"), (Arduino, "a")])
def test_bad_replies_never_reach_the_samples_and_it_finds_its_place_again(kind, letters):
    with kind() as robot, driving(robot, reply_timeout=0.1) as rig:
        values = list(range(100, 100 + len(robot.robot.ir.sensors)))
        robot.stuck_sensors = dict(enumerate(values))
        rig.for_samples(2)
        rig.samples.clear()
        for name, mishap in MISHAPS.items():
            rig.until(lambda: robot.is_moving, AHEAD)
            since = len(robot.heard)
            robot.mishaps.append((letters, mishap))
            rig.until(lambda: not robot.mishaps, AHEAD)
            rig.for_samples(2, AHEAD)
            assert name in ("split", "twice") or robot.zero in robot.heard[since:], name
        stand(rig, robot)
        lefts = [sample.counts.values[0] for sample in rig.samples]
        assert lefts == sorted(lefts)
        assert rig.counts == robot.counts()
        assert all(sample.proximity.values == values for sample in rig.samples)


def test_a_write_that_is_held_up_stops_the_wheels_but_keeps_the_port_open(monkeypatch):
    write, holdups = serial.Serial.write, []

    def held_up(port, data):
        write(port, data)
        if not holdups:
            holdups.append(port)
            raise serial.SerialTimeoutException

    with Arduino() as robot, driving(robot) as rig:
        rig.until(lambda: robot.is_moving, AHEAD)
        since = len(robot.heard)
        monkeypatch.setattr(serial.Serial, "write", held_up)
        rig.until(lambda: holdups and robot.zero in robot.heard[since:], AHEAD)
        rig.for_samples(2)
        assert holdups[0].is_open


def test_a_wrong_digit_that_still_parses_is_read_again():
    with Khepera3() as robot, driving(robot) as rig:
        rig.for_samples(1)
        robot.mishaps.append(("R", lambda reply: [reply.replace(b"70000", b"70200")]))
        rig.until(lambda: not robot.mishaps)
        rig.for_samples(2)
        assert {sample.counts.values[0] for sample in rig.samples} == {70_000}


@pytest.mark.parametrize(("kind", "restarts"), [(Khepera3, False), (Khepera3, True), (Arduino, True)])
def test_after_a_pulled_cable_it_sends_zero_first_and_counts_only_real_travel(kind, restarts):
    with kind() as robot, driving(robot) as rig:
        rig.until(lambda: robot.is_moving, AHEAD)
        robot.unplug()
        pulled_at, since = robot.pose.x, len(robot.heard)
        rig.until(lambda: robot.pose.x > pulled_at + 0.02, AHEAD)
        before = rig.counts
        if restarts:
            robot.restart()
        robot.plug_in()
        rig.samples.clear()
        rig.for_samples(1, AHEAD)
        assert robot.heard[since] == robot.zero
        back_at = robot.pose.x
        rig.until(lambda: robot.pose.x > back_at + 0.005, AHEAD)
        stand(rig, robot)
        assert rig.has_warned("restarted") == restarts
        assert rig.samples[0].counts.values == before if restarts else rig.counts == robot.counts()


def test_a_robot_that_restarts_unseen_has_its_motors_started_again():
    with Khepera3() as robot, driving(robot) as rig:
        rig.for_samples(1)
        robot.restart()
        rig.until(lambda: rig.has_warned("restarted"))
        rig.for_samples(1)
        assert rig.counts == [70_000, -5_000]
        rig.until(lambda: robot.pose.x > 0.005, AHEAD)


def test_an_exception_stops_the_wheels():
    with Khepera3() as robot, driving(robot, command_timeout=5) as rig:
        rig.until(lambda: robot.is_moving, AHEAD)
        rig.on_sample = lambda _: 1 / 0
        rig.until(lambda: rig.loop.failure and not robot.is_moving, AHEAD)
        assert isinstance(rig.loop.failure, ZeroDivisionError)


def test_the_last_zero_gets_past_half_a_command_in_the_firmware():
    with Khepera3() as robot:
        with driving(robot, command_timeout=5) as rig:
            rig.until(lambda: robot.is_moving, AHEAD)
            robot.mishaps.append((robot.zero, lambda _: robot.set_speeds(9000, 9000) or [b"$\r\n"]))
        assert not robot.is_moving


def test_a_stop_that_is_not_confirmed_is_said():
    with Khepera3() as robot:
        with driving(robot) as rig:
            rig.for_samples(1)
            robot.is_silent = True
            rig.until(lambda: rig.has_warned("speaks khepera3 at 115200 baud"))
        assert rig.has_warned("switch it off")


def test_the_wrong_firmware_is_warned_of_but_drives():
    with Khepera3Firmware3() as robot, Khepera3() as older, driving(robot, older.robot) as rig:
        rig.until(lambda: robot.pose.x > 0, AHEAD)
        assert rig.has_warned("firmware 3.0 does not fit the profile")


def test_a_robot_that_keeps_its_version_to_itself_still_drives():
    with Khepera3() as robot:
        robot.version = ()
        with driving(robot) as rig:
            rig.until(lambda: robot.pose.x > 0, AHEAD)
            assert rig.has_warned("version is not known")


def test_the_profile_mends_crossed_wires():
    with Arduino() as robot:
        robot.motors, robot.encoders, robot.stuck_sensors = [(1, -1), (0, 1)], [(0, -1), (1, 1)], {0: 1, 5: 2}
        mended = with_driver(robot.robot, swap_motors=True, reverse_right_motor=True, reverse_left_encoder=True)
        with driving(robot, with_driver(mended, ir_channels=[5, 1, 2, 3, 4, 0])) as rig:
            rig.until(lambda: robot.pose.theta < -0.02, (4.0, 1.0))
            stand(rig, robot)
        travels = [end - start for start, end in zip(rig.samples[0].counts.values, rig.counts)]
        assert travels == list(robot.simulator.readings.ticks)
        assert travels[0] > travels[1] > 0
        assert rig.samples[-1].proximity.values[::5] == [2, 1]


def test_a_reading_is_stamped_when_it_was_taken_and_not_when_its_reply_ended():
    protocol, began_at = BY_NAME["khepera3"], []

    def dawdle(reply):
        yield reply[:1]
        began_at.append(time.monotonic())
        yield from (0.3, reply[1:])

    with Khepera3() as robot, closing(Line(robot.port, protocol, 115200, 30)) as line:
        robot.mishaps.append(("R", dawdle))
        line.open()
        asked_at = time.monotonic()
        taken_at = line.ask(protocol.read_counts).taken_at
        assert asked_at < taken_at < (began_at[0] + time.monotonic()) / 2


def test_a_url_serves_as_a_port():
    with Khepera3() as robot, socket.create_server(("127.0.0.1", 0)) as server, open_port(robot.port, 115200, 1) as tty:

        def relay():
            with server.accept()[0] as client, suppress(OSError):
                while True:
                    if tty in select.select([client, tty], [], [])[0]:
                        client.sendall(tty.read(tty.in_waiting))
                    elif not tty.write(client.recv(100)):
                        return

        threading.Thread(target=relay, daemon=True).start()
        with driving(robot, port=f"socket://127.0.0.1:{server.getsockname()[1]}") as rig:
            rig.until(lambda: robot.is_moving and rig.samples, AHEAD)
        assert not robot.is_moving


@pytest.mark.parametrize(
    ("port", "advice"),
    [
        ("", "--port /dev/ttyUSB0"),
        ("missing", "Plug the robot in"),
        (".", "not a serial port"),
        ("ftp://x", "socket://"),
    ],
)
def test_a_port_that_is_none_says_how_to_mend_it(tmp_path, monkeypatch, port, advice):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=advice):
        require_port(port)


def test_a_port_in_use_is_left_to_its_owner():
    with Khepera3() as robot, open_port(robot.port, 115200, 1), pytest.raises(InputError, match="another program"):
        open_port(robot.port, 115200, 1)


def test_a_port_without_permission_says_how_to_get_it():
    ends, user = os.openpty(), os.geteuid()
    name = os.ttyname(ends[1])
    os.fchmod(ends[1], 0)
    try:
        os.seteuid(user or 65534)  # root may open anything
        with pytest.raises(InputError, match=r"permission denied.*usermod -aG"):
            require_port(name)
    finally:
        os.seteuid(user)
        for end in ends:
            os.close(end)
