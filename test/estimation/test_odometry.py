from math import cos, sin, tau

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from khepera_nav.estimation.odometry import Odometry, OdometryParameters
from khepera_nav.robot.kinematics import Wheels

TICK = tau * 0.021 / 2765
BASE = 0.0885
UPPER = np.triu_indices(3)


def fed(odometry, steps, first=(0, 0), stored=lambda count: count):
    counts = np.cumsum([first, *steps], axis=0)
    for index, (left, right) in enumerate(counts.tolist()):
        odometry.update(1 + index * 0.05, stored(left), stored(right))
    return odometry


def end_of(travels):
    """The pose after each pair of wheel travels along the last two axes, by quadrature of the heading."""
    length, turn = travels.mean(axis=-1), (travels[..., 1] - travels[..., 0]) / BASE
    nodes, weights = np.polynomial.legendre.leggauss(5)
    headings = (turn.cumsum(axis=-1) - turn / 2)[..., None] + turn[..., None] * nodes / 2
    position = (length * (np.exp(1j * headings) @ weights) / 2).sum(axis=-1)
    return np.stack([position.real, position.imag, turn.sum(axis=-1)], axis=-1)


@pytest.mark.parametrize("samples", [3, 30])
def test_a_circle_is_exact_however_seldom_it_is_sampled(robot, samples):
    odometry = fed(Odometry(robot.wheels), [(900 / samples, 2700 / samples)] * samples)
    radius, turn = BASE, 1800 * TICK / BASE
    assert odometry.pose == pytest.approx((radius * sin(turn), radius * (1 - cos(turn)), turn), abs=1e-12)
    assert odometry.velocity == pytest.approx((1800 * TICK / samples / 0.05, turn / samples / 0.05))
    assert (odometry.left_angle, odometry.right_angle) == pytest.approx((900 / 2765 * tau, 2700 / 2765 * tau))


@given(st.lists(st.tuples(st.integers(-330, 330), st.integers(-330, 330)), min_size=1, max_size=8))
def test_any_drive_ends_where_integration_says(robot, steps):
    pose = fed(Odometry(robot.wheels), steps, first=(123_456, -7)).pose
    assert pose == pytest.approx(end_of(np.array(steps) * TICK).tolist(), abs=1e-9)


@pytest.mark.parametrize("is_signed", [True, False])
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("bits", [16, 32])
def test_a_counter_that_wraps_causes_no_leap(robot, bits, direction, is_signed):
    lowest = -(2 ** (bits - 1)) if is_signed else 0
    odometry = Odometry(robot.wheels.copy(update={"counter_bits": bits}))
    first = (lowest - direction * 450, lowest - direction * 1250)
    fed(odometry, [(direction * 300,) * 2] * 10, first, lambda count: (count - lowest) % 2**bits + lowest)
    assert odometry.pose == pytest.approx((direction * 3000 * TICK, 0, 0))


def test_after_a_reset_only_new_travel_counts(robot):
    odometry = fed(Odometry(robot.wheels), [(100, 300)] * 10)
    odometry.reset()
    assert (odometry.pose, any(odometry.covariance)) == ((0, 0, 0), False)
    odometry.update(1.55, 1100, 3100)
    assert odometry.pose == pytest.approx((100 * TICK, 0, 0))


def test_counters_that_restart_from_zero_cause_no_leap(robot):
    odometry = fed(Odometry(robot.wheels), [(300, 300)] * 40)
    odometry.update(3.05, 0, 0)
    odometry.update(3.1, 100, 100)
    assert odometry.pose == pytest.approx((12_100 * TICK, 0, 0))


def test_travel_during_a_silence_is_not_lost(robot):
    odometry = fed(Odometry(robot.wheels), [])
    odometry.update(6, 30_000, 30_000)
    assert odometry.pose.x == pytest.approx(30_000 * TICK)
    assert odometry.velocity.v == pytest.approx(6000 * TICK)


@pytest.mark.parametrize("odd_stamp", [1.05, 0.2])
def test_time_that_stands_still_or_goes_back_loses_no_travel(robot, odd_stamp):
    odometry = fed(Odometry(robot.wheels), [(100, 100)])
    odometry.update(odd_stamp, 200, 200)
    assert 0 <= odometry.velocity.v <= 100 * TICK / 0.049
    odometry.update(odd_stamp + 0.05, 400, 400)
    assert odometry.pose == pytest.approx((400 * TICK, 0, 0))
    assert odometry.velocity == pytest.approx((200 * TICK / 0.05, 0))


WINDING = [(300, 300)] * 5 + [(100, 320)] * 8 + [(-300, 300)] * 3 + [(-250, -100)] * 4 + [(0, 0), (200, 201)]


def test_covariance_matches_finite_differences(robot):
    travels = np.array(WINDING) * TICK
    nudges = 1e-7 * np.eye(travels.size).reshape(-1, *travels.shape)
    jacobian = (end_of(travels + nudges) - end_of(travels - nudges)).T / 2e-7
    expected = jacobian * (1e-5 * np.abs(travels).ravel()) @ jacobian.T
    odometry = fed(Odometry(robot.wheels, OdometryParameters(wheel_variance=1e-5)), WINDING)
    assert odometry.covariance == pytest.approx(expected[UPPER].tolist(), rel=1e-6)


def test_covariance_matches_the_spread_of_slipping_robots(robot):
    travels = np.array(WINDING) * TICK
    slipped = np.random.default_rng(0).normal(travels, np.sqrt(1e-5 * np.abs(travels)), (20_000, *travels.shape))
    spread = np.cov(end_of(slipped).T)
    scale = np.sqrt(np.outer(spread.diagonal(), spread.diagonal()))[UPPER]
    odometry = fed(Odometry(robot.wheels, OdometryParameters(wheel_variance=1e-5)), WINDING)
    assert odometry.covariance / scale == pytest.approx(spread[UPPER] / scale, abs=0.04)


@pytest.mark.parametrize(
    ("runs", "worst_mm"),
    [("square_230620202042", 33.3), ("circular_231220200121", 155.3), ("free_020120212354", 164.9)],
)
def test_a_real_robots_ticks_end_with_the_published_error(shared_data, runs, worst_mm):
    wheels = Wheels(radius=0.042, base=0.2, max_rate=30, ticks_per_revolution=2796.8)
    errors = []
    for path in (shared_data / "data" / "odometry" / runs).glob("run-*.csv"):
        time, x, y, heading, right, left = np.loadtxt(path, delimiter=",").T
        odometry = Odometry(wheels)
        for sample in zip(time.tolist(), left.cumsum().tolist(), right.cumsum().tolist()):
            odometry.update(*sample)
        truth = complex(x[-1] - x[0], y[-1] - y[0]) * np.exp(-1j * heading[0])
        errors.append(abs(odometry.pose.position - truth))
    assert 1000 * max(errors) == pytest.approx(worst_mm, abs=1)
