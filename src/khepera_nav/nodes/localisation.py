"""The `localisation` node: `odom`, `ir/points` and `initialpose` to `map_pose` and the TF from `map` to `odom`."""

from math import sqrt

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseWithCovarianceStamped
from visualization_msgs.msg import MarkerArray

from khepera_nav.estimation.localisation.localiser import Localiser
from khepera_nav.estimation.localisation.map_frame import LOST
from khepera_nav.estimation.localisation.parameters import LocalisationParameters
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.nodes import transforms
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.drawing import wall_markers
from khepera_nav.nodes.goals import listen_both_ways
from khepera_nav.nodes.lifetime import run_node
from khepera_nav.nodes.map_parameters import InitialPoseParameters, KnownMapParameters
from khepera_nav.nodes.map_pose import LOST_VARIANCE, map_pose_message, read_map_pose
from khepera_nav.nodes.messages import diagnostic
from khepera_nav.nodes.observing import ObservationSource
from khepera_nav.nodes.qos import LATCHED, RELIABLE

_TF_LEAD = 0.25  # the transform is dated ahead, so that a listener can use it for readings newer than the last update
_LEVELS = {"tracking": DiagnosticStatus.OK, "lost": DiagnosticStatus.ERROR}


class LocalisationNode(RobotNode):
    def __init__(self) -> None:
        super().__init__("localisation")
        source, initial = self.declare(KnownMapParameters), self.declare(InitialPoseParameters)
        if not source.map:
            raise InputError("map: localisation needs a map file")
        start = Pose(initial.initial_x, initial.initial_y, initial.initial_theta)
        known_map = source.load(self.robot)
        self._localiser = Localiser(self.robot, known_map, self.declare(LocalisationParameters), start)
        self._is_placed = initial.set_initial_pose
        self._answer: PoseWithCovarianceStamped | None = None
        self._reported = ""
        self._poses = self.create_publisher(PoseWithCovarianceStamped, "map_pose", RELIABLE)
        self._diagnostics = self.create_publisher(DiagnosticArray, "diagnostics", RELIABLE)
        # No planner draws a map before the robot is placed, and a person needs one to place it.
        walls = wall_markers(known_map.walls, self.frame("map"), self.robot.body.radius / 8)
        self.create_publisher(MarkerArray, "known_map", LATCHED).publish(walls)
        self._tf = transforms.broadcaster(self)
        ObservationSource(self, self._on_observation, self._repeat_answer)
        listen_both_ways(self, PoseWithCovarianceStamped, "initialpose", self._on_initial_pose)
        self.every(1.0, self._report)

    def _on_initial_pose(self, message: PoseWithCovarianceStamped) -> None:
        self.require_frame(message.header.frame_id, "map")
        self._localiser.place(*read_map_pose(message))
        self._is_placed = True
        self._report()

    def _on_observation(self, seen: Observation) -> None:
        if not self._is_placed:
            return
        localiser = self._localiser
        localiser.update(seen)
        pose, covariance = localiser.pose, np.eye(3) * LOST_VARIANCE if localiser.is_lost else localiser.covariance
        self._answer = map_pose_message(seen.stamp, self.frame("map"), pose, covariance)
        self._repeat_answer()
        if self._tf:
            correction, stamp = pose.compose(seen.pose.inverse), seen.stamp + _TF_LEAD
            self._tf.sendTransform(transforms.transform(stamp, self.frame("map"), self.frame("odom"), correction))
        if localiser.is_lost != (self._reported == "lost"):
            self._report()

    def _repeat_answer(self) -> None:
        if self._answer:
            self._poses.publish(self._answer)

    def _report(self) -> None:
        localiser = self._localiser
        spread = sqrt(localiser.covariance[:2, :2].trace())
        if not self._is_placed:
            state = "waiting for initialpose"
        else:
            state = "lost" if localiser.is_lost else "uncertain" if spread > self.robot.ir.reach else "tracking"
        figures = {"position_error": spread, **{f"{k}_error": v for k, v in localiser.wheel_errors._asdict().items()}}
        level, values = _LEVELS.get(state, DiagnosticStatus.WARN), {k: f"{v:.5f}" for k, v in figures.items()}
        self._diagnostics.publish(diagnostic(self.now(), self.robot.name, "localisation", level, state, **values))
        if state != self._reported:
            self._reported = state
            if state == "lost":
                self.get_logger().error(LOST)
            else:
                self.get_logger().info(state)


def main() -> None:
    run_node(LocalisationNode)
