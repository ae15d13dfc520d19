import math

import pytest

from khepera_nav.estimation.odometry import Odometry
from khepera_nav.estimation.ranging import IrRanger
from khepera_nav.inputs.bundled import bundled_names, share_folder
from khepera_nav.inputs.errors import InputError
from khepera_nav.planners.behaviour.parameters import BehaviourParameters
from khepera_nav.robot.kinematics import Velocity
from khepera_nav.robot.profile import load_robot


@pytest.fixture
def epuck_with(tmp_path):
    def load(old, new):
        text = (share_folder() / "config/robots/epuck.yaml").read_text()
        assert old in text
        (tmp_path / "robot.yaml").write_text(text.replace(old, new, 1))
        return load_robot(tmp_path / "robot.yaml")

    return load


@pytest.mark.parametrize(
    ("name", "radius", "sensors", "ticks_a_metre"),
    [
        ("khepera2", 0.035, 8, 12_565),
        ("khepera3", 0.0747, 9, 20_955),
        ("khepera3_fw3", 0.0747, 9, 31_816),
        ("khepera4", 0.07, 8, 147_453),
        ("epuck", 0.036, 8, 7_764),
        ("arduino", 0.085, 6, 7_052),
    ],
)
def test_a_bundled_profile_has_its_robots_dimensions(name, radius, sensors, ticks_a_metre):
    robot = load_robot(name)
    assert (robot.name, len(robot.ir.sensors), robot.body.radius) == (name, sensors, pytest.approx(radius, abs=1e-4))
    assert 1 / (robot.wheels.tick_angle * robot.wheels.radius) == pytest.approx(ticks_a_metre, abs=1)


def test_a_table_is_read_along_straight_lines_both_ways():
    response = load_robot("epuck").ir.responses[0]
    assert [response.reading_at(distance) for distance in (0.01, 0.025, 1.0)] == pytest.approx([1466, 309.5, 120])
    assert [response.distance_at(reading) for reading in (1466, 309.5, 3)] == pytest.approx([0.01, 0.025, 0.05])


def test_a_sensor_may_have_a_curve_and_range_of_its_own(epuck_with):
    robot = epuck_with("facing_deg: -17}", "facing_deg: -17, max_range: 0.03, curve: {table: [[0, 700], [0.03, 100]]}}")
    assert IrRanger(robot.ir).update([384, 384, *[120] * 6])[:3] == pytest.approx([0.0158, 0.02, math.inf])
    assert robot.ir.reach == pytest.approx(0.03 - 35 / 20_000)


def test_wheels_of_different_sizes_turn_at_different_rates_to_go_straight(epuck_with):
    wheels = epuck_with("  base:", "  left_radius: 0.02\n  right_radius: 0.025\n  base:").wheels
    assert wheels.rates(Velocity(0.1, 0)) == pytest.approx((5, 4))
    odometry = Odometry(wheels)
    odometry.update(1, 0, 0)
    odometry.update(3, 1000, 800)
    assert odometry.pose == pytest.approx((2 * math.pi * 0.02, 0, 0))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[0.02, 384]", "[0.02, 700]", r"table\[4\]: .*raw values fall"),
        ("[0.05, 120]", "[50, 120]", "in metres"),
        ("    table:", "    exponential: {peak: 100, decay: 3}\n    table:", "exactly one"),
        ("diameter: 0.072", "diameter: -1", "body.diameter: must be positive"),
        ("  diameter:", "  outline: [[1, 0], [0, 1], [-1, -1]]\n  diameter:", "either a diameter or an outline"),
        ("  base:", "  left_radius: 20\n  base:", "left_radius: must be from half"),
        ("facing_deg: -17}", "facing_deg: -17, max_range: 0.2}", r"sensors\[0\].max_range"),
        ("facing_deg: -17}", "facing_deg: -17, noise: 900}", r"sensors\[0\]: the curve never rises"),
    ],
)
def test_a_faulty_profile_is_refused_with_the_place(epuck_with, old, new, message):
    with pytest.raises(InputError, match=message):
        epuck_with(old, new)


@pytest.mark.parametrize("name", bundled_names("config/robots"))
def test_the_textbook_standoff_lies_between_the_body_and_the_end_of_sight(name):
    robot = load_robot(name)
    assert robot.body.radius < BehaviourParameters(robot.scales).wall_standoff < robot.body.radius + robot.ir.reach
