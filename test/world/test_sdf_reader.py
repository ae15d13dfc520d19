import re
import socket
from math import pi, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from shapely.geometry import Point, Polygon
from shapely.ops import unary_union

from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.profile import load_robot
from khepera_nav.world.loading import load_layout, load_world
from khepera_nav.world.model import World
from khepera_nav.world.sdf import world_sdf

HEIGHT = 0.02  # of the Khepera III's sensors
ROBOT = load_robot("khepera3")
BOX = "<box><size>2 1 1</size></box>"
POST = "<cylinder><radius>0.1</radius><length>1</length></cylinder>"
ELL = [(0, 0), (1, 0), (1, 0.4), (0.4, 0.4), (0.4, 1), (0, 1)]


def pose(values, attributes=""):
    return f"<pose {attributes}>{values}</pose>"


def link(geometry=POST, inside="", in_collision="", name="link"):
    collision = f"<collision name='solid'>{in_collision}<geometry>{geometry}</geometry></collision>"
    return f"<link name='{name}'>{inside}{collision}</link>"


def model(*parts, name="thing", static="true"):
    return f"<model name='{name}'><static>{static}</static>{''.join(parts)}</model>"


def polyline(points, height=1):
    return f"<polyline>{''.join(f'<point>{x} {y}</point>' for x, y in points)}<height>{height}</height></polyline>"


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("worlds") / "a.world"


@pytest.fixture(scope="module")
def read(file):
    def layout(*parts):
        file.write_text("<sdf version='1.9'><world name='w'>\n" + "\n".join(parts) + "</world></sdf>")
        return load_layout(file, ROBOT)

    return layout


def centres(layout):
    return [complex(*obstacle.shape().centroid.coords[0]) for obstacle in layout.world.obstacles]


def test_poses_nest_from_the_world_down_to_the_collision(read):
    inner = model(
        pose("1 0 0 0 0 90", "degrees='true'"), link(BOX, pose("2 0 0 0 0 0"), pose("0 1 0 0 0 0.25")), static=""
    )
    (obstacle,) = read(model(pose(f"10 20 0 0 0 {pi / 2}"), inner)).world.obstacles
    assert (*obstacle.box.center, *obstacle.box.size, obstacle.box.yaw) == pytest.approx((8, 20, 2, 1, pi + 0.25))


TABLE = f"<frame name='table'>{pose(f'5 0 0 0 0 {pi / 2}')}</frame>"
STEP = "1 0 0 0 0 0"
PLACED = {
    "a frame of the world": (model(pose(STEP, "relative_to='table'"), link()) + TABLE, 5 + 1j),
    "the old attribute": (TABLE + model(pose(STEP, "frame='table'"), link(inside=pose(STEP, "frame=''"))), 5 + 2j),
    "an attached frame": (
        f"{TABLE}<frame name='top' attached_to='table'>{pose(STEP)}</frame>"
        + model(pose(STEP, "relative_to='top'"), link()),
        5 + 2j,
    ),
    "a frame inside another model": (
        model(pose(STEP), TABLE, name="other") + model(pose(STEP, "relative_to='other::table'"), link()),
        6 + 1j,
    ),
    "a joint": (
        model(
            f"<link name='arm'>{pose('0 3 0 0 0 0')}</link><joint name='hinge'><child>arm</child>{pose(STEP)}</joint>",
            link(inside=pose(STEP, "relative_to='hinge'")),
        ),
        2 + 3j,
    ),
    "the model, from a collision": (
        model(pose(STEP), link(POST, pose("0 9 0 0 0 0"), pose(STEP, "relative_to='__model__'"))),
        2,
    ),
    "a quaternion": (model(pose("1 0 0 0 0 0.5 0.5", "rotation_format='quat_xyzw'"), link(inside=pose(STEP))), 1 + 1j),
    "a placement frame": (model(pose(STEP), TABLE, link()).replace("<model", "<model placement_frame='table'"), 1 + 5j),
    "the saved state": (
        model(pose(STEP), link(inside=pose(STEP)))
        + f"<state><model name='thing'>{pose('0 7 0 0 0 0')}</model></state>",
        1 + 7j,
    ),
    "a link's saved state": (
        model(link(in_collision=pose(STEP)))
        + f"<state><model name='thing'>{pose(STEP)}<link name='link'>{pose('3 3 0 0 0 0')}</link></model></state>",
        4 + 3j,
    ),
}


@pytest.mark.parametrize("way", PLACED)
def test_a_shape_is_placed_by(read, way):
    text, centre = PLACED[way]
    assert centres(read(text)) == pytest.approx([centre])


def test_a_model_that_was_resized_in_gazebo_has_its_saved_scale(read):
    layout = read(model(link(BOX)), "<state><model name='thing'><scale>3 0.5 1</scale></model></state>")
    assert layout.world.obstacles[0].box.size == (6, 0.5)


def test_the_cut_is_at_the_height_of_the_sensors(read):
    ball = "<sphere><radius>0.05</radius></sphere>"
    layout = read(
        model(pose("0 0 0.05 0 0 0"), link(ball)),
        model(pose(f"0 0 0.05 {pi / 2} 0 0"), link("<cylinder><radius>0.05</radius><length>2</length></cylinder>")),
        model(pose("0 0 0 0 1.5708 0"), link("<box><size>1 2 3</size></box>")),
        model(pose("0 0 0.53 0 0 0"), link(BOX), name="roof"),
        model(link(polyline(ELL, 0.01)), name="mat"),
    )
    circle, log, fallen = (obstacle.shape().bounds for obstacle in layout.world.obstacles)
    assert circle == pytest.approx((-0.04, -0.04, 0.04, 0.04))
    assert log == pytest.approx((-0.04, -1, 0.04, 1), abs=1e-4)
    assert fallen == pytest.approx((-1.5, -1, 1.5, 1))
    assert [re.findall(r"'(\w+)::.*above or below", note) for note in layout.notes] == [["roof"], ["mat"]]


ANGLES = st.sampled_from([0, pi / 2, -pi / 2, pi, 1.5708]) | st.integers(-30, 30).map(lambda tenths: tenths / 10)
SOLIDS = {
    BOX: (Polygon([(-1, -0.5), (1, -0.5), (1, 0.5), (-1, 0.5)]), -0.5, 0.5),
    "<cylinder><radius>0.6</radius><length>1</length></cylinder>": (Point(0, 0).buffer(0.6), -0.5, 0.5),
    polyline(ELL): (Polygon(ELL), 0, 1),
}


@settings(max_examples=60)
@given(st.sampled_from(sorted(SOLIDS)), ANGLES, ANGLES, ANGLES, st.sampled_from([-0.3, 0, 0.25]))
def test_a_point_is_in_the_cut_of_a_tilted_solid_only_if_it_is_in_the_solid(read, geometry, roll, pitch, yaw, z):
    layout = read(model(pose(f"3 -2 {z} {roll} {pitch} {yaw}"), link(geometry)))
    cut, (outline, bottom, top) = unary_union([item.shape() for item in layout.world.obstacles]), SOLIDS[geometry]
    offsets = np.column_stack([np.random.default_rng(0).uniform(-1.2, 1.2, (60, 2)), np.full(60, HEIGHT - z)])
    for offset, local in zip(offsets, Rotation.from_euler("xyz", (roll, pitch, yaw)).inv().apply(offsets)):
        if min(outline.exterior.distance(Point(local[:2])), abs(local[2] - bottom), abs(local[2] - top)) > 0.002:
            is_inside = outline.contains(Point(local[:2])) and bottom < local[2] < top
            assert cut.intersects(Point(offset[:2] + np.array([3, -2]))) == is_inside


def test_a_polyline_inside_another_is_a_hole(read):
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    pieces = [item.shape() for item in read(model(link(polyline(2 * square) + polyline(square)))).world.obstacles]
    assert (unary_union(pieces).area, unary_union(pieces).distance(Point(0, 0))) == pytest.approx((12, 1))


def test_whatever_is_left_out_is_named_and_nothing_is_fetched(read, monkeypatch):
    monkeypatch.delattr(socket, "socket")
    layout = read(
        model(link("<mesh><uri>chair.dae</uri></mesh>"), name="chair"),
        model(link(), name="ball", static="false"),
        "<include><uri>https://models.invalid/Table</uri></include>",
        model("<link name='l'><visual name='v'/></link>", name="poster"),
        model(link("<plane><normal>1 0 0</normal></plane>"), name="cliff"),
        model(link("<box><size>1 0 1</size></box>"), name="sheet"),
        "<actor name='walker'/>",
        model(link("<plane/>"), name="floor"),
        "<include><uri>model://sun</uri></include><include><uri>model://ground_plane</uri></include>",
    )
    named = sorted(re.search(r"line (\d+): left out '(\w+)", note).groups() for note in layout.notes)
    assert named == list(zip("2345678", ["chair", "ball", "Table", "poster", "cliff", "sheet", "walker"]))
    assert layout.world.obstacles == []


def test_a_model_on_this_computer_is_included_with_the_pose_of_its_include(read, tmp_path, monkeypatch):
    (folder := tmp_path / "post").mkdir()
    (folder / "model.config").write_text("<model><sdf version='1.10'>new.sdf</sdf><sdf version='1.4'>old</sdf></model>")
    (folder / "old").write_text("<sdf/>")
    (folder / "new.sdf").write_text(f"<sdf>{model(pose('0 9 0 0 0 0'), link(inside=pose(STEP)), static='0')}</sdf>")
    monkeypatch.setenv("GAZEBO_MODEL_PATH", f"nowhere:{tmp_path}")
    include = "<include><uri>model://post</uri><static>1</static>{}</include>".format
    assert centres(read(include(pose(STEP)), include(""))) == pytest.approx([2, 1 + 9j])


def test_a_file_with_only_a_model_is_a_world_but_may_not_include_itself(file):
    file.write_text(f"<sdf>{model(link(inside=pose(STEP)))}</sdf>")
    assert centres(load_layout(file)) == pytest.approx([1])
    file.write_text(f"<sdf>{model(2 * f'<include><uri>{file.name}</uri></include>')}</sdf>")
    with pytest.raises(InputError, match="does one include itself"):
        load_layout(file)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (model(pose("1,5 0 0 0 0 0")), "<pose>: must be a number, but is '1,5'; write decimals with a point"),
        (model(link("<box><size>1 1</size></box>")), "<size>: must be 'x y z', but is '1 1'"),
        (model(link("<cylinder><radius>-1</radius></cylinder>")), "<radius>: must be positive"),
        (TABLE + model(pose(STEP, "relative_to='tabel'")), "<model>: there is no frame 'tabel' here; did you mean"),
        (model(pose(STEP, "degrees='yes'")), "<pose>: degrees must be true or false, but is 'yes'"),
        (model(link(), static="ture"), "<model>: static must be true or false, but is 'ture'"),
        ("<khepera_nav:lamp>{}</khepera_nav:lamp>", "<khepera_nav:lamp>: position: is missing"),
        ("<khepera_nav:lamp>on</khepera_nav:lamp>", "<khepera_nav:lamp>: must hold JSON"),
        (model(pose(STEP, "relative_to='thing'")), "<model>: its pose is relative to itself"),
        (model(pose("9e5 0 0 0 0 0"), link(inside=pose("9e5 0 0 0 0 0"))), "<collision>: 1.8e+06 is beyond the limit"),
    ],
)
def test_a_fault_is_named_with_its_line(read, text, cause):
    with pytest.raises(InputError, match=re.escape(f"a.world, line 2: {cause}")):
        read(text)


def test_a_start_inside_a_model_names_the_model(read, file):
    read(model(link()))
    with pytest.raises(InputError, match=r"line 2: the robot's start at \(0, 0\) is inside or touching 'thing::link"):
        load_world(file, ROBOT, goal=(1, 1))


NUMBER = st.integers(-(10**6), 10**6).map(lambda count: count * sqrt(2) / 10**5)
LENGTH, POINT = NUMBER.map(lambda value: abs(value) + 0.01), st.tuples(NUMBER, NUMBER)
OBSTACLES = st.one_of(
    st.fixed_dictionaries(
        {"box": st.fixed_dictionaries({"center": POINT, "size": st.tuples(LENGTH, LENGTH), "yaw": NUMBER})}
    ),
    st.fixed_dictionaries({"circle": st.fixed_dictionaries({"center": POINT, "radius": LENGTH})}),
    POINT.map(lambda at: {"polygon": [(at[0] + x, at[1] + y) for x, y in ELL]}),
)


@settings(max_examples=30)
@given(st.tuples(NUMBER, NUMBER, NUMBER), st.lists(NUMBER, min_size=2, max_size=3), st.lists(OBSTACLES, max_size=4))
def test_an_exported_world_comes_back_to_the_last_bit(file, start, goal, obstacles):
    world = World(start=start, goal=goal, obstacles=obstacles)
    file.write_text(world_sdf(world, ROBOT))
    layout = load_layout(file, ROBOT)
    assert (layout.world, layout.notes) == (world, [])
