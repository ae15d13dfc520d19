import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from khepera_nav.estimation.known_map import KnownMap

SQUARE = KnownMap([shapely.box(0, 0, 1, 1)]).walls
places = st.floats(-3, 3)
sides = st.floats(0.05, 2)


def test_overlapping_obstacles_leave_no_wall_inside():
    walls = KnownMap([shapely.box(0, 0, 1, 1), shapely.box(0.5, 0, 2, 1), shapely.box(2, 0, 3, 1)]).walls
    assert np.abs(walls.ends - walls.starts).sum() == pytest.approx(8)


@pytest.mark.parametrize(
    ("point", "direction", "gap", "normal"),
    [
        (-0.02 + 0.5j, 1, 0.02, -1),
        (0.03 + 0.5j, 1, -0.03, -1),
        (0.9 + 0.5j, 1, -0.9, -1),  # not the nearer wall, which faces away
        (-0.03 - 0.04j, 1, 0.05, -0.6 - 0.8j),
    ],
)
def test_a_hit_is_matched_to_the_nearest_wall_that_faces_its_ray(point, direction, gap, normal):
    gaps, normals = SQUARE.match(np.array([point]), np.array([complex(direction)]))
    assert (gaps[0], normals[0]) == pytest.approx((gap, normal))


def test_the_inside_of_a_room_has_walls_that_face_inwards():
    room = KnownMap([shapely.box(-2, -2, 2, 2).difference(shapely.box(-1, -1, 1, 1))]).walls
    gaps, normals = room.match(np.array([0.95 + 0j]), np.array([1 + 0j]))
    assert (gaps[0], normals[0]) == pytest.approx((0.05, -1))


def test_a_ray_crosses_a_wall_only_by_more_than_its_margin():
    origins = np.array([-0.1 + 0.5j, -0.1 + 0.5j, -0.1 + 0.005j, -0.1 + 1.5j])
    rays = np.array([0.15, 0.105, 0.15, 0.15], complex)
    assert SQUARE.are_crossed(origins, rays, np.full(4, 0.01)).tolist() == [True, False, False, False]


@given(st.lists(st.tuples(places, places, sides, sides), min_size=1, max_size=6), places, places, st.floats(0.1, 2))
def test_the_walls_nearby_give_the_distance_that_shapely_does(boxes, x, y, distance):
    shapes = [shapely.box(left, bottom, left + width, bottom + height) for left, bottom, width, height in boxes]
    expected = shapely.union_all(shapes).boundary.distance(shapely.Point(x, y))
    found = KnownMap(shapes).near(complex(x, y), distance).distances(np.array([complex(x, y)]))[0]
    assert min(found, distance) == pytest.approx(min(expected, distance), abs=1e-3)


def test_a_map_may_be_empty():
    assert not len(KnownMap([]).near(0j, 1).points(0.1))
