from math import cos, inf, nan, pi, radians, sin

import pytest

from khepera_nav.estimation.observation import Observer
from khepera_nav.geometry import Pose
from khepera_nav.robot.kinematics import STOP, Velocity

FREE = [inf] * 9
AHEAD = Velocity(0.2, 0.0)


@pytest.fixture
def observer(robot):
    return Observer(robot)


def drive(observer, *stamps):
    """Odometry of a robot that goes along x at 0.2 m/s."""
    return [seen for stamp in stamps for seen in observer.add_odometry(stamp, Pose(0.2 * stamp, 0, 0), AHEAD)]


def test_ranges_wait_for_the_odometry_of_their_own_time(observer):
    drive(observer, 1.0)
    assert observer.add_ranges(1.05, FREE) == []
    (seen,) = drive(observer, 1.05)
    assert (seen.stamp, seen.pose.x) == pytest.approx((1.05, 0.21))
    assert drive(observer, 1.1) == []


@pytest.mark.parametrize("stamp", [1.0, 1.02, 1.05, 1.14, 1.15, 1.16])
def test_ranges_are_placed_where_the_robot_was_at_their_stamp(observer, stamp):
    drive(observer, 1.0, 1.05, 1.1, 1.15)
    (seen,) = observer.add_ranges(stamp, FREE)
    assert seen.pose == pytest.approx((0.2 * stamp, 0, 0))


def test_lost_odometry_is_bridged(observer):
    drive(observer, 1.0)
    observer.add_ranges(1.05, FREE)
    observer.add_ranges(1.1, FREE)
    assert [seen.pose.x for seen in drive(observer, 1.1)] == pytest.approx([0.21, 0.22])


@pytest.mark.parametrize("stamp", [0.5, 2.0])
def test_ranges_from_a_time_without_odometry_are_dropped(observer, stamp):
    drive(observer, 1.0, 3.0)
    assert observer.add_ranges(stamp, FREE) == []


def test_only_rays_that_end_on_something_give_hits(observer):
    observer.add_odometry(1.0, Pose(1, 2, pi / 2), STOP)
    (seen,) = observer.add_ranges(1.0, [inf, nan, 0.1, inf, inf, inf, inf, inf, -inf])
    diagonal, behind = seen.hits
    assert diagonal == pytest.approx(complex(1 - 0.05 - 0.1 * sin(radians(42)), 2 + 0.05 + 0.1 * cos(radians(42))))
    assert behind.real == pytest.approx(1)
    assert 2 - 0.048 - 0.02 <= behind.imag < 2 - 0.048


def test_pairing_goes_on_when_the_clock_goes_back(observer):
    drive(observer, 50.0)
    observer.add_ranges(50.0, FREE)
    observer.add_ranges(50.05, FREE)
    drive(observer, 1.0)
    (seen,) = observer.add_ranges(1.0, FREE)
    assert (seen.pose.x, seen.dt) == pytest.approx((0.2, 0.05))


def test_one_stamp_from_the_future_does_not_block_what_follows(observer):
    drive(observer, 1.0)
    observer.add_ranges(9e8, FREE)
    observer.add_ranges(1.05, FREE)
    assert [seen.stamp for seen in drive(observer, 1.05)] == [1.05]


@pytest.mark.parametrize(("x", "jumped"), [(1.016, False), (0.0, True)])
def test_a_leap_that_no_wheel_could_make_is_flagged(observer, x, jumped):
    drive(observer, 5.0)
    observer.add_ranges(5.0, FREE)
    observer.add_odometry(5.05, Pose(x, 0, 0), AHEAD)
    assert observer.add_ranges(5.05, FREE)[0].jumped == jumped
