from math import sqrt

import pytest


def test_on_a_straight_line_the_errors_meet_their_closed_forms(measure):
    length, base = 1.26, 0.0885  # 100 steps at four fifths of the top speed
    measured = measure("odometry-drift", legs=1, leg_length=length, runs=400, slip=0.01, left_wheel_error=0.01)
    variance = 0.01**2 * length / 100
    spread = sqrt(2 * variance * length**3 / (3 * base**2) + variance * length / 2)
    assert measured["predicted_error_m"] == pytest.approx(spread, rel=0.01)
    assert measured["random_error_m"] == pytest.approx(spread, rel=0.1)
    assert measured["share_inside_ellipse"] == pytest.approx(0.95, abs=0.033)
    assert measured["systematic_error_m"] == pytest.approx(0.01 * length**2 / (2 * base), rel=0.06)
    assert measured["share_inside_ellipse_with_faults"] < 0.05
