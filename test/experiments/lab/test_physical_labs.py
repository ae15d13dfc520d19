"""Each expected value is worked out here, from the profile's numbers and the textbook's equations."""

from math import acos, asin, cos, degrees, radians

import pytest

from khepera_nav.inputs.errors import InputError


def test_the_motor_meets_its_closed_forms(measure):
    measured = measure("motor", "khepera3_physical", voltage_share=0.5, payload=0.31)
    gear, radius = 43.2, 0.021
    stall = gear * (0.0065 * 3 / 20 - 1e-4)
    slope = gear**2 * (0.0065**2 / 20 + 1e-7)
    moved_mass = 1.0 + 2 * 0.015 + 2 * 3.3e-6 / radius**2
    drag = 0.1 * moved_mass / 1.0 + 2 * slope / radius**2  # the body's damping acts on M alone
    assert measured == pytest.approx(
        {
            "stall_torque_n_m": stall,
            "free_speed_rad_s": stall / slope,
            "terminal_speed_m_s": 2 * stall / radius / drag,
            "time_constant_s": (moved_mass + 2 * gear**2 * 2.5e-8 / radius**2) / drag,
        },
        rel=5e-4,
    )


def test_three_rays_read_less_and_see_wider_than_one(measure):
    measured = measure("ir-model", rays=3, opening_deg=60, distance=0.09, post_radius=0.01)
    subtended = 2 * degrees(asin(0.01 / 0.1))
    assert measured["distance_power"] == pytest.approx(-2)
    assert measured["several_over_one"] == pytest.approx((1 + 2 * cos(radians(30)) ** 3) / 3)
    assert measured["post_seen_by_one_deg"] == pytest.approx(subtended, abs=0.1)
    assert measured["post_seen_by_several_deg"] == pytest.approx(3 * subtended, abs=0.3)


@pytest.mark.parametrize(("robot", "dark"), [("khepera3", 4000), ("two_cell", 100)])
def test_the_fit_finds_the_lamp_although_the_nearest_places_are_saturated(measure, robot, dark):
    measured = measure("light-range", robot, intensity=0.012, noise="none", samples=1)
    assert measured["dark_value"] == pytest.approx(dark, abs=1)
    assert measured["intensity_m2"] == pytest.approx(0.012, rel=1e-3)
    assert measured["distance_power"] == pytest.approx(-2, abs=0.005)
    assert measured["median_range_error_m"] < 1e-4


@pytest.mark.parametrize(("intensity", "width"), [(0.004, 120), (2 * 0.18**2, 2 * degrees(acos(1 / 4)))])
def test_the_beam_is_a_cosine_that_saturation_widens(measure, intensity, width):
    measured = measure("light-angle", intensity=intensity, noise="none", samples=1)
    assert measured["beam_width_deg"] == pytest.approx(width, abs=0.3)
    assert measured["beam_centre_deg"] == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("motor", {"voltage_share": 0.05}, "cannot overcome its friction"),
        ("ir-model", {"distance": 0.3}, "must be less than max_range"),
        ("ir-model", {"distance": 0.01}, "saturated"),
        ("light-range", {"robot": "arduino"}, "has no light sensors"),
        ("light-range", {"steps": 9}, "reach the sensor"),
        ("light-range", {"intensity": 1}, "saturates the sensor"),
        ("light-angle", {"intensity": 1e-5}, "lost in the sensor's noise"),
        ("light-angle", {"sensor": "front_lft"}, "did you mean 'front_left'"),
    ],
)
def test_an_experiment_that_could_show_nothing_is_refused(measure, name, values, cause):
    with pytest.raises(InputError, match=cause):
        measure(name, **values)
