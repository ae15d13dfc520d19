import math
from random import Random

import pytest

from calibration_rig import MOUNTS, beside_a_wall, save, textbook
from khepera_nav.experiments.calibration.ir_fit import calibrate_ir
from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.profile_draft import ProfileDraft

ERRORS = [4, -7, 0, 9, 0, -3, 5, 0, 6]


@pytest.fixture
def fit(tmp_path):
    def call(sweeps=None, turn=None, robot="khepera3"):
        tables = [] if sweeps is None else [save(tmp_path / "ir.csv", "sweep,sensor,distance_mm,raw", sweeps)]
        turn_file = turn and save(tmp_path / "turn.csv", "theta,sensor,raw", turn)
        return calibrate_ir(ProfileDraft.of(robot), tables, turn_file)

    return call


def sweeps(curve, sensor=0, noise=3.0, count=8, distances=range(10, 250, 10)):
    random = Random(1)
    return [(n, sensor, mm, round(curve(mm) + random.gauss(0, noise))) for n in range(count) for mm in distances]


def inverse_square(mm):
    return 30 + 1e6 / (mm + 10) ** 2


def turn(errors=ERRORS, steps=120, share=1.0, wall=0.12, sign=1):
    random, rows = Random(2), []
    for theta in (share * math.tau * step / steps for step in range(steps)):
        for sensor, distance in enumerate(beside_a_wall(theta, errors, wall)):
            raw = textbook(distance) * random.gauss(1, 0.05) + random.gauss(0, 4)
            raw = random.uniform(0, 4095) if random.random() < 0.005 else raw
            rows.append((sign * theta, sensor, min(max(round(raw), 0), 4095)))
    return rows


def test_a_curve_its_noise_and_its_usable_range_are_found_despite_spikes(fit):
    rows = sweeps(inverse_square)
    rows[20], rows[30] = (0, 0, 210, 3000), (1, 0, 70, 0)
    response = fit(rows).after.responses[0]
    for mm in (15, 33, 57, 85):
        assert response.distance_at(inverse_square(mm)) == pytest.approx(mm / 1000, abs=0.002)
    assert response.noise == pytest.approx(3, abs=0.7)
    assert response.reach == pytest.approx(0.170, abs=0.015)  # where it is 15 counts above the 46 of 240 mm


def test_sensors_that_were_not_measured_read_as_before_and_are_named(fit):
    found = fit(sweeps(inverse_square, sensor="Front_Left"))
    for distance in (0.02, 0.1, 0.2, 0.24):
        assert found.after.responses[0].reading_at(distance) == pytest.approx(textbook(distance), rel=1e-5)
    assert ": back_left, left, diagonal_left, front_right" in found.result()["warnings"][0]


def test_the_part_where_a_sharp_sensor_folds_back_is_left_out(fit):
    found = fit(sweeps(lambda mm: min(22 * mm, 36_000 / mm)), robot="arduino")
    assert found.result()["sensors"][0]["usable_range_m"][0] == 0.04


def test_readings_at_ever_new_distances_give_a_short_table(fit):
    response = fit(sweeps(inverse_square, count=1, distances=[10 + n / 10 for n in range(2000)])).after.responses[0]
    assert len(response.curve.table) < 100
    assert response.distance_at(inverse_square(60)) == pytest.approx(0.06, abs=0.002)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (sweeps(lambda mm: 40), r"sensor 0 \(back_left\): .* is it dead"),
        (sweeps(lambda mm: 20 + mm), "do not fall with distance"),
        (sweeps(inverse_square, distances=[20, 40]), "3 distances or more"),
        (sweeps(inverse_square, sensor=9), "line 2: .* numbered 0 to 8, but this is 9"),
        (sweeps(inverse_square, sensor="frnt_left"), "line 2: .* did you mean 'front_left'"),
        ([(0, 0, 10, 5000)], "line 2: raw must be from 0 to the profile's 4095"),
        ([(0, 0, -1, 50)], "line 2: distance_mm must be from 0"),
        ([], "has no rows"),
    ],
)
def test_readings_that_give_no_curve_are_refused(fit, rows, cause):
    with pytest.raises(InputError, match=f"ir.csv.*{cause}"):
        fit(rows)


def test_a_noisy_turn_beside_a_wall_gives_each_mounting_angle(fit):
    found = fit(turn=turn())
    true_facings = [facing + error for (*_, facing), error in zip(MOUNTS, ERRORS)]
    assert [sensor.facing_deg for sensor in found.after.sensors] == pytest.approx(true_facings, abs=1.0)
    assert found.result()["wall"]["distance_m"] == pytest.approx(0.12, abs=0.001)


def test_half_a_turn_leaves_the_sensors_that_never_faced_the_wall(fit):
    found = fit(turn=turn(share=0.5))
    assert found.after.sensors[0].facing_deg == 128
    assert found.after.sensors[6].facing_deg == pytest.approx(-70, abs=1.5)
    assert ": back_left, " in found.result()["warnings"][0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (turn(wall=1.0), "nearer to the wall"),
        (turn(sign=-1), "do not lie on one flat wall"),
        (turn(sign=57.3), "do not lie on one flat wall"),
        (turn(share=0.0), "cannot fix any sensor's angle"),
    ],
)
def test_a_turn_that_cannot_fix_the_angles_is_refused(fit, rows, cause):
    with pytest.raises(InputError, match=f"turn.csv.*{cause}"):
        fit(turn=rows)


def test_a_real_khepera_2_fitted_on_three_sweeps_ranges_the_other_two_better_than_before(fit, shared_data):
    """From pykhepera, by West and Lozano."""
    lines = (shared_data / "data/ir/khepera2_measured.csv").read_text().split()[1:]
    rows = [tuple(map(int, line.split(","))) for line in lines]
    found = fit([row for row in rows if row[0] % 2 == 0], robot="khepera2")
    tested = [(sensor, mm / 1000, raw) for sweep, sensor, mm, raw in rows if sweep % 2 and mm <= 20]
    before, after = (
        math.dist([ring.responses[sensor].distance_at(raw) for sensor, _, raw in tested], [row[1] for row in tested])
        / math.sqrt(len(tested))
        for ring in (found.before, found.after)
    )
    assert after < min(before, 0.003)
