import math
from statistics import fmean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from khepera_nav.drivers.counters import Counters
from khepera_nav.drivers.curves import bundled_curve_warning
from khepera_nav.drivers.protocols import PROTOCOLS, ReplyError
from khepera_nav.drivers.speeds import SpeedSteps
from khepera_nav.inputs.bundled import share_folder
from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import load_robot

COUNTS = st.integers(-(2**31), 2**31 - 1)
COUNT_REPLIES = {"khepera2": "h,{},{}", "khepera3": "r,{},{}", "khepera4": "r,{},{}", "ros_arduino_bridge": "{} {}"}


def edited(tmp_path, name, old, new):
    text = (share_folder() / f"config/robots/{name}.yaml").read_text()
    assert old in text
    (tmp_path / "mine.yaml").write_text(text.replace(old, new, 1))
    return load_robot(tmp_path / "mine.yaml")


def steps_of(robot):
    return SpeedSteps(robot.wheels, PROTOCOLS[robot.driver.protocol].speed_unit, robot.driver.min_speed)


@given(st.sampled_from(sorted(PROTOCOLS)), COUNTS, COUNTS)
def test_any_counts_are_read_back(name, left, right):
    protocol, reply = PROTOCOLS[name], f"{COUNT_REPLIES[name].format(left, right)}\r\n"
    assert protocol.parse(protocol.read_counts, reply.encode()) == [left, right]


@given(st.sampled_from(sorted(PROTOCOLS)), COUNTS, COUNTS, st.data())
def test_a_stray_byte_anywhere_in_a_reply_is_noticed(name, left, right, data):
    protocol, reply = PROTOCOLS[name], COUNT_REPLIES[name].format(left, right).encode()
    at = data.draw(st.integers(0, len(reply)))
    stray = data.draw(st.sampled_from([0, *b"$_+.xe", *range(128, 256)]))
    with pytest.raises(ReplyError):
        protocol.parse(protocol.read_counts, reply[:at] + bytes([stray]) + reply[at:] + b"\r\n")


@given(st.sampled_from(sorted(PROTOCOLS)), st.binary(max_size=40))
def test_noise_never_passes_for_the_confirmation_of_a_stop(name, noise):
    protocol = PROTOCOLS[name]
    with pytest.raises(ReplyError):
        protocol.parse(protocol.set_speeds(0, 0), b"?" + noise)


@pytest.mark.parametrize(
    ("name", "units"),
    [("khepera2", 12.5), ("khepera3", 14401), ("khepera3_fw3", 21872), ("khepera4", 147.5), ("arduino", 23.5)],
)
def test_100_mm_a_second_is_what_the_manuals_say(name, units):
    robot = load_robot(name)
    left, right = steps_of(robot).next(WheelRates(0.1 / robot.wheels.radius, -0.1 / robot.wheels.radius))
    assert left == -right == pytest.approx(units, abs=0.6, rel=1e-3)


def test_an_absurd_command_is_cut_to_the_top_speed_along_its_curve(robot):
    assert steps_of(robot).next(WheelRates(1e300, 5e299)) == pytest.approx((315 * 144.01, 157.5 * 144.01), rel=1e-3)


def test_a_speed_that_the_khepera3_cannot_hold_becomes_pulses_with_the_same_mean(robot):
    steps = steps_of(robot)
    left, right = zip(*(steps.next(WheelRates(0.004 / 0.021, -0.01 / 0.021)) for _ in range(200)))
    assert (fmean(left) / 144.01, fmean(right) / 144.01) == pytest.approx((4, -10), abs=0.1)
    assert all(speed == 0 or abs(speed) / 144.01 >= 14 for speed in left + right)
    assert steps.next(WheelRates()) == (0, 0)


@pytest.mark.parametrize(
    ("speed", "seconds", "start", "end", "was_cut_off", "travel"),
    [
        (2000, 0.05, 5000, 5100, False, 100),
        (2000, 0.05, 2**31 - 50, 50 - 2**31, False, 100),
        (2000, 3.0, 5000, 11_000, True, 6000),  # it drove on without its cable
        (0, 0.05, 5000, 5150, False, 150),  # pushed
        (0, 0.05, 300, 0, False, 0),
        (2000, 0.05, 300, 80, False, 0),  # reset on the way
        (2000, 60.0, 5000, 0, True, 0),
        (-2000, 3.0, 5000, 0, True, 0),  # it could have got there, but hardly to the tick
        (2000, 0.05, 5000, 900_000, False, 0),
    ],
)
def test_real_travel_counts_and_a_reset_does_not(robot, speed, seconds, start, end, was_cut_off, travel):
    counters = Counters(robot.wheels)
    counters.update(10.0, [start, start], was_cut_off=True)
    counters.note_command(10.0, [speed, speed])
    assert counters.update(10.0 + seconds, [end, end], was_cut_off=was_cut_off) == (travel == 0)
    assert [(count - start) % 2**32 for count in counters.counts] == [travel, travel]


@pytest.mark.parametrize(
    ("profile", "version", "advice"),
    [
        ("khepera3", (2, 9), None),
        ("khepera3", (3, 0), "--robot khepera3_fw3,"),
        ("khepera3_fw3", (3, 1), None),
        ("khepera3_fw3", (1, 4), "--robot khepera3,"),
    ],
)
def test_a_firmware_that_does_not_fit_names_the_profile_that_does(profile, version, advice):
    warning = PROTOCOLS["khepera3"].version_mismatch(version, load_robot(profile))
    assert advice in warning if advice else warning is None


def test_a_copied_curve_is_warned_of_and_a_measured_one_is_not(tmp_path):
    assert "calibrate ir" in bundled_curve_warning(edited(tmp_path, "khepera3", "name: khepera3", "name: mine"))
    assert bundled_curve_warning(edited(tmp_path, "khepera3", "decay: 30", f"decay: {math.pi * 10}")) is None


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("khepera3", "protocol: khepera3", "protocol: kephera3", "did you mean 'khepera3'"),
        ("khepera3", "protocol: khepera3", "protocol: khepera2", "channels 0 to 7, but a sensor is on 8"),
        ("khepera3", "min_speed: 0.015", "min_speed: 15", "from 0 to 1 m/s"),
        ("khepera3", "min_speed: 0.015", "swap_motors: left", "must be true or false"),
        ("arduino", "[0, 1, 2, 3, 4, 5]", "[0, 1]", "one for each of the 6 sensors"),
        ("arduino", "[0, 1, 2, 3, 4, 5]", "[0, 1, 2, 3, 4, 4]", "has 4 twice"),
        ("arduino", "[0, 1, 2, 3, 4, 5]", "[A0]", "must be a number"),
        ("arduino", "57600", "57.6", "whole number"),
    ],
)
def test_a_bad_driver_section_is_refused_with_its_place(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=f"mine.yaml.*driver.*{message}"):
        edited(tmp_path, name, old, new)
