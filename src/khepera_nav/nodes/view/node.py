"""The `view` node: it shows the other nodes on a page, and passes on what a person orders there."""

import os
import socket
import sys
from cmath import phase
from collections.abc import Callable
from contextlib import ExitStack
from ipaddress import ip_address
from math import inf
from time import monotonic, sleep

from rclpy.node import Node
from std_msgs.msg import UInt32
from viser import ViserServer

from khepera_nav.geometry import Pose, Vector
from khepera_nav.nodes.lifetime import ros_running, run_node
from khepera_nav.nodes.qos import LATCHED
from khepera_nav.nodes.view import readout
from khepera_nav.nodes.view.address import LOOPBACK, PAGES_TOPIC, listening_socket, page_address
from khepera_nav.nodes.view.camera import Cameras
from khepera_nav.nodes.view.following import NO_SCENERY, Following
from khepera_nav.nodes.view.gate import gated_server
from khepera_nav.nodes.view.panel import Panel
from khepera_nav.nodes.view.scene import Scene
from khepera_nav.nodes.view.sliders import Sliders
from khepera_nav.nodes.view.steering import Steering
from khepera_nav.robot.kinematics import Velocity

_STEERING_PERIOD = 0.05
_DRAWING_PERIOD = 0.1
_LOOKING_PERIOD = 0.3
_NOTICE_LASTS = 6.0
_LAST_WORDS = 0.2
_TURN_SHARE = 0.5  # a small robot spins too fast to aim


class View:
    def __init__(self, node: Node, server: ViserServer) -> None:
        self._node, self._server = node, server
        self._following = Following(node)
        self._steering = Steering(node, lambda: self._notify("No planner has taken the goal."))
        self._scene, self._panel = Scene(server.scene), Panel(server)
        self._sliders = Sliders(server.gui, lambda reason: self._notify(f"The planner refused that: {reason}"))
        self._drawn_scenery = NO_SCENERY
        self._cameras = Cameras()
        self._notice, self._noticed_at = "", -inf
        self._pages, self._page_count = node.create_publisher(UInt32, PAGES_TOPIC, LATCHED), 0
        self._pages.publish(UInt32())
        node.create_timer(_STEERING_PERIOD, self._steer)
        node.create_timer(_DRAWING_PERIOD, self._draw)
        node.create_timer(_LOOKING_PERIOD, self._look)

    def before_exit(self) -> None:
        self._steering.before_exit()
        if not self._server.get_clients():
            return
        for timer in self._node.timers:
            timer.cancel()
        # How a run ended may still be unread, and viser drops what it has not sent when it stops.
        deadline = monotonic() + _LAST_WORDS
        while monotonic() < deadline:
            self._node.executor.spin_once(timeout_sec=0.02)
        self._notify("The view has ended. This is its last picture.")
        self._draw()
        self._server.flush()
        sleep(_LAST_WORDS)

    def _look(self) -> None:
        self._following.update()
        if (is_stamped := self._following.peers.value("stamped_cmd_vel", "guard")) is not None:
            self._steering.meet_guard(is_stamped)

    @property
    def _may_drive(self) -> bool:
        following = self._following
        is_known = following.telemetry and not following.is_loading and "robot" not in following.problems
        return bool(is_known and "guard" in following.peers.by_role and not following.is_lockstep)

    def _steer(self) -> None:
        now, orders = self._following.telemetry, self._panel.orders
        while not orders.empty():
            order = orders.get()
            if order.goal is not None:
                self._go_to(order.goal)
            elif order.way is None:
                self._steering.stop()
            elif now and self._may_drive:
                wheels = now.robot.wheels
                top_turn = _TURN_SHARE * 2 * wheels.top_speed / wheels.base
                self._steering.hold(
                    Velocity(order.way.v * wheels.top_speed, order.way.omega * top_turn), order.given_at
                )
        self._steering.step(now.status if now else None, now.odometry_stamp if now else 0.0)

    def _go_to(self, point: Vector) -> None:
        following, now = self._following, self._following.telemetry
        if following.is_lockstep:
            self._notify("This run has its own goal. To steer, start the nodes with: khepera-nav up --view")
        elif now is None or readout.hindrance(now) or following.is_loading:
            self._notify("No goal was sent: the nodes are not ready for one.")
        elif "localisation" in following.peers.by_role:
            self._steering.go_to(_goal(point, now.frames.estimate or Pose()), "map")
        else:
            goal = _goal(point, now.frames.estimate or now.frames.odom)
            self._steering.go_to(now.frames.odom.inverse.compose(goal), "odom")

    def _draw(self) -> None:
        following, now, pages = self._following, self._following.telemetry, self._server.get_clients()
        is_showing_robot = now is not None and not following.is_loading
        if pages:
            if following.scenery is not self._drawn_scenery:
                self._drawn_scenery = following.scenery
                self._scene.show_scenery(following.scenery)
            with self._server.atomic():
                self._scene.show(now)
                self._write()
            while not self._panel.pages_to_fit.empty():
                self._cameras.forget(self._panel.pages_to_fit.get())
            subject = (now, now.frames.is_localised) if now and is_showing_robot else None
            self._cameras.fit(pages, subject, lambda: self._scene.extent(now))
        if (count := len(pages) if is_showing_robot else 0) != self._page_count:
            self._page_count = count
            self._pages.publish(UInt32(data=count))

    def _write(self) -> None:
        following, now, panel = self._following, self._following.telemetry, self._panel
        planner = following.peers.by_role.get("planner")
        is_by_hand = self._steering.is_by_hand
        panel.status.content = readout.status_table(now, planner.name if planner else "", is_by_hand=is_by_hand)
        panel.notices.content = readout.notices(self._notices())
        panel.legend.content = readout.legend(now)
        panel.allow_driving(self._may_drive)
        # A run's result names its parameters, so they must not change on the way.
        self._sliders.follow(planner if planner and planner.values and not following.is_lockstep else None)

    def _notices(self) -> list[str]:
        now, texts = self._following.telemetry, list(self._following.problems.values())
        if now is None:
            where = f"'{self._node.get_namespace()}' on ROS domain {os.environ.get('ROS_DOMAIN_ID') or 0}"
            texts.append(f"No nodes are running in {where}. The view joins them when they start.")
        elif hindrance := readout.hindrance(now):
            texts.append(hindrance)
        elif now.has_collided:
            texts.append("The robot has touched an obstacle.")
        if monotonic() - self._noticed_at < _NOTICE_LASTS:
            texts.append(self._notice)
        return texts

    def _notify(self, text: str) -> None:
        self._notice, self._noticed_at = text, monotonic()


def _goal(point: Vector, robot: Pose) -> Pose:
    """A click has no heading, so it is that of the straight way there."""
    return Pose(point.real, point.imag, phase(point - robot.position))


def keep_viewing(listener: socket.socket, host: str, namespace: str, say: Callable[[str], None]) -> None:
    """Until a signal comes."""
    with ros_running() as spinner, gated_server(listener, host) as server:
        node = Node(f"view_{os.getpid()}", namespace=f"/{namespace}", start_parameter_services=False)
        spinner.executor.add_node(node)
        view, (address, port) = View(node, server), listener.getsockname()[:2]
        if not ip_address(address).is_loopback:
            print(f"warning: whoever can reach port {port} of this computer can drive the robot", file=sys.stderr)
        say(f"The view is at {page_address(host, port)}; Ctrl-C ends it.")
        try:
            spinner.spin_until(lambda: False, inf)
        finally:
            view.before_exit()


class _ViewNode(Node):  # type: ignore[misc]
    """As one of a graph's nodes."""

    def __init__(self) -> None:
        super().__init__("view", start_parameter_services=False)
        self.every = self.create_timer
        self._at_exit = ExitStack()
        with listening_socket(LOOPBACK, self.declare_parameter("port", 0).value, "--view-port") as listener:
            server = self._at_exit.enter_context(gated_server(listener, LOOPBACK))
        self._at_exit.callback(View(self, server).before_exit)

    def before_exit(self) -> None:
        self._at_exit.close()


def main() -> None:
    run_node(_ViewNode)
