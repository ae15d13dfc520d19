import subprocess
import sys
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import xacro
from shapely import affinity
from shapely.geometry import Point, Polygon, box
from shapely.ops import unary_union

from khepera_nav.inputs.bundled import share_folder
from khepera_nav.robot.urdf import robot_urdf
from model_rig import ROBOTS, tool

every_robot = pytest.mark.parametrize("name", ROBOTS)


@cache
def model(name):
    return ElementTree.fromstring(robot_urdf(ROBOTS[name]))


def numbers(element, attribute):
    return [float(word) for word in element.get(attribute).split()]


def origin_of(name, link):
    origin = model(name).find(f"joint/child[@link='{link}']/../origin")
    return numbers(origin, "xyz"), origin


@pytest.mark.parametrize("gazebo", ["none", "lockstep", "gazebo_ros", "ros_gz"])
def test_check_urdf_accepts_what_plain_xacro_makes(tmp_path, gazebo):
    command = [Path(sys.executable).with_name("xacro"), share_folder() / "urdf" / "robot.urdf.xacro"]
    subprocess.run([*command, f"gazebo:={gazebo}", "-o", "robot.urdf"], cwd=tmp_path, check=True)
    checked = subprocess.run([tool("check_urdf"), "robot.urdf"], cwd=tmp_path, capture_output=True, text=True)
    assert (checked.returncode, checked.stderr) == (0, "")
    assert "root Link: base_link" in checked.stdout


def test_plain_xacro_makes_the_same_round_body_from_a_profile_file():
    share = share_folder()
    plain = xacro.process_file(
        str(share / "urdf/robot.urdf.xacro"), mappings={"profile": str(share / "config/robots/epuck.yaml")}
    )
    inertias = (
        root.find("link[@name='chassis']/inertial/inertia")
        for root in (ElementTree.fromstring(plain.toxml()), model("epuck"))
    )
    by_hand, by_us = (float(inertia.get("izz")) for inertia in inertias)
    assert by_hand == pytest.approx(by_us)


@every_robot
def test_the_solid_body_has_the_outline_of_the_profile(name):
    boxes = []
    for collision in model(name).findall("link[@name='base_link']/collision"):
        length, width, _ = numbers(collision.find("geometry/box"), "size")
        (x, y, _), (_, _, yaw) = (numbers(collision.find("origin"), key) for key in ("xyz", "rpy"))
        shape = affinity.rotate(box(-length / 2, -width / 2, length / 2, width / 2), yaw, use_radians=True)
        boxes.append(affinity.translate(shape, x, y))
    solid, outline = unary_union(boxes), Polygon(ROBOTS[name].body.outline)
    assert outline.buffer(0.0003).contains(solid)
    assert solid.buffer(0.0001).contains(outline.exterior)


@every_robot
def test_wheels_and_sensors_are_where_the_profile_puts_them(name):
    wheels, ir = ROBOTS[name].wheels, ROBOTS[name].ir
    assert origin_of(name, "left_wheel")[0] == pytest.approx([0, wheels.base / 2, wheels.radii[0]])
    assert origin_of(name, "right_wheel")[0] == pytest.approx([0, -wheels.base / 2, wheels.radii[1]])
    for sensor in ir.sensors:
        position, origin = origin_of(name, f"ir_{sensor.name}")
        assert [*position, numbers(origin, "rpy")[2]] == pytest.approx([*sensor.position, ir.height, sensor.facing])


@every_robot
def test_the_mass_adds_up_and_the_inertia_is_that_of_the_outline(name):
    body = ROBOTS[name].body
    assert sum(float(mass.get("value")) for mass in model(name).iter("mass")) == pytest.approx(body.mass)
    for inertia in model(name).iter("inertia"):
        least, middle, most = sorted(float(inertia.get(axis)) for axis in ("ixx", "iyy", "izz"))
        assert 0 < most <= least + middle

    outline, steps = Polygon(body.outline), np.linspace(-body.radius, body.radius, 90)
    samples = np.array([(x, y) for x in steps for y in steps if outline.contains(Point(x, y))])
    chassis = model(name).find("link[@name='chassis']/inertial")
    expected = float(chassis.find("mass").get("value")) * samples.var(axis=0).sum()
    assert float(chassis.find("inertia").get("izz")) == pytest.approx(expected, rel=0.03)
    assert numbers(chassis.find("origin"), "xyz")[:2] == pytest.approx(outline.centroid.coords[0], abs=1e-5)


def test_a_name_in_a_profile_is_never_run_as_xacro(robot):
    assert robot_urdf(robot.copy(update={"name": '${1/0} $(env HOME) <"&'})) == robot_urdf(robot)
