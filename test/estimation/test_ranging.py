from math import exp, inf, isnan

import numpy as np
import pytest

from khepera_nav.estimation.ranging import IrRanger

EMPTY = 18


def raw(distance):
    return round(3960 * exp(-30 * (max(distance, 0.02) - 0.02)))


@pytest.fixture
def ranges(robot):
    """What the first sensor reports for a series of values, while the others see nothing."""

    def feed(values):
        ranger = IrRanger(robot.ir)
        return [ranger.update([value] + [EMPTY] * 8)[0] for value in values]

    return feed


@pytest.mark.parametrize("distance", [0.021, 0.05, 0.1, 0.17])
def test_a_wall_that_is_there_from_the_start_is_reported_at_once(ranges, distance):
    assert ranges([raw(distance)] * 3) == pytest.approx([distance] * 3, abs=5e-4)


@pytest.mark.parametrize("distance", [0.021, 0.05, 0.1, 0.17])
def test_a_wall_that_appears_is_never_called_free_and_is_believed_on_its_second_reading(ranges, distance):
    first, second = ranges([EMPTY] * 5 + [raw(distance)] * 2)[-2:]
    assert first != inf
    assert second == pytest.approx(distance, abs=5e-4)


def test_a_wall_that_is_approached_at_top_speed_is_followed_without_delay(ranges):
    distances = np.arange(0.2, 0.021, -0.315 * 0.05).tolist()
    assert ranges(map(raw, distances))[3:] == pytest.approx(distances[3:], abs=5e-4)


def test_readings_that_never_agree_cannot_hide_a_wall(ranges):
    reported = ranges([EMPTY] * 3 + [raw(distance) for distance in (0.025, 0.07, 0.12, 0.03, 0.075) * 4])[3:]
    assert inf not in reported
    assert not any(all(map(isnan, reported[index : index + 3])) for index in range(len(reported) - 2))


@pytest.mark.parametrize("value", [3960, 4095, 65535])
def test_something_inside_the_minimum_range_is_very_near(ranges, value):
    assert ranges([EMPTY, value, value, value])[2:] == [-inf, -inf]


@pytest.mark.parametrize("spike", [1000, 2500, 4095])
def test_a_spike_in_free_space_is_no_obstacle(ranges, spike):
    during, after = ranges([EMPTY] * 5 + [spike, EMPTY])[-2:]
    assert isnan(during)
    assert after == inf


@pytest.mark.parametrize("spike", [0, 200, 4095])
def test_a_spike_neither_moves_nor_removes_a_wall(ranges, spike):
    during, after = ranges([raw(0.06)] * 5 + [spike, raw(0.06)])[-2:]
    assert isnan(during)
    assert after == pytest.approx(0.06, abs=1e-4)


def test_a_wall_that_has_gone_is_dropped_on_the_second_reading(ranges):
    assert ranges([raw(0.05)] * 5 + [EMPTY] * 2)[-1] == inf


def test_the_noise_floor_is_free_space(robot):
    ranger = IrRanger(robot.ir)
    values = np.random.default_rng(0).normal(17.9, 4.1, (5000, 9)).round().clip(0).astype(int).tolist()
    reported = np.array([list(ranger.update(row)) for row in values])
    assert np.count_nonzero(reported != inf) <= 2


@pytest.mark.parametrize("distance", [0.03, 0.08, 0.15])
def test_a_noisy_wall_is_seen_nearly_always_and_never_as_free(ranges, distance):
    random = np.random.default_rng(1)
    values = raw(distance) * random.normal(1, 0.05, 3000) + random.normal(0, 4, 3000)
    values[50::100] = random.uniform(0, 4095, 30)
    reported = np.array(ranges(values.round().astype(int).tolist()))
    assert not np.any(reported == inf)
    assert np.mean(np.abs(reported - distance) < 0.008) > 0.98
