import itertools
import json
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from emulators import Arduino, Khepera2, Khepera3, Khepera3Firmware3
from khepera_nav.drivers.serial_robot import SerialRobot
from khepera_nav.experiments.check.sensors import sensor_faults
from khepera_nav.experiments.check.session import Check
from khepera_nav.experiments.check.wheels import Nudge, Turn, wheel_faults
from khepera_nav.robot.driver import Driver

COMMAND = [Path(sys.executable).with_name("khepera-nav"), "check"]
WIRINGS = [[(first, a), (1 - first, b)] for first in (0, 1) for a in (1, -1) for b in (1, -1)]
KEYS = ["swap_{}s", "reverse_left_{}", "reverse_right_{}"]


def check(robot, *flags, typed=""):
    return subprocess.run([*COMMAND, "--port", robot.port, *flags], input=typed, capture_output=True, text=True)


def nudges(driver, motors, encoders):
    """What a robot wired so would do, under that profile."""
    for side in (0, 1):
        turned = [0, 0]
        for (wheel, sign), speed in zip(motors, driver.motors.to_channels(1 - side, side)):
            turned[wheel] = sign * speed
        shares = driver.encoders.to_wheels(*(turned[wheel] * sign for wheel, sign in encoders))
        yield Nudge(side, shares, Turn(int(turned[1] != 0), sum(turned) < 0))


def test_the_advice_mends_every_wiring_from_every_profile():
    for motors, encoders, flags in itertools.product(WIRINGS, WIRINGS, itertools.product((False, True), repeat=3)):
        settings = {key.format(part): flag for part in ("motor", "encoder") for key, flag in zip(KEYS, flags)}
        driver = Driver(protocol="khepera3", **settings)
        advice = " ".join(wheel_faults(list(nudges(driver, motors, encoders)), driver))
        mended = driver.copy(update={key: on == "true" for key, on in re.findall(r"driver\.(\w+): (\w+)", advice)})
        assert list(nudges(mended, motors, encoders)) == [(0, (1, 0), (0, False)), (1, (0, 1), (1, False))]


@pytest.mark.parametrize(
    ("left", "words"),
    [
        (Nudge(0, (0, 0), Turn(0)), "the left encoder is dead"),
        (Nudge(0, (0, 0), None), "the left motor or its encoder is dead"),
        (Nudge(0, (5, 0), Turn(0)), "the left motor raced"),
        (Nudge(0, (1, 1), None), "both encoders counted"),
        (Nudge(0, (-1, 0), None), "reverse_left_motor: true.*or .*reverse_left_encoder: true"),
    ],
)
def test_one_bad_wheel_is_named(robot, left, words):
    (fault,) = wheel_faults([left, Nudge(1, (0, 1), Turn(1))], robot.driver)
    assert re.search(words, fault)


@pytest.mark.parametrize(
    ("others", "front_left", "felt", "words"),
    [
        ((18, 18), (0, 0), (), "always reads 0"),
        ((18, 18), (4095, 4095), (), "as if touched"),
        ((15, 21), (700, 700), (), "always reads 700"),
        ((15, 21), (16, 19), {0, 1, 2, 4, 5, 6, 7, 8}, "did not feel the hand"),
        ((15, 21), (0, 0), range(9), None),
        ((18, 18), (700, 700), (), None),
    ],
)
def test_a_dead_sensor_is_told_from_one_that_sees_nothing(robot, others, front_left, felt, words):
    faults = sensor_faults(robot, [others] * 3 + [front_left] + [others] * 5, felt)
    assert len(faults) == bool(words)
    assert all(re.search(rf"front_left .*{words}.*ir_channels: \[0, 1, 2, 4, 5, 6, 7, 8]", fault) for fault in faults)


def test_a_sound_robot_passes_with_a_hand_that_goes_round():
    class Owner:
        def __init__(self):
            self.told, self.turns = [], iter([Turn(0), Turn(1)])
            self.tell, self.saw = self.told.append, lambda: next(self.turns)

        def allows_moving(self, travel):
            return travel < 0.05

        def lends_a_hand(self):
            robot.stuck_sensors = dict.fromkeys(range(8), 400)
            return True

    with Khepera2(noise="realistic") as robot:
        found = Check(SerialRobot(robot.robot, robot.port), owner := Owner()).run()
    assert (found.faults, found.has_moved, robot.is_moving) == ([], True, False)
    assert sum("feels it" in line for line in owner.told) == 8


def test_without_a_yes_nothing_moves_but_the_firmware_and_the_sensors_are_checked():
    with Khepera3Firmware3() as robot:
        robot.stuck_sensors = {8: 0}
        finished = check(robot, typed="\n")
    assert {command for command in robot.heard if command.startswith("D")} == {robot.zero}
    assert finished.returncode == 1
    assert re.search("not checked.*--robot khepera3_fw3.*sensor back seems dead", finished.stdout, re.DOTALL)


def test_wheels_swapped_with_their_encoders_are_found_by_what_the_owner_saw():
    with Arduino() as robot:
        robot.motors = robot.encoders = [(1, 1), (0, 1)]
        finished = check(robot, "--robot", "arduino", "--json", typed="Y\nright\nf\nl\nforward\nn\n")
    assert finished.returncode == 1
    assert json.loads(finished.stdout)["faults"] == [
        "the motors are swapped. In the profile, set driver.swap_motors: true.",
        "the encoders are swapped. In the profile, set driver.swap_encoders: true.",
    ]


def test_a_signal_stops_a_turning_wheel():
    with Khepera3() as robot, subprocess.Popen([*COMMAND, "--port", robot.port, "--yes"]) as command:
        while not robot.is_moving:
            assert command.poll() is None
            time.sleep(0.005)
        command.send_signal(signal.SIGTERM)
        assert (command.wait(), robot.is_moving) == (1, False)
