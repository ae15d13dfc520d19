"""RViz itself is not run: this subscribes as its configuration tells it to."""

from xml.etree import ElementTree

import yaml
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Range
from visualization_msgs.msg import MarkerArray

from khepera_nav.inputs.bundled import share_folder
from khepera_nav.nodes.rviz import rviz_config
from khepera_nav.robot.urdf import robot_urdf
from model_rig import ROBOTS
from ros_rig import goal, up, wait_for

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


def test_the_file_as_it_stands_is_the_one_for_the_default_robot(robot):
    file = share_folder() / "config" / "rviz" / "navigation.rviz"
    assert yaml.safe_load(rviz_config(robot, "")) == yaml.safe_load(file.read_text())


def test_another_robot_gets_its_own_ranges():
    manager = yaml.safe_load(rviz_config(ROBOTS["large_and_notched"], ""))["Visualization Manager"]
    topics = [display["Topic"]["Value"] for display in displays_in(manager) if display["Class"].endswith("/Range")]
    assert topics == ["ir/s0", "ir/s1", "ir/s2"]
