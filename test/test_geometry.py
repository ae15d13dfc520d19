from math import cos, pi, sin

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, Point

from khepera_nav.geometry import Pose, distances_to_segments, wrap

coordinates = st.integers(-5000, 5000).map(lambda millimetres: millimetres / 1000)
angles = st.floats(-20, 20)
points = st.builds(complex, coordinates, coordinates)
poses = st.builds(Pose, coordinates, coordinates, angles)


def matrix(pose):
    x, y, theta = pose
    return np.array([[cos(theta), -sin(theta), x], [sin(theta), cos(theta), y], [0, 0, 1]])


@given(angles)
def test_wrapping_keeps_the_direction(angle):
    wrapped = wrap(angle)
    assert -pi <= wrapped <= pi
    assert (cos(wrapped), sin(wrapped)) == pytest.approx((cos(angle), sin(angle)), abs=1e-12)


@given(poses, poses)
def test_frames_change_as_homogeneous_matrices_do(frame, local):
    product = matrix(frame) @ matrix(local)
    assert matrix(frame.compose(local)) == pytest.approx(product, abs=1e-9)
    assert frame.to_world(local.position) == pytest.approx(complex(*product[:2, 2]), abs=1e-9)
    assert frame.to_local(complex(*product[:2, 2])) == pytest.approx(local.position, abs=1e-9)


def test_a_point_on_the_left_has_a_positive_bearing():
    facing_north = Pose(1, 1, pi / 2)
    assert facing_north.bearing_to(-2 + 1j) == pytest.approx(pi / 2)
    assert facing_north.distance_to(4 + 5j) == pytest.approx(5)


@pytest.mark.parametrize(
    ("length", "turn", "end"),
    [
        (2, 0, (2, 0, 0)),
        (2, 1e-12, (2, 0, 0)),
        (0, 1, (0, 0, 1)),
        (pi / 2, pi / 2, (1, 1, pi / 2)),
        (-pi, pi / 2, (-2, -2, pi / 2)),
        (3, 2 * pi, (0, 0, 0)),
    ],
)
def test_an_arc_ends_where_its_circle_does(length, turn, end):
    assert Pose().after_arc(length, turn) == pytest.approx(end, abs=1e-9)


@given(poses, coordinates, st.floats(-6, 6))
def test_an_arc_is_the_integral_of_its_heading(pose, length, turn):
    headings = pose.theta + turn * (np.arange(2000) + 0.5) / 2000
    end = pose.position + length * np.exp(1j * headings).mean()
    assert pose.after_arc(length, turn).position == pytest.approx(end, abs=1e-5)


def test_interpolation_turns_the_short_way_round():
    assert Pose(0, 0, 3.0).towards(Pose(4, 8, -3.0), 0.25) == pytest.approx((1, 2, 3 + (2 * pi - 6) / 4))


@given(points, st.lists(st.tuples(points, points), min_size=1, max_size=4))
def test_distances_to_segments_agree_with_shapely(point, segments):
    segments.append((segments[0][0],) * 2)
    lines = [LineString([(end.real, end.imag) for end in segment]) for segment in segments]
    expected = [line.distance(Point(point.real, point.imag)) for line in lines]
    assert distances_to_segments(point, *np.array(segments).T) == pytest.approx(expected, abs=1e-9)
