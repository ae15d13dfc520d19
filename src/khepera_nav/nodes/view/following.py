"""Keeping up with whichever nodes are running: their robot, their world and what they say."""

import os
from concurrent.futures import Future
from pathlib import Path
from threading import Thread
from typing import Any

from rclpy.node import Node

from khepera_nav.inputs.errors import InputError
from khepera_nav.nodes.view.peers import Peers
from khepera_nav.nodes.view.scenery import Scenery, known_scenery, simulated_scenery
from khepera_nav.nodes.view.telemetry import Telemetry
from khepera_nav.robot.profile import DEFAULT_ROBOT, RobotProfile, load_robot

NO_SCENERY = Scenery()


class Following:
    def __init__(self, node: Node) -> None:
        self.peers = Peers(node)
        self.telemetry: Telemetry | None = None
        """None while there are no nodes."""
        self.scenery = NO_SCENERY
        self.is_loading = False
        """While a node's parameters or the world are still to come, and with them the frames' places."""
        self.problems: dict[str, str] = {}
        self._node = node
        self._settings: tuple[str, str, str] | None = None
        self._source: object = None
        self._loading: Future[Scenery] | None = None

    @property
    def is_lockstep(self) -> bool:
        """Then it is a `run` or a `demo`, which has its own goal."""
        return bool(self.peers.value("lockstep", "simulator"))

    def update(self) -> None:
        peers = self.peers
        has_changed, settings = peers.look(), None
        if robot := peers.value("robot", "guard", "planner"):
            prefix, odom_topic = (peers.value(name, "guard", "planner") for name in ("frame_prefix", "odom_topic"))
            settings = str(robot), prefix or "", odom_topic or "odom"
        if has_changed or settings != self._settings:
            self._join(settings)
        self._follow_scenery()
        self.is_loading = self._loading is not None or not all(peer.values for peer in peers.by_role.values())
        if self.telemetry:
            self.telemetry.frames.start = self.scenery.start

    def _join(self, settings: tuple[str, str, str] | None) -> None:
        """Afresh, so that nothing of an earlier life is shown. What is latched comes again."""
        if self.telemetry:
            self.telemetry.close()
        self._settings, self.telemetry = settings, None
        self.problems.pop("robot", None)
        if settings:
            self.telemetry = Telemetry(self._node, self._robot(settings[0]), *settings[1:])

    def _robot(self, file: str) -> RobotProfile:
        try:
            return load_robot(_here(file))
        except InputError as error:
            self.problems["robot"] = f"The robot is drawn as a {DEFAULT_ROBOT}: {error}"
            return load_robot()

    def _follow_scenery(self) -> None:
        peers, robot = self.peers, self.telemetry and self.telemetry.robot
        world, known = peers.value("world", "simulator"), peers.value("map", "localisation")
        source = peers.by_role["simulator" if world else "localisation"] if robot and (world or known) else None
        if source is not self._source:
            self._source, self.scenery, self._loading = source, NO_SCENERY, None
            self.problems.pop("world", None)
            if source and world:
                self._loading = _in_background(simulated_scenery, _here(world), robot)
            elif source:
                scale = peers.value("map_scale", "localisation") or None
                self._loading = _in_background(known_scenery, _here(known), robot, scale)
        if self._loading and self._loading.done():
            if error := self._loading.exception():
                self.problems["world"] = f"The world is not drawn: {error}"
            else:
                self.scenery = self._loading.result()
            self._loading = None


def _here(file: str) -> str:
    """Nodes on another computer name a bundled file by its path there."""
    path = Path(file)
    is_bundled_elsewhere = path.parent.name in ("robots", "worlds") and not os.path.lexists(path)
    return path.stem if is_bundled_elsewhere else file


def _in_background(load: Any, *arguments: object) -> "Future[Scenery]":
    """A large map takes seconds, for which neither the stop button nor the end of the process may wait."""
    future: Future[Scenery] = Future()

    def work() -> None:
        try:
            future.set_result(load(*arguments))
        except Exception as error:  # the robot can be steered without its world
            future.set_exception(error)

    Thread(target=work, daemon=True).start()
    return future
