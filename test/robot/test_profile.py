import re

import pytest

from khepera_nav.inputs.bundled import bundled_names, find_file
from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.profile import PROFILE_FOLDER, load_robot

KHEPERA3 = find_file("khepera3", PROFILE_FOLDER, "robot").read_text()


@pytest.fixture
def edited(tmp_path):
    def load(*changes):
        text = KHEPERA3
        for pattern, replacement in changes:
            text, count = re.subn(pattern, replacement, text, count=1, flags=re.DOTALL)
            assert count
        (tmp_path / "mine.yaml").write_text(text)
        return load_robot(tmp_path / "mine.yaml")

    return load


@pytest.mark.parametrize("name", bundled_names(PROFILE_FOLDER))
def test_a_bundled_profile_loads_under_its_own_name(name):
    assert load_robot(name).name == name


def test_derived_figures_follow_from_the_profile(robot):
    assert robot.body.radius == pytest.approx((0.074**2 + 0.010**2) ** 0.5)
    assert robot.wheels.top_speed == pytest.approx(0.315)
    assert robot.period == 0.05


def test_scales_compare_a_robot_with_the_khepera3(edited):
    other = edited(("max_rate: 15.0", "max_rate: 7.5"), (r"\[0.074, 0.010\]", "[0.148, 0.020]"))
    radius, reach = (0.074**2 + 0.010**2) ** 0.5, other.ir.reach
    sight = (2 * radius + reach) / (radius + reach)
    assert other.scales == pytest.approx({"size": 2, "reach": 1, "sight": sight, "speed": 0.5, "pace": 0.5})


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        ("radius: 0.021", "radius: 21", "wheels.radius: must be from 0.002 to 0.5 m, but is 21"),
        ("base: 0.0885", "base: 1e-300", "wheels.base: must be from"),
        ("base: 0.0885", "base: 0.885", "wheels.base: puts the wheels far outside the body"),
        ("max_rate: 15.0", "max_rate: 490", "wheels: radius × max_rate is 10.29 m/s"),
        ("counter_bits: 32", "counter_bits: 8", "wheels.counter_bits: too few"),
        ("counter_bits: 32", "counter_bits: 64", "wheels.counter_bits: must be from 8 to 52"),
        ("counter_bits: 32", "counter_bits: 16.5", "wheels.counter_bits: must be a whole number"),
        ("control_rate: 20", "control_rate: 1", "control_rate: must be from 10 to 200 Hz"),
        ("name: khepera3", "name: ''", "name: must be one line"),
        (r"\[0.074, 0.010\]", "[74, 10]", "body.outline: its farthest corner must be from 0.01 to 1 m"),
        (r"outline: \[.*?\n  \]", "outline: [[0.1, 0.1], [0.2, 0.1], [0.1, 0.2]]", "must surround the origin"),
        (r"\[0.057, 0.043\]", "[0.0, -0.1]", "body.outline: the polygon crosses itself"),
        ("min_range: 0.02", "min_range: 0.3", "ir: min_range must be less than max_range"),
        ("max_range: 0.2", "max_range: 200", "ir.max_range: must be from"),
        ("max_value: 4095", "max_value: 70000", "ir.max_value: must be from 1 to 65535"),
        ("noise: 4.0", "noise: 0.001", "ir.noise: must be from 0.3"),
        ("peak: 3960", "peak: 10", "ir: the curve never rises above the noise"),
        (r"\[-0.038, 0.048\]", "[-38, 48]", "ir.sensors[0].position: is far outside the body"),
        ("name: left,", "name: right,", "ir.sensors: the name 'right' is repeated"),
        ("name: left,", "name: raw,", "ir.sensors[1].name: 'raw' cannot name a topic"),
        ("facing_deg: 75", "facing: 75", "ir.sensors[1].facing: unknown key 'facing'; did you mean 'facing_deg'?"),
        ("sensors: .*", "sensors: []", "ir.sensors: needs at least one sensor"),
    ],
)
def test_an_impossible_profile_is_refused(edited, pattern, replacement, message):
    with pytest.raises(InputError, match=rf"mine.yaml, line \d+: .*{re.escape(message)}"):
        edited((pattern, replacement))
