"""A short memory of where rays have ended, because corners slip between thin rays."""

from math import inf

from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose, Vector, unit
from khepera_nav.robot.profile import RobotProfile

_STEADY_SAMPLES = 4
_FEW = 4


class HitMemory:
    """Hits are forgotten when the robot has left them behind or has seen that they are gone, never for their age."""

    def __init__(self, robot: RobotProfile, spacing: float) -> None:
        """It keeps the newest hit in each square of side `spacing`."""
        self._spacing = spacing
        self._rays = robot.ir.rays
        self._reach = robot.ir.reach
        self._crawl = robot.wheels.top_speed / 10
        self._radius = robot.body.radius
        self._horizon = self._radius + 1.1 * self._reach
        self._beam = spacing * 0.28  # a ray passes through what is this near to its line
        self._depth = 0.09 * self._reach  # and ends this far beyond it
        self._hits: dict[tuple[float, float], Vector] = {}
        self._pose = Pose()
        self._pruned_at = 0j
        self._steady: list[tuple[float, int]] = []

    def update(self, seen: Observation) -> None:
        pose = seen.pose
        if seen.jumped:
            self._hits.clear()
        elif self._hits:
            position = complex(pose.x, pose.y)
            if abs(position - self._pruned_at) > self._radius / 2:
                self._hits = {key: hit for key, hit in self._hits.items() if abs(hit - position) < self._horizon}
                self._pruned_at = position
            if pose == self._pose:
                self._forget_what_moved(seen)
            elif self._steady:
                self._steady = []
        self._pose = pose
        # Checking is slow, so it is done for lone hits, which may be spikes, and when the robot is held up.
        if self._hits and (len(self._hits) <= _FEW or abs(seen.velocity.v) < self._crawl):
            self._forget_seen_through(seen)
        spacing = self._spacing
        for hit in seen.hits:
            self._hits[hit.real // spacing, hit.imag // spacing] = hit

    def around(self, distance: float) -> list[Vector]:
        """The hits within a distance of the robot's centre, in the robot's frame."""
        if not self._hits:
            return []
        x, y, theta = self._pose
        position, to_robot = complex(x, y), unit(-theta)
        return [offset * to_robot for hit in self._hits.values() if abs(offset := hit - position) < distance]

    def _forget_seen_through(self, seen: Observation) -> None:
        """Drop the hits that a ray now passes through."""
        position, rotation, beam = seen.pose.position, unit(seen.pose.theta), self._beam
        near = list(self._hits.items())
        for (origin, direction), length in zip(self._rays, seen.ranges):
            clear = min(length, self._reach) - self._depth  # NaN stays NaN, and clears nothing
            if near and clear > 0:
                origin, to_ray = position + origin * rotation, 1 / (direction * rotation)
                for key, hit in near:
                    along_ray = (hit - origin) * to_ray
                    if -beam < along_ray.imag < beam and -self._depth < along_ray.real < clear:
                        self._hits.pop(key, None)

    def _forget_what_moved(self, seen: Observation) -> None:
        """If a standing robot sees past what it saw steadily, that thing has gone, and so have its other hits."""
        steady = self._steady or [(inf, 0)] * len(self._rays)
        for index, ((origin, direction), length) in enumerate(zip(self._rays, seen.ranges)):
            before, samples = steady[index]
            if length != length:
                continue
            if samples >= _STEADY_SAMPLES and before < self._reach / 2 and length > before + self._reach / 3:
                gone = seen.pose.to_world(origin + before * direction)
                self._hits = {key: hit for key, hit in self._hits.items() if abs(hit - gone) > self._radius}
            steady[index] = length, samples + 1 if abs(length - before) < self._depth else 1
        self._steady = steady
