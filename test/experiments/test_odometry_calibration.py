import math

import numpy as np
import pytest

from calibration_rig import BASE, LEFT, RIGHT, TICKS, drive, save_logs, square
from khepera_nav.estimation.odometry import Odometry
from khepera_nav.experiments.calibration.odometry_fit import fit_odometry
from khepera_nav.experiments.calibration.odometry_log import WheelGeometry, read_odometry_log
from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.kinematics import Wheels

SQUARES = [drive(square(1)), drive(square(-1))]


@pytest.fixture
def fit(tmp_path):
    def call(drives, radius=0.021, base=0.0885, ticks=TICKS):
        wheels = Wheels(radius=radius, base=base, max_rate=10, ticks_per_revolution=ticks)
        logs = [read_odometry_log(path, wheels, knows_counter=False) for path in save_logs(tmp_path, drives)]
        return fit_odometry(logs, WheelGeometry(radius, radius, base))

    return call


def by_tape(rows):
    """The start pose, the end position to a millimetre, and counts between."""
    *_, (t, x, y, _, left, right) = rows
    return [
        rows[0],
        *([row[0], "", "", "", *row[4:]] for row in rows[1:-1]),
        [t, f"{x:.3f}", f"{y:.3f}", "", left, right],
    ]


def test_whole_paths_give_both_radii_and_the_base(fit):
    found = fit(SQUARES)
    assert (found.after, found.warnings) == (pytest.approx((LEFT, RIGHT, BASE), rel=1e-4), [])


def test_a_poor_guess_does_not_mislead_it_on_a_long_path(fit):
    eights = drive([(2.0, math.tau), (2.0, -math.tau), (3.0, 2 * math.tau)] * 6)
    assert fit([eights], radius=0.023, base=0.08).after == pytest.approx((LEFT, RIGHT, BASE), rel=1e-4)


def test_squares_measured_by_tape_keep_the_mean_radius_and_say_so(fit):
    found = fit([by_tape(drive(square(sign), steps=1)) for sign in (1, -1)])
    shrunk = 0.021 / ((LEFT + RIGHT) / 2)
    assert found.after == pytest.approx((LEFT * shrunk, RIGHT * shrunk, BASE * shrunk), rel=5e-4)
    assert "mean radius" in found.warnings[0]


def test_a_straight_run_beside_the_squares_fixes_the_mean_radius_too(fit):
    found = fit([by_tape(rows) for rows in (*SQUARES, drive([(2.0, 0.0)]))])
    assert (found.after, found.warnings) == (pytest.approx((LEFT, RIGHT, BASE), rel=1e-3), [])


def test_a_counter_that_wraps_and_a_tracker_that_loses_the_robot_change_nothing(fit):
    drives = [drive(square(sign), first_count=30_000) for sign in (1, -1)]
    for rows in drives:
        for index, row in enumerate(rows):
            row[4:] = [(count + 2**15) % 2**16 - 2**15 for count in row[4:]]
            row[1:4] = ["NaN"] * 3 if index % 7 == 0 else row[1:4]
    assert fit(drives).after == pytest.approx((LEFT, RIGHT, BASE), rel=2e-4)


def test_turning_one_way_only_gets_a_warning(fit):
    assert "mostly one way" in fit(SQUARES[:1]).warnings[0]


def changed(change):
    return [[change(*row) for row in rows] for rows in SQUARES]


@pytest.mark.parametrize(
    ("drives", "cause"),
    [
        ([drive([(1.0, 0.0)]), drive([(-0.5, 0.0)])], "straight runs alone cannot fix the wheel base"),
        ([drive([(5.0, 0.0)])], "straight runs alone cannot fix the wheel base"),
        ([drive([(0.0, 6.0)]), drive([(0.0, -6.0)])], "on the spot alone cannot fix the wheel radii"),
        ([drive([(3.0, math.tau)])], "both clockwise and anticlockwise"),
        ([by_tape(SQUARES[0])] * 3, "both clockwise and anticlockwise"),
        ([[rows[0], rows[-1]] for rows in SQUARES], "line 3: .* its way is unknown"),
        (changed(lambda t, x, y, theta, left, right: (t, x, y, theta, right, left)), "not swapped"),
        (changed(lambda t, x, y, theta, *counts: (t, x, y, math.degrees(theta), *counts)), "in radians"),
        (changed(lambda t, x, y, *rest: (t, 1000 * x, 1000 * y, *rest)), "in metres"),
        (changed(lambda t, *rest: (-t, *rest)), "line 3: t must not go back"),
        (changed(lambda t, x, y, *rest: (t, x, "", *rest)), "line 2: y must be given where x is"),
        (changed(lambda *row: (*row[:4], 5, 5)), "the counts never change"),
        ([SQUARES[0][:1]], "needs x, y and theta where the drive starts"),
        ([[]], "needs x, y and theta where the drive starts"),
    ],
)
def test_data_that_cannot_fix_the_values_is_refused_with_the_reason(fit, drives, cause):
    with pytest.raises(InputError, match=f"drive0.csv.*{cause}"):
        fit(drives)


def real_drives(shared_data, name):
    """From OptiOdom, by Sousa, Petry, Moreira and Costa."""
    tables = [
        np.loadtxt(path, delimiter=",") for path in sorted((shared_data / "data/odometry").glob(f"{name}_*/*.csv"))
    ]
    return [np.column_stack([rows[:, :4], rows[:, 5].cumsum(), rows[:, 4].cumsum()]).tolist() for rows in tables]


def worst_final_error(drives, left, right, base):
    """By the odometry that the robot runs."""
    errors = []
    for rows in drives:
        given = {"left_radius": left, "right_radius": right, "base": base}
        odometry = Odometry(Wheels(radius=0.042, max_rate=20, ticks_per_revolution=2796.8, **given))
        odometry.pose = Pose(*rows[0][1:4])
        for t, *_, left_count, right_count in rows:
            odometry.update(t, left_count, right_count)
        errors.append(math.dist(odometry.pose[:2], rows[-1][1:3]))
    return max(errors)


@pytest.mark.parametrize(("name", "limit"), [("square", 0.012), ("circular", 0.0285), ("free", 0.0077)])
def test_a_real_robots_drives_end_no_worse_than_by_published_fits(fit, shared_data, name, limit):
    drives = real_drives(shared_data, name)
    assert worst_final_error(drives, *fit(drives, 0.042, 0.2, 2796.8).after) <= limit


def test_a_fit_to_a_real_robots_circles_cuts_the_error_of_its_free_run_to_a_third(fit, shared_data):
    found = fit(real_drives(shared_data, "circular"), 0.042, 0.2, 2796.8)
    assert worst_final_error(real_drives(shared_data, "free"), *found.after) <= 0.1649 / 3
