"""The figures of the `kinematics` and `motion-models` labs, against values worked out by hand."""

import csv
import math

import pytest

from calibration_rig import command


def lab(folder, name, **parameters):
    assignments = [word for key, value in parameters.items() for word in ("-p", f"{key}={value}")]
    status, result = command("lab", name, "--out", folder, *assignments)
    assert status == 0, result
    return result["measured"]


def rows(file):
    with file.open() as opened:
        return list(csv.DictReader(opened))


def test_kinematics_of_a_pivot_and_of_a_target_behind(tmp_path):
    measured = lab(tmp_path, "kinematics", left=0, right=0.0885 * math.pi / 2, x=-0.2, y=0.2)
    *_, end = (row for row in rows(tmp_path / "forward.csv") if row["case"] == "chosen")
    for source in ("predicted", "ideal"):
        pose = [float(end[f"{axis}_{source}"]) for axis in ("x", "y", "theta")]
        assert pose == pytest.approx([0.04425, 0.04425, math.pi / 2], abs=1e-5)
    assert float(end["theta_imperfect"]) == pytest.approx(math.pi / 2 / 1.01, abs=0.01)
    assert (measured["line_length_m"], measured["arc_length_m"]) == pytest.approx((0.2828, 0.3142), abs=1e-4)
    assert measured["tracked_error_m"] < 0.005
    assert measured["tracked_error_deg"] < 2


def test_motion_models_on_a_circle(tmp_path):
    measured = lab(tmp_path, "motion-models", v=0.5, omega=1, duration=math.pi, max_steering=math.pi / 4)
    for row in rows(tmp_path / "integration.csv")[3:]:
        # Either rule turns the half circle, whose diameter is 1 m, by half a step's turn.
        assert float(row["circle_euler"]) == pytest.approx(float(row["dt"]) / 2, rel=0.01)
        assert float(row["circle_turn_first"]) == pytest.approx(float(row["dt"]) / 2, rel=0.01)
        assert float(row["circle_chord"]) < 1e-9
    assert measured["chord_error_m"] < measured["euler_error_m"] / 50
    assert measured["bicycle_least_radius_m"] == pytest.approx(0.1)
    assert measured["linear_error_share"] == pytest.approx(math.radians(10) / 2, rel=0.01)
    assert measured["recovery_distance_m"] < 0.5
    assert measured["final_offset_m"] < 0.001


def test_a_target_under_the_robot_is_refused(tmp_path):
    status, complaint = command("lab", "kinematics", "--out", tmp_path, "-p", "x=0", "-p", "y=0")
    assert (status, "at least 0.01 m" in complaint) == (2, True)
