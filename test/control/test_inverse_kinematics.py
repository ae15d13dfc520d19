import cmath
import math

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from khepera_nav.control.inverse_kinematics import Arc, smooth_curve, turn_and_drive

BASE = 0.1
coordinates = st.floats(-3, 3)
headings = st.none() | st.floats(-7, 7)


def travels(arcs):
    return [travel for arc in arcs for travel in arc.wheel_travels(BASE)]


def rolled(arcs):
    """Where the wheel travels lead, by turning about the instantaneous centre."""
    point, heading = 0j, 0.0
    for left, right in (arc.wheel_travels(BASE) for arc in arcs):
        turn, length = (right - left) / BASE, (left + right) / 2
        step = length if abs(turn) < 1e-7 else 1j * length / turn * (1 - cmath.exp(1j * turn))
        point, heading = point + step * cmath.exp(1j * heading), heading + turn
    return point, heading


@pytest.mark.parametrize("solve", [turn_and_drive, smooth_curve])
@given(x=coordinates, y=coordinates, heading=headings)
@example(x=-1, y=0, heading=None)
@example(x=-1, y=1e-12, heading=0.0)
@example(x=-1, y=-0.0, heading=math.pi)
@example(x=0, y=0, heading=1.0)
def test_the_wheel_travels_lead_to_the_target_without_a_long_detour(solve, x, y, heading):
    arcs = solve(complex(x, y), heading)
    point, turned = rolled(arcs)
    assert abs(point - complex(x, y)) <= 2e-4
    assert heading is None or math.remainder(turned - heading, math.tau) == pytest.approx(0, abs=1e-9)
    assert sum(abs(arc.length) for arc in arcs) <= 3.15 * math.hypot(x, y)


@given(x=coordinates, y=st.floats(0.01, 3), heading=headings)
def test_a_curve_never_stops_to_turn_or_changes_direction(x, y, heading):
    lengths = [arc.length for arc in smooth_curve(complex(x, y), heading)]
    assert min(lengths) > 0 or max(lengths) < 0


@given(x=coordinates, y=st.floats(0.01, 3))
def test_one_arc_has_the_textbook_curvature(x, y):
    (arc,) = smooth_curve(complex(x, y))
    assert arc.turn / arc.length == pytest.approx(2 * y / (x**2 + y**2))


def test_travels_worked_out_by_hand():
    quarter = math.pi / 2 * BASE / 2
    assert travels(turn_and_drive(2j, 0.0)) == pytest.approx([-quarter, quarter, 2, 2, quarter, -quarter])
    assert travels(smooth_curve(1 + 1j)) == pytest.approx([0.95 * math.pi / 2, 1.05 * math.pi / 2])
    assert travels(smooth_curve(-1 + 0j)) == [-1, -1]
    inner, outer = 0.95 * math.pi / 2, 1.05 * math.pi / 2
    assert travels(smooth_curve(2 + 2j, 0.0)) == pytest.approx([inner, outer, outer, inner])
    assert Arc.of_wheels(0.1, 0.3, BASE) == pytest.approx((0.2, 2.0))
