import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from khepera_nav.world.rectangles import exact_rectangles, fitting_rectangles


def times_covered(rectangles, shape):
    counts = np.zeros(shape, int)
    for left, right, bottom, top in rectangles:
        counts[bottom:top, left:right] += 1
    return counts


@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=9)))
def test_rectangles_cover_each_solid_cell_once_and_no_other(solid):
    assert (times_covered(exact_rectangles(solid, 99), solid.shape) == solid).all()


def test_a_room_is_four_walls():
    room = np.pad(np.zeros((5, 9), bool), 2, constant_values=True)
    assert (len(exact_rectangles(room, 4)), exact_rectangles(room, 3)) == (4, None)


@given(st.integers(0, 999), st.integers(1, 30))
def test_a_ragged_wall_that_must_be_simpler_only_grows(seed, most):
    depths = np.random.default_rng(seed).integers(1, 6, 101)
    wall = np.arange(37)[:, None] < depths
    rectangles, losses = fitting_rectangles(wall, wall, most, [])
    assert len(rectangles) <= most
    assert times_covered(rectangles, wall.shape)[wall].all()
    assert "grown to blocks" in losses[-1]


def test_unknown_specks_go_before_anything_that_was_seen():
    solid, occupied = np.zeros((2, 20, 20), bool)
    solid[::2, ::2] = occupied[4, 6] = True
    assert fitting_rectangles(solid, occupied, 10, []) == ([(6, 7, 4, 5)], ["99 specks of unknown space are left out"])


def test_specks_that_cannot_fit_go_but_not_near_a_place_that_matters():
    solid = np.zeros((300, 300), bool)
    solid[10::20, 10::20] = solid[200:202, 200:202] = True
    rectangles, losses = fitting_rectangles(solid, solid, 30, [(0, 0)])
    near = {(x, x + 1, y, y + 1) for x in (10, 30) for y in (10, 30)}
    assert (set(rectangles), losses) == (
        near | {(200, 202, 200, 202)},
        ["225 occupied specks of one pixel are left out"],
    )
