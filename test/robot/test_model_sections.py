"""The sections of a profile that choose physical models."""

import re

import pytest

from khepera_nav.drivers.serial_robot import driver_of
from khepera_nav.inputs.bundled import find_file
from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.profile import PROFILE_FOLDER, RobotProfile, load_robot

PHYSICAL = find_file("khepera3_physical", PROFILE_FOLDER, "robot").read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rays: 5", "rays: 0", "ir.beam.rays: must be from 1 to 101"),
        ("opening_deg: 20", "opening_deg: 180", "ir.beam.opening_deg: must be from 0 to 170"),
        ("dropouts: 0.01", "dropouts: 5", "ir.errors.dropouts: must be from 0 to 1, but is 5"),
        ("latency: 0.005", "latency: 50", "ir.errors.latency: must be from 0 to 5 s"),
        ("facing_deg: 75", "facing_deg: 75, errors: {bais: 3}", "sensors[1].errors.bais: unknown key 'bais'"),
        ("exponential: {peak: 3960, decay: 30}", "inverse_square: {peak: 3960, a: 1}", "never rises above the noise"),
        ("dark_value: 4000", "dark_value: 5000", "ambient.dark_value: must be from 0 to max_value"),
        ("dark_value: 4000", "dark_value: 110", "ambient: dark_value and saturated_value must be over"),
        (
            "  dark_value:",
            "  sensors: [{name: a, position: [5, 0], facing_deg: 0}]\n  dark_value:",
            "ambient.sensors[0].position: is far outside",
        ),
        ("drive: speed", "drive: volts", "dynamics.drive: unknown drive 'volts'"),
        ("drive: speed", "drive: voltage\n  speed_gains: {proportional: 1, integral: 1}", "has no loop"),
        ("inductance: 0.0005", "inductance: -1", "dynamics.motor.inductance: must be from 0 to 10 H"),
        ("inductance: 0.0005", "inductance: 1e-300", "dynamics.motor.inductance: must be 0 or at least"),
        ("coulomb_friction: 1.0e-4", "coulomb_friction: 0.1", "dynamics.motor: it cannot start"),
        ("    resistance: 20.0\n", "", "dynamics.motor.resistance: is missing"),
    ],
)
def test_a_fault_is_refused_with_its_place(tmp_path, old, new, message):
    assert old in PHYSICAL
    (tmp_path / "mine.yaml").write_text(PHYSICAL.replace(old, new, 1))
    with pytest.raises(InputError, match=rf"mine.yaml, line \d+: .*{re.escape(message)}"):
        load_robot(tmp_path / "mine.yaml")


@pytest.mark.parametrize("name", ["khepera3_physical", "two_cell"])
def test_a_profile_comes_back_from_the_json_that_a_bag_holds(name):
    assert RobotProfile.parse_raw(load_robot(name).json(exclude_none=True)) == load_robot(name)


def test_the_serial_driver_refuses_light_sensors_that_it_cannot_read(robot):
    with pytest.raises(InputError, match=r"ambient\.sensors"):
        driver_of(load_robot("two_cell").copy(update={"driver": robot.driver}))
