"""The view in a real browser, with real nodes."""

import json
import math
import os
import signal
import time
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib.util import find_spec
from threading import Thread

import pytest

if not (os.environ.get("CI") or all(map(find_spec, ("rclpy", "viser", "selenium")))):
    pytest.skip("needs the extras ros, view and dev", allow_module_level=True)

from geometry_msgs.msg import PoseStamped, TwistStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import Parameter
from selenium.webdriver import Keys

from ros_rig import ZERO, Probe, goal, khepera_nav, running, up, wait_for
from view_rig import Page, address_in, processes_of, view, webgl_browser

# The start is not the origin, so that a goal in the wrong frame would show.
WORLD = {
    "start": [1.0, 2.0, 1.2],
    "goal": [1.0, 2.8],
    "obstacles": [
        {"box": {"center": [1.3, 2.3], "size": [0.2, 0.9]}},
        {"circle": {"center": [0.2, 3.0], "radius": 0.1}},
    ],
}


@pytest.fixture(scope="module")
def one_browser():
    with webgl_browser() as started:
        yield started


@pytest.fixture
def browser(one_browser):
    yield one_browser
    one_browser.get("about:blank")


@pytest.fixture
def world(tmp_path):
    (tmp_path / "world.yaml").write_text(json.dumps(WORLD))
    return tmp_path / "world.yaml"


@pytest.fixture(scope="module")
def open_floor():
    """Nodes with `--view`, in a world where nothing is in the way."""
    with Probe() as probe, up(probe, "--world", "empty", "--view", "--view-port", 0) as command:
        probe.address, probe.wheels, probe.states = address_in(command), probe.record_wheels(), probe.record_states()
        yield probe


def true_positions(probe):
    return probe.record(Odometry, "ground_truth", read=lambda m: (m.pose.pose.position.x, m.pose.pose.position.y))


def wait_until_moving(wheels):
    wait_for(lambda: wheels and wheels[-1] != ZERO, "the wheels to turn")


def wait_until_still(wheels):
    """For a second of the simulator's time, which is longer than driving by hand holds the planner off."""
    before = len(wheels)
    wait_for(lambda: len(wheels) > before + 20 and wheels[-20:] == [ZERO] * 20, "the wheels to rest")


def test_a_view_joins_nodes_that_come_later_and_a_click_drives_the_robot_there(browser, probe, world, tmp_path):
    with view(probe) as command:
        listening = [each.laddr for each in command.members()[0].net_connections("tcp") if each.status == "LISTEN"]
        assert {f"http://{address.ip}:{address.port}" for address in listening} == {command.address}
        assert command.address.startswith("http://127.0.0.1:")
        page = Page(browser, command.address)
        page.wait_for_text("notices", "No nodes are running")
        with up(probe, "--world", world):
            positions = true_positions(probe)
            page.wait_for_robot()
            page.click_floor(0.9, 2.9)
            page.wait_for_text("state", "reached")
            assert math.dist(positions[-1], (0.9, 2.9)) < 0.06
            expected = {"obstacles", "body", "rays", "true_path", "estimated_path", "free", "occupied", "goals"}
            wait_for(lambda: page.layers >= expected, "every layer")
            assert page["guard"] == "clear"
            browser.save_screenshot(tmp_path / "arrived.png")
        page.wait_for_text("notices", "No nodes are running")
        wait_for(lambda: not page.layers & {"obstacles", "body", "free"}, "the picture to clear")

        with up(probe, "--robot", "epuck", "--planner", "potential_field", "-p", "stamped_cmd_vel=false"):
            wheels = probe.record_wheels()
            page.wait_for_text("robot", "potential_field")
            page.wait_for_robot()
            page.hold("Left")
            wait_until_moving(wheels)
            page.release()
            assert page["robot"] == "epuck, potential_field"
        assert "Traceback" not in command.output


def test_on_a_known_map_a_click_is_a_goal_in_the_maps_frame(browser, probe, world):
    with up(probe, "--world", world, "--known-map", "--noise", "worn", "--view", "--view-port", 0) as command:
        page, positions = Page(browser, address_in(command)), true_positions(probe)
        goals = probe.record(PoseStamped, "goal_pose")
        page.wait_for_robot()
        wait_for(lambda: "spread" in page.layers and page["localisation"] != "–", "the localised pose")
        page.click_floor(1.0, 2.4)
        page.wait_for_text("state", "reached")
        assert goals[0].header.frame_id == "map"
        assert math.dist(positions[-1], (1.0, 2.4)) < 0.06


def test_stop_drops_the_goal_and_stops_the_wheels(browser, open_floor, tmp_path):
    page = Page(browser, open_floor.address)
    for press in (lambda: page.button("Stop").click(), lambda: page.actions().send_keys(Keys.ESCAPE).perform()):
        open_floor.send("goal_pose", goal(30, 0))
        page.wait_for_text("state", "active")
        wait_until_moving(open_floor.wheels)
        wait_for(lambda: "plan" in page.layers and page["behaviour"] != "–", "the plan and the behaviour")
        press()
        page.wait_for_text("state", "idle")
        wait_until_still(open_floor.wheels)
        assert open_floor.states[-1] == "idle"
        wait_for(lambda: len(open_floor.wheels) > 40 and open_floor.wheels[-40:] == [ZERO] * 40, "the stop to end")
    browser.save_screenshot(tmp_path / "stopped.png")


@contextmanager
def frozen(browser):
    """Its connection stays open and says nothing, as when the network has gone."""
    processes = processes_of(browser)
    for process in processes:
        process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        for process in processes:
            process.send_signal(signal.SIGCONT)


def test_driving_by_hand_lasts_only_while_a_living_page_holds_the_button(browser, open_floor):
    page, wheels = Page(browser, open_floor.address), open_floor.wheels
    commands = open_floor.record(TwistStamped, "cmd_vel_teleop", read=lambda message: message.twist.linear.x)
    open_floor.send("goal_pose", goal(30, 0))
    page.wait_for_text("state", "active")
    page.hold("Back")
    wait_for(lambda: commands and commands[-1] < 0 and max(wheels[-1]) < 0, "the robot to back")
    page.release()
    wait_until_still(wheels)
    assert open_floor.states[-1] == "idle"

    page.hold("Forward")
    wait_until_moving(wheels)
    with frozen(browser):
        wait_until_still(wheels)
    wait_until_moving(wheels)
    browser.get("about:blank")
    wait_until_still(wheels)
    page.release()
    assert commands[-1] == 0


def test_a_slider_sets_the_planners_parameter_and_follows_it(browser, open_floor):
    def speed():
        request = GetParameters.Request(names=["speed"])
        return open_floor.call(GetParameters, "mapping/get_parameters", request).values[0].double_value

    page = Page(browser, open_floor.address)
    field = page.field("speed")
    field.send_keys(Keys.CONTROL, "a", Keys.NULL, "0.125")
    wait_for(lambda: speed() == 0.125, "the planner's speed to change")
    request = SetParameters.Request(parameters=[Parameter("speed", value=0.2).to_parameter_msg()])
    open_floor.call(SetParameters, "mapping/set_parameters", request)
    wait_for(lambda: field.get_attribute("value") == "0.2", "the slider to follow")
    browser.execute_script("arguments[0].scrollIntoView()", field)
    in_sight = (
        "const box = arguments[0].getBoundingClientRect(); return document.elementFromPoint(box.x + 9, box.y + 9)"
    )
    assert browser.execute_script(in_sight, page.button("Stop")).text == "Stop"


def test_the_page_asks_for_nothing_from_elsewhere_and_offers_no_sharing(browser, open_floor):
    browser.get_log("browser")
    page = Page(browser, open_floor.address)
    wait_for(lambda: "body" in page.layers, "the robot")
    # Its policy forbids every other address, and the browser logs each request that it blocks.
    assert [entry["message"] for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []
    fetched = browser.execute_script("return performance.getEntriesByType('resource').map(entry => entry.name)")
    assert [address for address in fetched if not address.startswith(("data:", "blob:"))] == []
    assert not browser.find_elements("css selector", ".tabler-icon-share")


def test_a_page_of_another_site_can_neither_connect_nor_frame_the_view(browser, open_floor, tmp_path):
    import viser

    connect = """
        const socket = new WebSocket(arguments[0].replace("http", "ws"), [arguments[1]]);
        socket.onopen = () => arguments[2]("open"); socket.onerror = () => arguments[2]("refused");
    """
    arguments = open_floor.address, f"viser-v{viser.__version__}"
    Page(browser, open_floor.address)
    assert browser.execute_async_script(connect, *arguments) == "open"

    (tmp_path / "index.html").write_text(f'<iframe src="{open_floor.address}"></iframe>')
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as site:
        Thread(target=site.serve_forever, daemon=True).start()
        browser.get(f"http://127.0.0.1:{site.server_port}")
        site.shutdown()
    assert browser.execute_async_script(connect, *arguments) == "refused"
    browser.switch_to.frame(0)
    assert not browser.find_elements("id", "root")


def test_a_watched_run_waits_for_its_page_goes_in_real_time_and_ends_alike(browser, world, tmp_path):
    assert khepera_nav("run", world, "--no-ros", "--out", tmp_path / "plain").returncode == 0
    plain = json.loads((tmp_path / "plain/result.json").read_text())
    with running("khepera-nav", "run", world, "--out", tmp_path / "watched", "--view", "--view-port", 0) as command:
        address = address_in(command)
        began = time.time()
        page = Page(browser, address)
        assert command.process.wait(120) == 0, command.output
        page.wait_for_text("state", "reached")
    watched = json.loads((tmp_path / "watched/result.json").read_text())
    assert watched["path_length_m"] == plain["path_length_m"]
    assert (tmp_path / "watched/result.json").stat().st_mtime - began > plain["duration_s"]
