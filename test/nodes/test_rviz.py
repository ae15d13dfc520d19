"""RViz itself is not run: this subscribes as its configuration tells it to."""

from xml.etree import ElementTree

import pytest
import yaml
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Range
from visualization_msgs.msg import MarkerArray

from khepera_nav.inputs.bundled import share_folder
from khepera_nav.nodes.rviz import rviz_config
from khepera_nav.robot.urdf import robot_urdf
from model_rig import ROBOTS
from ros_rig import ExternalRobot, goal, up, wait_for

MESSAGES = {"Range": Range, "Map": OccupancyGrid, "Path": Path, "MarkerArray": MarkerArray}


def displays_in(group):
    for display in group["Displays"]:
        yield from displays_in(display) if "Displays" in display else [display]


def qos_of(topic):
    reliability, durability = (
        topic[f"{key} Policy"].upper().replace(" ", "_") for key in ("Reliability", "Durability")
    )
    return QoSProfile(depth=5, reliability=ReliabilityPolicy[reliability], durability=DurabilityPolicy[durability])


def frames_of(message):
    return {part.header.frame_id for part in getattr(message, "markers", [message])}


def test_the_goal_tool_moves_the_robot_and_every_display_hears_its_topic_in_a_known_frame(probe, robot):
    manager = yaml.safe_load(rviz_config(robot, probe.namespace))["Visualization Manager"]
    heard = {
        topic["Value"]: probe.record(MESSAGES[display["Class"].split("/")[1]], topic["Value"], qos_of(topic), frames_of)
        for display in displays_in(manager)
        if (topic := display.get("Topic"))
    }
    assert len(heard) == len(robot.ir.sensors) + 4
    (tool,) = (tool["Topic"] for tool in manager["Tools"] if tool["Class"].endswith("/SetGoal"))
    click, states = goal(3, 0, manager["Global Options"]["Fixed Frame"]), probe.record_states()
    with up(probe):
        wait_for(
            lambda: "active" in states, "the goal", meanwhile=lambda: probe.send(tool["Value"], click, qos_of(tool))
        )
        wait_for(lambda: all(heard.values()), "a message on each topic")

    (model,) = (display for display in manager["Displays"] if display["Class"].endswith("/RobotModel"))
    links = [link.get("name") for link in ElementTree.fromstring(robot_urdf(robot)).findall("link")]
    known = {click.header.frame_id, *(f"{model['TF Prefix']}/{link}" for link in links)}
    assert set().union(*(frames for messages in heard.values() for frames in messages)) <= known


def test_the_known_map_shows_before_the_pose_tool_places_the_robot_and_then_a_planar_pose_does(probe, robot, tmp_path):
    manager = yaml.safe_load(rviz_config(robot, probe.namespace, is_localised=True))["Visualization Manager"]
    frame, topics = manager["Global Options"]["Fixed Frame"], {d["Name"]: d.get("Topic") for d in manager["Displays"]}
    (tool,) = (tool for tool in manager["Tools"] if tool["Class"] == "rviz_default_plugins/SetInitialPose")
    click = PoseWithCovarianceStamped()
    click.header.frame_id, click.pose.pose.position.x = frame, 3.0
    click.pose.covariance[[0, 7, 35]] = [tool[f"Covariance {axis}"] for axis in ("x", "y", "yaw")]
    (file := tmp_path / "map.yaml").write_text("obstacles: [box: {center: [1, 0], size: [0.5, 1]}]")
    ExternalRobot(probe, "empty", "none")
    with up(probe, "--backend", "external", "--known-map", file, "--planner", "behaviour"):
        maps = probe.record(MarkerArray, topics["Known map"]["Value"], qos_of(topics["Known map"]))
        poses = probe.record(type(click), topics["Localised pose"]["Value"], qos_of(topics["Localised pose"]))
        (walls,) = wait_for(lambda: maps, "the known map")[0].markers
        assert not poses
        wait_for(lambda: poses, meanwhile=lambda: probe.send(tool["Topic"]["Value"], click, qos_of(tool["Topic"])))

    assert frame == walls.header.frame_id == poses[0].header.frame_id == f"{probe.namespace}/map"
    assert (walls.type, len(walls.points)) == (walls.LINE_LIST, 8)
    assert {(point.x, point.y) for point in walls.points} == {(x, y) for x in (0.75, 1.25) for y in (-0.5, 0.5)}
    assert poses[0].pose.pose.position.x == pytest.approx(3.0, abs=0.01)
    x, y, *out_of_plane, _ = poses[0].pose.covariance[::7]
    assert out_of_plane == [0, 0, 0]  # or RViz draws three discs around it
    assert 0.01 < (x + y) ** 0.5 < robot.body.radius


def test_the_file_as_it_stands_is_the_one_for_the_default_robot(robot):
    file = share_folder() / "config" / "rviz" / "navigation.rviz"
    assert yaml.safe_load(rviz_config(robot, "")) == yaml.safe_load(file.read_text())


def test_another_robot_gets_its_own_ranges():
    manager = yaml.safe_load(rviz_config(ROBOTS["large_and_notched"], ""))["Visualization Manager"]
    topics = [display["Topic"]["Value"] for display in displays_in(manager) if display["Class"].endswith("/Range")]
    assert topics == ["ir/s0", "ir/s1", "ir/s2"]
