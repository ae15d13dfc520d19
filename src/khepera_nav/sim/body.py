"""The robot's true outline, moved along arcs without passing through anything."""

from typing import Any

from shapely.geometry import LineString, Point

from khepera_nav.geometry import Pose
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.scene import Scene
from khepera_nav.world.obstacles import as_polygon

FINEST_STEP = 1e-4


class RigidBody:
    def __init__(self, robot: RobotProfile, scene: Scene, pose: Pose) -> None:
        self.pose = pose
        self._scene = scene
        self._outline = as_polygon(robot.body.corners)
        self._radius = robot.body.radius
        self._free_travel = 0.0  # how far the centre may go before anything can touch

    def move(self, length: float, turn: float) -> bool:
        """Drive along an arc. If it touches anything, stop just short of that and return False."""
        if abs(length) >= self._free_travel:
            self._free_travel = self._scene.clearance(self.pose.x, self.pose.y) - self._radius
        if abs(length) < self._free_travel:
            self._free_travel -= abs(length)
            self.pose = self.pose.after_arc(length, turn)
            return True
        self._free_travel = 0.0
        return self._creep(length, turn)

    def _creep(self, length: float, turn: float) -> bool:
        """Conservative advancement: no point of the body ever moves as far as the gap."""
        sweep = abs(length) + abs(turn) * self._radius
        start, done, gap = self.pose, 0.0, self._gap(self.pose)
        while sweep and done < 1:
            done = min(1.0, done + max(0.9 * gap, FINEST_STEP) / sweep)
            pose = start.after_arc(length * done, turn * done)
            if (gap := self._gap(pose)) <= 0:
                return False
            self.pose = pose
        return True

    def _gap(self, pose: Pose) -> float:
        gap = self._radius / 2  # the scene's horizon is wider than the body by more than this
        edges, discs = self._scene.near(pose.x, pose.y)
        for start, to_edge_frame, length in edges:
            ends = pose.to_local(start), pose.to_local(start + length / to_edge_frame)
            gap = min(gap, self._distance(LineString([(end.real, end.imag) for end in ends])))
        for centre, radius in discs:
            local = pose.to_local(centre)
            if abs(local) - radius - self._radius < gap:
                gap = min(gap, self._distance(Point(local.real, local.imag)) - radius)
        return gap

    def _distance(self, shape: Any) -> float:
        return float(self._outline.distance(shape))
