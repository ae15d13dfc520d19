import ctypes

import pytest
from hypothesis import given
from hypothesis import strategies as st

from khepera_nav.robot.kinematics import Velocity, wrap_count

velocities = st.builds(Velocity, st.floats(-3, 3), st.floats(-30, 30))


@given(velocities)
def test_wheel_rates_give_back_the_velocity(robot, velocity):
    left, right = robot.wheels.rates(velocity)
    assert (0.021 * (left + right) / 2, 0.021 * (right - left) / 0.0885) == pytest.approx(velocity, abs=1e-9)


@given(velocities)
def test_a_velocity_is_slowed_along_its_curve_just_enough(robot, velocity):
    fastest = max(map(abs, robot.wheels.rates(velocity)))
    share = 15 / fastest if fastest > 15 else 1
    assert robot.wheels.within_limit(velocity) == pytest.approx((velocity.v * share, velocity.omega * share))


@given(st.integers(-(2**40), 2**40))
def test_counts_wrap_as_machine_integers_do(count):
    assert wrap_count(float(count), 16) == ctypes.c_int16(count).value
    assert wrap_count(float(count), 32) == ctypes.c_int32(count).value
