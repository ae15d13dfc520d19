"""libsdformat's judgement, through Gazebo's `gz sdf`."""

import subprocess
from xml.etree import ElementTree

import pytest

from khepera_nav.inputs.bundled import bundled_names
from khepera_nav.robot.urdf import robot_urdf
from khepera_nav.world.loading import load_world
from khepera_nav.world.sdf import world_sdf
from model_rig import ROBOTS


def as_gazebo_reads(gazebo, file, text):
    file.write_text(text)
    command = gazebo.command(["gz", "sdf", "--print", f"./{file.name}"], file.parent)
    printed = subprocess.run(command, capture_output=True, text=True, check=True)
    assert printed.stderr == ""
    return ElementTree.fromstring(printed.stdout)


@pytest.mark.parametrize("name", bundled_names("worlds"))
def test_an_exported_world_is_accepted(gazebo, tmp_path, robot, name):
    world = load_world(name)
    sdf = as_gazebo_reads(gazebo, tmp_path / "a.world", world_sdf(world, robot))
    assert len(sdf.findall("world/model[@name='obstacles']/link/visual")) == len(world.obstacles)


@pytest.mark.parametrize("name", ROBOTS)
@pytest.mark.parametrize("plugins", ["gazebo_ros", "ros_gz"])
def test_the_model_keeps_its_rays_and_feels_with_its_whole_body(gazebo, tmp_path, name, plugins):
    body = as_gazebo_reads(gazebo, tmp_path / "a.urdf", robot_urdf(ROBOTS[name], plugins)).find("model/link")
    rays = {sensor.get("name") for sensor in body.findall("sensor") if sensor.get("type") != "contact"}
    assert rays == {f"ir_{sensor.name}" for sensor in ROBOTS[name].ir.sensors}
    boxes = {collision.get("name") for collision in body.findall("collision/geometry/box/../..")}
    assert {collision.text for collision in body.findall("sensor/contact/collision")} == boxes != set()
