"""Frames, shapes and words."""

from math import pi

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Odometry
from visualization_msgs.msg import Marker, MarkerArray

from khepera_nav.geometry import Pose
from khepera_nav.nodes.view import readout, shapes, telemetry
from khepera_nav.nodes.view.address import LOOPBACK, listening_socket
from khepera_nav.nodes.view.camera import floor_point
from khepera_nav.nodes.view.frames import Frames
from khepera_nav.nodes.view.gate import gated_server
from khepera_nav.nodes.view.scene import Scene
from khepera_nav.nodes.view.sliders import slider_scale
from khepera_nav.nodes.view.telemetry import TRAIL_POINTS, Arrow, Line, Map, Telemetry
from ros_rig import wait_for


def area(triangles):
    sides = triangles[:, 1:] - triangles[:, :1]
    return np.abs((sides[:, 0].conj() * sides[:, 1]).imag).sum() / 2


def test_odom_begins_at_the_worlds_start_and_after_a_reset_where_the_robot_stands():
    frames = Frames("r1")
    frames.start, frames.truth = Pose(1, 2, pi / 2), Pose(1.1, 3, pi / 2)
    frames.add_odometry(5.0, Pose(1, 0, 0))
    assert frames.estimate == pytest.approx((1, 3, pi / 2))
    assert frames.place_of("r1/base_link") == frames.truth
    assert frames.place_of("r2/odom") is None
    frames.note_reset()
    frames.add_odometry(5.05, Pose())
    assert frames.place_of("r1/odom") == pytest.approx(frames.truth)


def test_a_localised_pose_places_odom_by_the_odometry_of_its_own_moment():
    frames = Frames("")
    frames.add_odometry(1.0, Pose(1, 0, 0))
    frames.add_odometry(2.0, Pose(2, 0, 0))
    frames.add_localised(1.0, Pose(5, 5, pi / 2))
    assert frames.place_of("map") == Pose()
    assert frames.place_of("odom") == pytest.approx((5, 4, pi / 2))
    assert frames.place_of("base_link") == pytest.approx((5, 6, pi / 2))


def test_the_ellipse_is_where_95_percent_of_the_poses_end():
    covariance = np.array([[0.04, 0.015], [0.015, 0.01]])
    points = shapes.ellipse_95(covariance)
    offsets = np.array([points.real, points.imag])
    squared = (offsets * np.linalg.solve(covariance, offsets)).sum(axis=0)
    assert 1 - np.exp(-squared / 2) == pytest.approx(0.95, abs=1e-4)


def test_triangles_cover_a_concave_outline_and_a_maps_cells_exactly():
    assert area(shapes.filled([[0, 3, 3 + 3j, 2 + 3j, 2 + 1j, 1 + 1j, 1 + 3j, 3j]])) == pytest.approx(7)
    assert shapes.filled([]).size == 0
    triangles = shapes.cell_triangles(np.array([[0, 0, 0, 0], [1, 1, 0, 1]], bool), 0.5)
    assert area(triangles) == pytest.approx(0.75)
    assert (triangles.real.max(), triangles.imag.min()) == (2.0, 0.5)


def test_the_camera_leaves_out_the_solid_rim_of_a_map():
    solid = np.ones((20, 20), bool)
    solid[4:8, 10:16] = False
    assert shapes.open_part(shapes.cell_triangles(solid, 1.0)) == pytest.approx([10 + 4j, 16 + 8j], abs=0.4)


def test_a_click_counts_only_on_the_floor():
    assert floor_point((1, 1, 2), (0.6, 0, -0.8)) == pytest.approx(2.5 + 1j)
    for origin, direction in [((0, 0, 2), (1, 0, 0)), ((0, 0, -2), (0, 0, -1)), ((np.nan, 0, 2), (0, 0, -1))]:
        assert floor_point(origin, direction) is None


def test_a_slider_spans_what_is_useful_of_what_is_allowed():
    assert slider_scale(15.0, 0.5, 1e6) == (0.5, 60.0, 0.1)
    assert slider_scale(0.0, -7.0, 0.8) == (-1.0, 0.8, 0.01)
    assert slider_scale(4, 0, np.inf) == (0, 16, 1)


def test_what_other_nodes_say_stays_text_and_nonsense_is_not_drawn(probe, robot):
    now, markup = Telemetry(probe.node, robot, "", "odom"), '"><img src=x>'
    arrow = Marker(ns=markup, type=Marker.ARROW, points=[Marker().pose.position] * 2)
    lost = Odometry()
    lost.pose.pose.position.x = float("nan")

    def speak():
        probe.send("odom", lost)
        probe.send("markers", MarkerArray(markers=[arrow]))
        probe.send("diagnostics", DiagnosticArray(status=[DiagnosticStatus(name="guard", message=markup)]))

    wait_for(lambda: now.reports and now.arrow_colours, meanwhile=speak)
    for html in (readout.status_table(now, "", is_by_hand=False), readout.legend(now), readout.notices([markup])):
        assert "<img" not in html
        assert "&lt;img" in html
    assert now.frames.estimate is None


def test_a_robot_that_is_not_heard_or_not_placed_is_a_hindrance(probe, robot, monkeypatch):
    now = Telemetry(probe.node, robot, "", "odom")
    now.reports = {"guard": "no odometry", "localisation": "waiting for initialpose"}
    monkeypatch.setattr(telemetry, "_ODOMETRY_SILENCE", 0.0)
    assert "switch it off" in readout.hindrance(now)
    now.reports["guard"] = "no IR"
    assert "switch it off" in readout.hindrance(now)
    now.reports["guard"] = "stopped"
    assert "--start" in readout.hindrance(now)
    now.reports["localisation"] = "uncertain"
    assert readout.hindrance(now) is None


def test_neither_the_trails_nor_visers_messages_grow_with_time(probe, robot):
    now = Telemetry(probe.node, robot, "", "odom")
    with listening_socket(LOOPBACK, 0, "--port") as listener, gated_server(listener, LOOPBACK) as server:
        scene, kept = Scene(server.scene), []
        for step in range(1, 101):
            now.frames.add_odometry(step, Pose(step, 0, step))
            for part in range(50):
                now.estimated_path.extend("odom", complex(step, part))
            now.ranges = [0.1 if sensor < step % 9 else np.inf for sensor in range(9)]
            now.map = Map("odom", Pose(step), 0.1, np.eye(step, dtype=np.int8) * 100)
            now.arrows = [Arrow(f"force {step}", (step, 0, 0), Line("base_link", np.array([0, step * 1j])))] * (
                step % 3
            )
            scene.show(now)
            kept.append(len(server._websock_server.get_message_buffer().message_from_id))
    assert len(now.estimated_path.points) == TRAIL_POINTS
    assert kept[-1] == kept[20]
