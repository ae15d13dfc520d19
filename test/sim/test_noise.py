from functools import cache
from math import exp

import numpy as np
import pytest

from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import load_robot
from khepera_nav.sim.noise import noise_preset
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.model import World

NOISY = ["realistic", "worn"]
BACK = 8
WALL_BEHIND = {"box": {"center": [-0.148, 0], "size": [0.1, 0.02]}}  # 50 mm from the back sensor, and seen by no other


def record(preset, rates, steps, seed=0, obstacles=(), control_rate=20):
    """The clock, the true pose and the readings after each step."""
    world = World.parse_obj({"start": [0, 0, 0], "goal": [0, 0], "obstacles": list(obstacles)})
    robot = load_robot().copy(update={"control_rate": control_rate})
    simulator, rows = Simulator(world, robot, noise_preset(preset), seed), []
    for _ in range(steps):
        simulator.step(WheelRates(*rates))
        rows.append((simulator.time, simulator.pose, simulator.readings))
    return tuple(zip(*rows))


@cache
def standing(preset):
    return record(preset, (0, 0), 12_000, obstacles=[WALL_BEHIND])[2]


def ir_of(readings):
    return np.array([each.ir for each in readings if each.ir is not None])


def test_without_noise_every_reading_arrives_at_once_and_is_exact():
    times, _, readings = record("none", (0, 0), 200, obstacles=[WALL_BEHIND])
    assert np.diff(times) == pytest.approx(0.05)
    assert [(each.stamp, each.ticks, list(each.ir)) for each in readings] == [
        (time, (0, 0), [18] * 8 + [1610]) for time in times
    ]


@pytest.mark.parametrize("preset", ["none", *NOISY])
def test_outputs_are_integers_within_the_scale(preset):
    readings = record(preset, (-0.1, -0.13), 300, obstacles=[WALL_BEHIND])[2]
    assert all(count == int(count) for each in readings for count in each.ticks or ())
    assert all(type(value) is int and 0 <= value <= 4095 for each in readings for value in each.ir or ())


@pytest.mark.parametrize("preset", NOISY)
def test_ir_noise_is_five_percent_and_four_counts(preset):
    values = ir_of(standing(preset))
    for sample, mean in ((values[:, BACK], 1610.0), (values[:, :BACK], 17.9)):
        deviation = np.hypot(0.05 * mean, 4)
        plain = sample[abs(sample - mean) < 5 * deviation]
        assert plain.mean() == pytest.approx(mean, abs=0.04 * deviation)
        assert plain.std() == pytest.approx(deviation, rel=0.03)


@pytest.mark.parametrize("preset", NOISY)
def test_two_values_in_a_thousand_are_uniform_over_the_scale(preset):
    empty = ir_of(standing(preset))[:, :BACK]
    spikes = empty[empty > 45]
    assert spikes.size / empty.size == pytest.approx(0.002, rel=0.25)
    assert np.percentile(spikes, [25, 50, 75]) / 4095 == pytest.approx([0.25, 0.5, 0.75], abs=0.12)


@pytest.mark.parametrize("preset", NOISY)
def test_two_messages_in_a_hundred_are_lost_independently(preset):
    lost = np.array([(each.ticks is None, each.ir is None) for each in standing(preset)])
    assert lost.mean(axis=0) == pytest.approx([0.02, 0.02], rel=0.22)
    assert lost.all(axis=1).mean() < 0.002


@pytest.mark.parametrize("preset", NOISY)
def test_readings_are_50_ms_late_and_motors_lag_by_60_ms(preset):
    times, _, readings = record(preset, (10, 10), 12)
    assert [each.stamp for each in readings] == pytest.approx([time - 0.05 for time in times])
    for step, each in enumerate(readings):
        seconds = 0.05 * step
        ticks = 10 * (seconds - 0.06 * (1 - exp(-seconds / 0.06))) * 2765 / (2 * np.pi)
        assert each.ticks is None or each.ticks == pytest.approx((ticks, ticks), abs=0.51)


@pytest.mark.parametrize("control_rate", [10, 25, 100])
def test_no_reading_is_fresher_than_the_latency_at_any_control_rate(control_rate):
    times, _, readings = record("realistic", (0, 0), 20, control_rate=control_rate)
    assert 0.05 - 1e-9 < times[-1] - readings[-1].stamp < 0.05 + 1 / control_rate


@pytest.mark.parametrize(
    ("preset", "slip", "left_size", "base"), [("realistic", 0.0025, 1, 0.0885), ("worn", 0.01, 1.003, 0.0885 * 1.01)]
)
def test_wheels_slip_and_wear_as_the_preset_says(preset, slip, left_size, base):
    x, y, theta = np.array(record(preset, (4, 12), 8000)[1][20:]).T
    turn = np.diff(np.unwrap(theta))
    length = np.hypot(np.diff(x), np.diff(y)) / np.sinc(turn / 2 / np.pi)
    left, right = (length - turn * base / 2) / (4 * 0.021 * 0.05), (length + turn * base / 2) / (12 * 0.021 * 0.05)
    assert (left.mean(), right.mean()) == pytest.approx((left_size, 1), abs=slip / 20)
    assert (left.std(), right.std()) == pytest.approx((slip, slip), rel=0.04)
    assert abs(np.corrcoef(left, right)[0, 1]) < 0.05


@pytest.mark.parametrize("preset", NOISY)
def test_a_seed_repeats_a_run_exactly_and_another_does_not(preset):
    first, again, other = (record(preset, (5, 6), 50, seed) for seed in (3, 3, 4))
    assert first == again != other
