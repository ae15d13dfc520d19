import pytest
from hypothesis import given
from hypothesis import strategies as st

from khepera_nav.control.wheel_limiter import WheelLimiter, WheelParameters
from khepera_nav.robot.kinematics import STOP, Velocity

commands = st.builds(Velocity, st.integers(-100, 100).map(lambda n: n / 100), st.integers(-12, 12).map(float))
FAST = Velocity(0.3, 0.0)


def rim_speeds(limiter, commands, stamps=None):
    stamps = stamps or [1 + 0.05 * index for index in range(len(commands))]
    return [[0.021 * rate for rate in limiter.limit(*given)] for given in zip(commands, stamps)]


@pytest.fixture
def limiter(robot):
    return WheelLimiter(robot, WheelParameters(max_acceleration=1.0))


@given(st.lists(commands, min_size=1, max_size=12))
def test_limits_hold_and_the_curve_is_kept(robot, series):
    series = [command for command in series for _ in range(3)]
    before = (0, 0)
    for (v, omega), rims in zip(series, rim_speeds(WheelLimiter(robot, WheelParameters(max_acceleration=1)), series)):
        wanted = (v - omega * 0.0885 / 2, v + omega * 0.0885 / 2)
        share = max(map(abs, rims)) / max(*map(abs, wanted), 1e-9)
        assert rims == pytest.approx([share * speed for speed in wanted], abs=1e-9)
        assert 0 < share <= 1 + 1e-9 or (v, omega) == STOP
        for rim, earlier in zip(rims, before):
            assert abs(rim) <= min(0.315, (abs(earlier) if rim * earlier > 0 else 0) + 0.05) + 1e-9
        before = rims


def test_speed_rises_at_the_limit_and_falls_at_once(limiter):
    speeds = [left for left, _ in rim_speeds(limiter, [FAST] * 7 + [Velocity(0.1, 0.0), STOP])]
    assert speeds == pytest.approx([0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.3, 0.1, 0])


@pytest.mark.parametrize(("asked", "top"), [(0.1, 0.1), (5.0, 0.315)])
def test_the_lower_of_the_parameter_and_the_profile_is_the_top_speed(robot, asked, top):
    limiter = WheelLimiter(robot, WheelParameters(max_wheel_speed=asked))
    assert rim_speeds(limiter, [Velocity(9.0, 0.0)] * 20)[-1] == pytest.approx([top, top])


@pytest.mark.parametrize("stamp", [60.0, 0.5])
def test_a_leap_in_time_allows_no_leap_in_speed(limiter, stamp):
    assert rim_speeds(limiter, [FAST] * 2, [1.0, stamp])[-1] == pytest.approx([0.1, 0.1])


def test_after_a_stop_it_starts_from_rest(limiter):
    rim_speeds(limiter, [FAST] * 10)
    assert limiter.stop() == (0, 0)
    assert rim_speeds(limiter, [FAST], [1.5]) == [pytest.approx([0.05, 0.05])]
