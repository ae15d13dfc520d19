"""The planner nodes: goals and observations to `cmd_vel_nav`, `nav_state` and `nav_status`."""

import ctypes
import sys
from math import nan
from types import ModuleType

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import String
from std_srvs.srv import Trigger

from khepera_nav.estimation.localisation.map_frame import LOST
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.commands import CommandTopics
from khepera_nav.nodes.drawing import PlannerDrawing
from khepera_nav.nodes.goals import listen_for_goals
from khepera_nav.nodes.lifetime import run_node
from khepera_nav.nodes.map_parameters import KnownMapParameters
from khepera_nav.nodes.map_pose import MapObservations
from khepera_nav.nodes.observing import ObservationSource
from khepera_nav.nodes.parameters import OwnPlannerParameters
from khepera_nav.nodes.qos import LATCHED
from khepera_nav.nodes.status import NavStatus, status_message
from khepera_nav.planners.navigator import Navigator
from khepera_nav.planners.registry import OWN_PLANNER_NODE, PlannerChoice, choose_planner, planner_class
from khepera_nav.robot.kinematics import STOP, Velocity

_SILENCE = 1.0
_M_MMAP_THRESHOLD = -3


class PlannerNode(RobotNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        planner = planner_class(self._own_planner() if name == OWN_PLANNER_NODE else name)
        self._navigator = Navigator(self.robot, planner, self.declare(planner.Parameters))
        self._commands = CommandTopics(self, output="cmd_vel_nav")
        self._on_map: MapObservations | None = None
        if (given := self.declare(KnownMapParameters)).map:
            self._navigator.use_map(given.load(self.robot))
            self._on_map = MapObservations(self, self._on_observation)
        self._source = ObservationSource(
            self, self._on_map.add if self._on_map else self._on_observation, self._repeat_answer
        )
        if self._navigator.planner.uses_ambient:
            self._source.listen_to_ambient()
        self._answer: tuple[Velocity, float] | None = None
        self._goal_stamp = nan
        self._published_state = ""
        listen_for_goals(self, self._on_goals, self._on_map.frame if self._on_map else None)
        self.create_service(Trigger, "cancel", self._on_cancel)
        PlannerDrawing(self, self._navigator, self.frame("map" if self._on_map else "odom"))
        self._state = self.create_publisher(String, "nav_state", LATCHED)
        self._status = self.create_publisher(DiagnosticArray, "nav_status", LATCHED)
        self._report(self.now())
        self.every(_SILENCE, self._report_silence)

    def before_exit(self) -> None:
        if self._navigator.state == "active":
            self._navigator.cancel("the planner was shut down")
            self._report(self.now())
            self._commands.publish_last_stop()

    def _own_planner(self) -> PlannerChoice:
        if not (given := self.declare(OwnPlannerParameters).planner):
            raise InputError("name the planner with --ros-args -p planner:=FILE.py:Class")
        return choose_planner(given)

    def _on_observation(self, seen: Observation) -> None:
        was_active = self._navigator.state == "active"
        if self._on_map and self._on_map.is_lost:
            self._navigator.give_up(LOST)
        decision = self._navigator.step(seen)
        self._answer = None if decision is None else (Velocity(decision.v, decision.omega), seen.stamp)
        self._repeat_answer()
        if was_active:
            self._report(seen.stamp)

    def _repeat_answer(self) -> None:
        if self._answer:
            self._commands.publish(*self._answer)

    def _on_goals(self, goals: list[Pose], stamp: float) -> None:
        navigator = self._navigator
        is_repeat = navigator.state == "active" and goals == list(navigator.goals)
        self._goal_stamp = stamp
        if not is_repeat:  # starting afresh for each copy would lose what the planner has learnt on the way
            navigator.go(goals)
            self._published_state = ""
        self._report(self.now())

    def _on_cancel(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        was_active = self._navigator.state == "active"
        if was_active:
            self._navigator.cancel()
            self._answer = None
            self._commands.publish(STOP, self.now())
            self._report(self.now())
        response.success, response.message = True, "cancelled" if was_active else "there was no goal"
        return response

    def _report_silence(self) -> None:
        silent = self._source.silent_input(_SILENCE)
        if not silent and self._on_map and abs(self.watchdog_time() - self._on_map.paired_at) > _SILENCE:
            silent = "localisation, which may need `initialpose`"
        if self._navigator.state == "active" and silent:
            self._report(self.now(), f"waiting for {silent}")

    def _report(self, stamp: float, reason: str | None = None) -> None:
        navigator = self._navigator
        goal = navigator.goals[0] if navigator.goals else Pose(nan, nan)
        status = NavStatus(
            stamp,
            navigator.state,
            reason or navigator.reason,
            navigator.decision.behaviour,
            self._goal_stamp,
            goal.x,
            goal.y,
            navigator.distance,
            max(len(navigator.goals) - 1, 0),
        )
        self._status.publish(status_message(status, self.robot.name))
        if navigator.state != self._published_state:
            self._published_state = navigator.state
            self._state.publish(String(data=navigator.state))
            self.get_logger().info(f"{navigator.state}: {navigator.reason}")


def _leave_out_scipy_linalg() -> None:
    """scipy's graph package loads 10 MB of linear algebra for `laplacian` alone, which this process never calls."""
    unused = ModuleType("scipy.sparse.csgraph._laplacian")
    vars(unused)["laplacian"] = None
    sys.modules.setdefault(unused.__name__, unused)


def _give_back_large_arrays() -> None:
    """glibc would keep ever more of the searches' arrays in its heap, once it has seen them freed."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, 64 * 1024)


def main() -> None:
    run_node(lambda: PlannerNode(OWN_PLANNER_NODE))


def mapping() -> None:
    _leave_out_scipy_linalg()
    _give_back_large_arrays()
    run_node(lambda: PlannerNode("mapping"))


def behaviour() -> None:
    run_node(lambda: PlannerNode("behaviour"))


def potential_field() -> None:
    run_node(lambda: PlannerNode("potential_field"))


def random_walk() -> None:
    run_node(lambda: PlannerNode("random_walk"))


def homing() -> None:
    run_node(lambda: PlannerNode("homing"))
