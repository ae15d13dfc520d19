from random import Random

import numpy as np
import pytest

from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import RobotProfile, load_robot
from khepera_nav.robot.sensor_errors import SensorErrors
from khepera_nav.sim.imperfect_sensor import ImperfectSensor
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.model import World

RAMP = np.arange(4000) * 50.0  # the time in milliseconds


def read(ideals, seed=0, **errors):
    sensor = ImperfectSensor(SensorErrors(**errors), 0.05, 0, 4000, Random(seed))
    return np.array([sensor.read(ideal) for ideal in ideals])


@pytest.mark.parametrize(
    ("errors", "expected"),
    [
        ({}, [0, 50, 100, 150, 200, 250]),
        ({"latency": 0.07}, [0, 0, 30, 80, 130, 180]),
        ({"rate": 50}, [0, 40, 100, 140, 200, 240]),
        ({"rate": 8}, [0, 0, 0, 125, 125, 250]),
        ({"rate": 10, "latency": 0.1}, [0, 0, 0, 0, 100, 100]),
        ({"gain": 2, "bias": -7}, [-7, 93, 193, 293, 393, 493]),
    ],
)
def test_a_value_is_taken_at_the_sensors_own_times_and_held(errors, expected):
    assert read(RAMP[:6], **errors) == pytest.approx(expected)


def test_a_dropout_holds_the_last_value():
    values = read(RAMP, dropouts=0.2)
    is_held = np.diff(values) == 0
    assert is_held.mean() == pytest.approx(0.2, abs=0.02)
    assert values[1:][~is_held] == pytest.approx(RAMP[1:][~is_held])


def test_outliers_are_uniform_over_the_scale_and_noise_is_normal():
    values = read([-100] * 4000, outliers=0.25, noise=3)
    assert np.percentile(values[values >= 0], [25, 50, 75]) == pytest.approx([1000, 2000, 3000], abs=150)
    assert ((values >= 0).mean(), values[values < 0].std()) == pytest.approx((0.25, 3), rel=0.08)


@pytest.mark.parametrize("rate", [None, 5, 50])
def test_the_bias_spreads_with_the_root_of_the_time_at_any_rate(rate):
    ends = [read([0] * 21, seed, random_walk=6, rate=rate)[[4, 20]] for seed in range(400)]
    assert np.std(ends, axis=0) == pytest.approx([6 * 0.2**0.5, 6], rel=0.1)


def test_each_unit_keeps_the_gain_and_bias_that_it_drew():
    units = np.array([read([0, 1000, 1000], seed, gain_spread=0.1, bias_spread=5) for seed in range(400)])
    assert (units[:, 0].std(), (units[:, 1] - units[:, 0]).std()) == pytest.approx((5, 100), rel=0.1)
    assert units[:, 1].tolist() == units[:, 2].tolist()


def history(ring, own, ambient=None, seed=0):
    values = load_robot().dict()
    values["ir"]["errors"], values["ir"]["sensors"][1]["errors"], values["ambient"]["errors"] = ring, own, ambient
    world = World(start=[0, 0, 0], goal=[0, 0], lamps=[{"position": [-0.248, 0]}])
    simulator, rows = Simulator(world, RobotProfile(**values), seed=seed), []
    for _ in range(5):
        simulator.step(WheelRates())
        rows.append([*simulator.readings.ir, *simulator.readings.ambient])
    return np.array(rows)


def test_a_sensor_takes_from_the_ring_what_it_does_not_give_itself():
    last = history({"bias": 10, "gain": 2}, {"bias": -100}, {"gain": 0.5})[-1].tolist()
    assert (last[:3], last[9 + 1], last[9 + 8]) == ([46, 0, 46], 4000, 4000 - 975)


def test_a_seed_repeats_and_one_sensors_errors_leave_the_others_alone():
    plain, changed = history({"noise": 3}, None), history({"noise": 3}, {"outliers": 1})
    assert (plain != changed).any(axis=0).nonzero()[0].tolist() == [1]
    assert plain[:, 0].tolist() not in (plain[:, 2].tolist(), history({"noise": 3}, None, seed=1)[:, 0].tolist())
