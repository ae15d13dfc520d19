import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from khepera_nav.control.move_plan import MovePlan
from khepera_nav.control.mover import Mover
from khepera_nav.control.moves import Move
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose
from khepera_nav.robot.kinematics import STOP
from khepera_nav.robot.profile import load_robot
from move_rig import HEADINGS, PROFILES, assert_drives_to, assert_reached, drive, targets

WALL = {"box": {"center": [0.45, 0], "size": [0.1, 2]}}


@pytest.mark.parametrize("profile", PROFILES)
@settings(max_examples=5)
@given(kind=st.sampled_from(["to", "curve"]), target=targets(0.4), heading=HEADINGS)
@example(kind="to", target=-0.2 + 0j, heading=None)
@example(kind="curve", target=-0.2 + 0j, heading=None)
@example(kind="curve", target=-0.2 + 0j, heading=math.pi)
def test_a_move_ends_within_5_mm_and_2_degrees(profile, kind, target, heading):
    assert_drives_to(load_robot(profile), kind, target, heading)


@pytest.mark.parametrize(("left", "right"), [(0.2, 0.3), (-0.1, -0.1), (0.7, -0.7), (0, 0.2), (0, 0), (0.001, 0)])
def test_each_wheel_rolls_its_travel(robot, left, right):
    run = drive(robot, f"wheels {left} {right}")
    x, y, theta = (run.trace.numbers(column) for column in ("x", "y", "theta"))
    theta = np.unwrap(theta)
    ahead, turn = np.sum(np.diff(x + 1j * y) * np.exp(-1j * theta[1:])).real, theta[-1] * 0.0885 / 2
    assert run.outcome == "reached"
    assert (ahead - turn, ahead + turn) == pytest.approx((left, right), abs=0.0005)


def test_turning_and_driving_keeps_to_the_line_and_a_curve_to_its_circle(robot):
    line, circle = (drive(robot, f"{kind} 0.3 0.3").trace for kind in ("to", "curve"))
    assert np.abs(line.numbers("x") - line.numbers("y")).max() < 0.001
    assert np.hypot(circle.numbers("x"), circle.numbers("y") - 0.3) == pytest.approx(0.3, abs=0.001)


def test_the_errors_of_a_script_do_not_add_up(robot):
    assert_reached(drive(robot, *["to 0.1 0 90deg"] * 12), 0j, 0.0, millimetres=1, degrees=0.3)


@pytest.mark.parametrize("speed", [None, 0.315])
@pytest.mark.parametrize("line", ["to -0.3 0.1 0", "curve -0.3 0.1 0", "curve 0.02 0.05 0"])
def test_lag_and_lost_messages_are_borne(robot, line, speed):
    target = complex(*map(float, line.split()[1:3]))
    assert_reached(drive(robot, line, speed=speed, noise="realistic", seed=3), target, 0.0)


def test_coarse_encoders_get_as_near_as_they_can_tell(robot):
    coarse = robot.copy(update={"wheels": robot.wheels.copy(update={"ticks_per_revolution": 40})})  # 3.3 mm a tick
    assert_reached(drive(coarse, "to 0.2 0.2 0"), 0.2 + 0.2j, 0.0, millimetres=10, degrees=5)


@pytest.mark.parametrize("noise", ["none", "realistic"])
@pytest.mark.parametrize("line", ["to 1 0", "curve 1 0.4", "wheels 1 0.9"])
def test_the_guard_blocks_a_move_and_the_rest_of_its_script(robot, line, noise):
    run = drive(robot, "wheels 0.05 0.05", line, "to -1 0", obstacles=[WALL], noise=noise)
    assert run.outcome == "stuck"
    assert run.reason.startswith(f"the guard blocked the way: '{line}' (move 2 of 3)")
    assert (run.trace.numbers("v")[-1], run.trace.numbers("omega")[-1]) == STOP
    assert run.trace.numbers("t")[-1] < 10


@pytest.mark.parametrize(("jumped", "reason"), [(False, "got no further"), (True, "odometry leapt")])
def test_wheels_that_do_not_turn_and_odometry_that_leaps_end_it(robot, jumped, reason):
    mover = Mover(MovePlan(robot, [Move("to", (1.0, 0.0))], 0.12))
    commands = [mover.step(Observation(n / 20, 0.05, Pose(), STOP, [], [], jumped and n == 5)) for n in range(40)]
    assert commands[0].v > 0
    assert (mover.state, commands[-1]) == ("stuck", STOP)
    assert reason in mover.reason
