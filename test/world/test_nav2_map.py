"""The expected cells are worked out from map_io.cpp in Navigation2's Jazzy branch."""

import re
from math import pi

import numpy as np
import pytest
from PIL import Image

from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.yaml_file import read_yaml
from khepera_nav.world.loading import load_obstacles, load_world
from khepera_nav.world.nav2_map import read_nav2_map
from khepera_nav.world.nav2_writer import write_nav2_map
from map_rig import greys_of, solid_at, write_map

ROOM = "#..? .... ...."
ENDS = {"start": (0.75, 0.75, 0), "goal": (1.25, 0.25)}


def cells(file):
    return read_nav2_map(read_yaml(file)).cells.tolist()


@pytest.mark.parametrize(
    ("changes", "greys", "expected"),
    [
        ({}, [0, 89, 90, 205, 206, 255], [100, 100, -1, -1, 0, 0]),
        ({"free_thresh": 0.25}, [191, 192, 205], [-1, 0, 0]),
        ({"free_thresh": 0, "occupied_thresh": 1}, [0, 1, 254, 255], [100, -1, -1, 0]),
        ({"negate": 1}, [0, 49, 50, 165, 166], [0, 0, -1, -1, 100]),
        ({"negate": True}, [0, 255], [0, 100]),
        ({"negate": "false"}, [0, 255], [100, 0]),
        ({"mode": "Scale", "free_thresh": 0.1, "occupied_thresh": 0.9}, [0, 50, 154, 255], [100, 88, 37, 0]),
        ({"mode": "raw", "negate": 1}, [0, 42, 100, 101, 255], [0, 42, 100, -1, -1]),
    ],
)
def test_greys_become_cells(tmp_path, changes, greys, expected):
    assert cells(write_map(tmp_path, [greys], **changes)) == [expected]


@pytest.mark.parametrize(
    ("mode", "expected"), [("trinary", [100, -1, -1]), ("scale", [100, -1, -1]), ("raw", [0, 0, -1])]
)
def test_any_transparency_is_unknown_except_in_raw_mode(tmp_path, mode, expected):
    pixels = [[(0, 0, 0, 255), (0, 0, 0, 254), (255, 255, 255, 0)]]
    assert cells(write_map(tmp_path, pixels, image="map.png", mode=mode)) == [expected]


def test_the_origin_is_the_lower_left_corner_and_the_map_turns_about_it(tmp_path, robot):
    (box,) = load_obstacles(write_map(tmp_path, "##. ... ...", origin=[10, 20, pi / 2]), robot)
    assert box.shape().bounds == pytest.approx((8.5, 20, 9, 21))


def test_unknown_space_and_the_edge_are_solid_in_a_world_but_not_to_a_localiser(tmp_path, robot):
    file = write_map(tmp_path, ROOM)
    black, grey, white, beyond = (0.25, 1.25), (1.75, 1.25), (0.25, 0.25), [(-0.1, 1), (2.1, 1), (1, -0.1), (1, 1.6)]
    assert solid_at(load_world(file, robot, **ENDS).obstacles, white, black, grey, *beyond) == [False] + [True] * 6
    assert solid_at(load_obstacles(file, robot), black, white, grey, *beyond) == [True] + [False] * 6


def test_a_map_may_hold_its_ends_and_leave_unknown_space_open(tmp_path, robot):
    file = write_map(tmp_path, ROOM, unknown_space="open", start=[1, 0.5, 2], goal=[1.5, 0.5])
    world = load_world(file, robot)
    assert (world.start, world.goal, len(world.obstacles)) == ((1, 0.5, 2), (1.5, 0.5), 1)
    assert load_world(file, robot, goal=(1, 1)).goal == (1, 1)


def test_a_goal_may_be_left_out_only_where_none_is_needed(tmp_path, robot):
    (tmp_path / "world.yaml").write_text("obstacles: [circle: {center: [5, 5], radius: 1}]")
    for file in (write_map(tmp_path, ROOM), tmp_path / "world.yaml"):
        assert load_world(file, robot, start=(1, 0.5, 2), needs_goal=False).goal == (1, 0.5)
        assert len(load_obstacles(file, robot)) == 1
        with pytest.raises(InputError, match=r"goal:? is missing; give --goal"):
            load_world(file, robot, start=(1, 0.5, 2))


def test_a_foreign_key_and_a_goal_in_a_wall_get_a_warning(tmp_path, robot, capsys):
    load_world(write_map(tmp_path, ROOM, mdoe="raw"), robot, start=ENDS["start"], goal=(0.2, 1.2))
    key, goal = capsys.readouterr().err.splitlines()
    assert key.endswith("line 7: mdoe: ignored: unknown key 'mdoe'; did you mean 'mode'?")
    assert "the goal at (0.2, 1.2) is in occupied space" in goal


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"resolution": 0}, "line 2: resolution: must be positive, but is 0"),
        ({"resolution": 1e6}, "it is beyond ±1e+06 m"),
        ({"image": "gone.pgm"}, "gone.pgm: cannot read it: No such file"),
        ({"image": "."}, "cannot read it: not a file"),
        ({"image": "package://maps/map.pgm"}, "image: must be the path of a file on this computer"),
        ({"image": None}, "image: is missing"),
        ({"origin": [1, 2]}, "origin: must be [x, y, heading]"),
        ({"negate": "maybe"}, "negate: must be a number"),
        ({"occupied_thresh": 65}, "occupied_thresh: must be from 0 to 1"),
        ({"free_thresh": 0.7}, "free_thresh: 0.7 must not be above occupied_thresh"),
        ({"mode": "ternary"}, "mode: unknown value 'ternary'; did you mean 'trinary'?"),
    ],
)
def test_a_bad_description_is_refused(tmp_path, robot, changes, cause):
    write_map(tmp_path, ROOM)
    with pytest.raises(InputError, match=f"map.yaml.*{re.escape(cause)}"):
        load_world(write_map(tmp_path, None, **changes), robot, **ENDS)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ((0.25, 1.25, 0), "is in occupied space (column 0, row 0 of the image)"),
        ((1.75, 1.25, 0), "is in unknown space (column 3, row 0 of the image)"),
        ((-1, 0, 0), "is outside the map, which reaches from (0, 0) to (2, 1.5)"),
        ((0.52, 1.25, 0), "touching occupied space"),
        ((1.45, 1.25, 0), "touching unknown space"),
        ((1, 0.03, 0), "touching the edge of the map"),
        (None, "the start is missing; give --start X Y THETA"),
    ],
)
def test_a_bad_start_is_named(tmp_path, robot, start, cause):
    with pytest.raises(InputError, match=f"map.yaml: .*{re.escape(cause)}"):
        load_world(write_map(tmp_path, ROOM), robot, start=start, goal=(1, 1))


def test_a_picture_is_solid_where_it_looks_dark_on_white(tmp_path, robot):
    pixels = np.uint8([[(127, 255), (128, 255), (0, 0)], [(255, 255), (0, 100), (0, 200)]])
    Image.fromarray(pixels).save(tmp_path / "a.PNG")
    obstacles = load_obstacles(tmp_path / "a.PNG", robot, scale=2)
    assert sorted(obstacle.shape().bounds for obstacle in obstacles) == [(0, 2, 2, 4), (4, 0, 6, 2)]


@pytest.mark.parametrize(
    ("name", "scale", "cause"),
    [
        ("map.pgm", None, "needs --scale"),
        ("map.pgm", 0, "--scale: must be positive"),
        ("map.yaml", 1, "only a picture"),
    ],
)
def test_a_picture_and_nothing_else_takes_a_scale(tmp_path, robot, name, scale, cause):
    write_map(tmp_path, ROOM)
    with pytest.raises(InputError, match=cause):
        load_world(tmp_path / name, robot, scale=scale, **ENDS)


def test_a_saved_map_has_nav2s_greys_and_loads_again(tmp_path):
    grid, file = np.int8([[0, 0, 100], [-1, 0, 0]]), tmp_path / "new" / "a: #1.yaml"
    image = write_nav2_map(file, grid, float(np.float32(0.02)), Pose(-1, 2, 0.5), goal=(3, 4))
    assert np.array_equal(Image.open(image), greys_of("?.. ..#"))
    again = read_nav2_map(read_yaml(file))
    assert (again.cells.tolist(), again.cell_size, again.origin) == (grid.tolist(), 0.02, (-1, 2, 0.5))
    assert (again.start, again.goal, again.notes) == (None, (3, 4), [])
