"""The localisation node, beside the others in their own processes."""

import csv
import json
import math

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Odometry

from khepera_nav.nodes.graph import node_graph
from khepera_nav.nodes.launch_arguments import arguments_of, setup_from
from ros_rig import LATCHED, ExternalRobot, goal, khepera_nav, up, wait_for

WALLS = """obstacles:
  - box: {center: [5.25, 3.4], size: [0.05, 1.6]}
  - box: {center: [4.75, 3.4], size: [0.05, 1.6]}
"""


def initial_pose(x, y, theta, variance=1e-4):
    message = PoseWithCovarianceStamped()
    message.header.frame_id, pose = "map", message.pose.pose
    pose.position.x, pose.position.y = x, y
    pose.orientation.z, pose.orientation.w = math.sin(theta / 2), math.cos(theta / 2)
    message.pose.covariance[[0, 7, 35]] = variance
    return message


def test_a_run_through_the_nodes_equals_one_without_them_and_its_map_loads_again(tmp_path):
    paths = []
    for folder, flags in ((tmp_path / "nodes", []), (tmp_path / "alone", ["--no-ros"])):
        finished = khepera_nav(
            "run", "pillar", "--known-map", "--noise", "worn", "--save-map", "--out", folder, "--json", *flags
        )
        assert json.loads(finished.stdout)["localisation_error_m"] < 0.03
        with (folder / "trace.csv").open() as file:
            paths.append([float(row[key]) for row in csv.DictReader(file) for key in ("x", "y", "theta")])
    assert paths[0] == pytest.approx(paths[1], abs=1e-4)
    saved = tmp_path / "nodes" / "map.yaml"
    assert khepera_nav("run", "pillar", "--known-map", saved, "--no-ros", "--out", tmp_path / "again").returncode == 0
    refused = khepera_nav("run", saved, "--save-map", "--no-ros", "--out", saved.parent)
    assert (refused.returncode, "would be lost" in refused.stderr) == (2, True)


def test_a_robot_waits_to_be_placed_then_takes_goals_on_the_map_and_keeps_its_odometry(probe, tmp_path):
    (tmp_path / "map.yaml").write_text(WALLS)
    (tmp_path / "room.yaml").write_text(f"start: [5, 3, 1.5708]\ngoal: [0, 0]\n{WALLS}")
    robot, states = ExternalRobot(probe, tmp_path / "room.yaml", "worn"), probe.record_states()
    poses, odometry = probe.record(PoseWithCovarianceStamped, "map_pose"), probe.record(Odometry, "odom")
    maps = probe.record(OccupancyGrid, "map", LATCHED)
    reports = probe.record(DiagnosticArray, "diagnostics", read=lambda m: (m.status[0].name, m.status[0].message))
    with up(probe, "--backend", "external", "--known-map", tmp_path / "map.yaml") as command:
        probe.send("goal_pose", goal(5.1, 3.6, "map"))
        wait_for(lambda: "active" in states and ("localisation", "waiting for initialpose") in reports)
        command.wait_for_output("NaN", lambda: probe.send("initialpose", initial_pose(5.0, 3.0, 1.57, math.nan)))
        assert (poses, robot.simulator.pose[:2]) == ([], (5, 3))

        probe.send("initialpose", initial_pose(5.0, 3.0, 1.5708))
        wait_for(lambda: states[-1] == "reached")
        assert robot.simulator.pose.distance_to(5.1 + 3.6j) < 0.07
        on_map, dead_reckoned = poses[-1].pose.pose.position, odometry[-1].pose.pose.position
        assert robot.simulator.pose.distance_to(complex(on_map.x, on_map.y)) < 0.03
        assert (dead_reckoned.x, dead_reckoned.y) == pytest.approx((0.6, -0.1), abs=0.08)
        assert 0 < poses[-1].pose.covariance[0] < 0.03**2
        assert {poses[-1].header.frame_id, wait_for(lambda: maps)[-1].header.frame_id} == {f"{probe.namespace}/map"}

        probe.send("goal_pose", goal(0.3, 0, "odom"))
        wait_for(lambda: states.count("reached") == 2)
        assert robot.simulator.pose.distance_to(5 + 3.3j) < 0.07


@pytest.mark.parametrize(("known_map", "child"), [("", "odom"), ("demo", "map")])
def test_the_simulator_leaves_odom_to_localisation_so_that_it_has_one_parent(known_map, child):
    given = {name: default for name, (default, _) in arguments_of("sim").items()}
    nodes = {node.name: node.parameters for node in node_graph(setup_from(given | {"map": known_map}, "sim"))}
    assert (nodes["simulator"]["world_child_frame"], "localisation" in nodes) == (child, child == "map")


def test_the_launch_argument_starts_the_node_and_gives_it_the_start():
    given = {name: default for name, (default, _) in arguments_of("external").items()}
    assert "localisation" not in [node.name for node in node_graph(setup_from(given, "external"))]
    graph = node_graph(setup_from(given | {"map": "pillar", "start": "0.1 -0.2 3"}, "external"))
    nodes = {node.name: node.parameters for node in graph}
    assert nodes["localisation"]["map"] == nodes["mapping"]["map"] != ""
    assert [nodes["localisation"][f"initial_{name}"] for name in ("x", "y", "theta")] == [0.1, -0.2, 3]


@pytest.mark.parametrize(
    ("backend", "start", "x"), [("external", "", 0.3), ("external", "0.1 0 0", 0.1), ("sim", "0.1 0 0", 0.3)]
)
def test_a_start_given_for_a_real_robot_wins_over_the_parameter_file(tmp_path, backend, start, x):
    (file := tmp_path / "params.yaml").write_text(
        "localisation: {ros__parameters: {set_initial_pose: true, initial_x: 0.3}}"
    )
    given = {name: default for name, (default, _) in arguments_of(backend).items()}
    graph = node_graph(setup_from(given | {"map": "pillar", "start": start, "params": str(file)}, backend))
    assert [node.parameters["initial_x"] for node in graph if node.name == "localisation"] == [x]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["up", "--backend", "external", "--known-map"], "give the map's file"),
        (["up", "--backend", "external", "--known-map", "nowhere.yaml"], "nowhere.yaml"),
        (["up", "--backend", "external", "--start", "0", "0", "0"], "there is neither"),
        (["run", "pillar", "demo"], "put --known-map before it"),
    ],
)
def test_a_map_that_cannot_be_had_is_refused(arguments, cause):
    refused = khepera_nav(*arguments)
    assert (refused.returncode, cause in refused.stderr, "Traceback" in refused.stderr) == (2, True, False)
