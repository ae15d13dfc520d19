import math
from xml.etree import ElementTree

import pytest
from shapely.geometry import Polygon
from shapely.ops import unary_union
from typer.testing import CliRunner

from khepera_nav.cli.main import app
from khepera_nav.inputs.bundled import share_folder
from khepera_nav.inputs.errors import InputError
from khepera_nav.world.gazebo_file import start_in
from khepera_nav.world.loading import load_world
from khepera_nav.world.model import World
from khepera_nav.world.obstacles import Obstacle
from khepera_nav.world.sdf import world_sdf
from model_rig import ROBOTS

CONCAVE = [(1, 0), (2, 0), (2, 1), (1.98, 0.02), (1.5, 0.02), (1.2, 0.8)]


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def test_a_concave_polygon_is_solid_along_its_edges_and_nowhere_outside(robot):
    world = World(start=[0, 0, 0], goal=[0, 1], obstacles=[{"polygon": CONCAVE}])
    walls = []
    for collision in ElementTree.fromstring(world_sdf(world, robot)).findall("*/model[@name='obstacles']/*/collision"):
        pose, size = numbers(collision, "pose"), numbers(collision, "geometry/box/size")
        walls.append(Obstacle(box={"center": pose[:2], "size": size[:2], "yaw": pose[5]}).shape())
    assert Polygon(CONCAVE).buffer(0.0003).contains(unary_union(walls))
    assert unary_union(walls).buffer(1e-6).contains(Polygon(CONCAVE).exterior)


@pytest.mark.parametrize("name", ROBOTS)
def test_the_physics_step_divides_the_control_period(name):
    sdf = ElementTree.fromstring(world_sdf(load_world("empty"), ROBOTS[name]))
    steps = ROBOTS[name].period / numbers(sdf, "world/physics/max_step_size")[0]
    assert steps == pytest.approx(round(steps))


@pytest.mark.parametrize("file", sorted((share_folder() / "worlds").glob("*.world")), ids=lambda file: file.name)
def test_a_bundled_gazebo_world_is_the_export_of_its_yaml_and_includes_nothing(robot, file):
    assert file.read_text() == world_sdf(load_world(file.stem), robot), "run `khepera-nav world export` again"
    assert "uri" not in file.read_text()
    assert start_in(file.name, robot) == load_world(file.stem).start_pose


def test_an_exported_world_keeps_its_start(tmp_path, robot):
    (tmp_path / "a.yaml").write_text("start: [-1, 2.5, 3]\ngoal: [0, 0]\n")
    result = CliRunner().invoke(app, ["world", "export", str(tmp_path / "a.yaml"), "--out", str(tmp_path / "a.sdf")])
    assert result.exit_code == 0
    assert start_in(tmp_path / "a.sdf", robot) == (-1, 2.5, 3)


def test_export_never_overwrites_the_yaml(tmp_path):
    (file := tmp_path / "a.yaml").write_text(text := "start: [0, 0, 0]\ngoal: [1, 0]\n")
    result = CliRunner().invoke(app, ["world", "export", str(file), "--out", str(file)])
    assert isinstance(result.exception, InputError)
    assert file.read_text() == text


def with_start(pose):
    return f"<sdf><world><frame name='start'>{pose}</frame></world></sdf>"


@pytest.mark.parametrize(
    ("text", "start"),
    [("<sdf><world/></sdf>", (0, 0, 0)), (with_start("<pose degrees='true'>1 2 0 0 0 90</pose>"), (1, 2, math.pi / 2))],
)
def test_a_foreign_world_starts_at_its_frame_or_else_at_the_origin(tmp_path, robot, text, start):
    (tmp_path / "a.world").write_text(text)
    assert start_in(tmp_path / "a.world", robot) == pytest.approx(start)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "cannot read"),
        ("<sdf><world>", "line 1: not valid XML"),
        ("<sdf><model/></sdf>", "no <world>"),
        (with_start("<pose>1 2</pose>"), "must be 'x y z roll pitch yaw'"),
        (with_start("<pose>nan 0 0 0 0 0</pose>"), "must be a finite number"),
        (with_start("<pose relative_to='table'>0 0 0 0 0 0</pose>"), "there is no frame 'table'"),
        ("<!DOCTYPE sdf [<!ENTITY x '1'>]>" + with_start("<pose>&x; 0 0 0 0 0</pose>"), "declares an entity"),
    ],
)
def test_a_bad_sdf_file_is_refused_by_name(tmp_path, robot, text, cause):
    if text:
        (tmp_path / "a.world").write_text(text)
    with pytest.raises(InputError, match=f"a.world.*{cause}"):
        start_in(tmp_path / "a.world", robot)
