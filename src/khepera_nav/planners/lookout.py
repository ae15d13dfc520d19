"""Whether the ground just ahead has been looked at.

Between two rays lies a blind wedge, and on some curves a thin post stays inside it up to contact.
"""

from bisect import bisect
from cmath import phase
from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from math import inf

from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, unit
from khepera_nav.robot.profile import RobotProfile

_AHEAD = 0.33  # of the sensors' reach, beyond the body: room to stop
_LANES = (0.0, 0.35, -0.35, 0.7, -0.7, 1.0, -1.0)  # of the body's radius
_POST = 0.2  # of the body's radius: a ray this near to a spot would have met a post on it
_GLANCES = 24


class Lookout:
    def __init__(self, robot: RobotProfile) -> None:
        radius, reach = robot.body.radius, robot.ir.reach
        ahead = radius + _AHEAD * reach
        self._spots = [complex((ahead**2 - (lane * radius) ** 2) ** 0.5, lane * radius) for lane in _LANES]
        rays = sorted((phase(o + reach / 2 * d), index, o, 1 / d) for index, (o, d) in enumerate(robot.ir.rays))
        self._rays = [ray[1:] for ray in rays]
        self._borders = [(right[0] + left[0]) / 2 for right, left in pairwise(rays)]
        self._post, self._reach = _POST * radius, reach
        self._cleared_at = complex(inf)
        self._glances: deque[tuple[Vector, Vector, Sequence[float]]] = deque(maxlen=_GLANCES)

    def has_blind_spot(self, seen: Observation, heading: float) -> bool:
        """Whether a post could stand unseen in the way along that heading, in the robot's frame."""
        x, y, theta = seen.pose
        position, way = complex(x, y), unit(theta + heading)
        self._glances.appendleft((position, unit(-theta), seen.ranges))
        middle = position + self._spots[0] * way
        if abs(middle - self._cleared_at) < self._post:
            return False
        for spot in self._spots:
            if not self._was_looked_at(position + spot * way):
                return True
        self._cleared_at = middle
        return False

    def _was_looked_at(self, point: Vector) -> bool:
        for position, to_robot, ranges in self._glances:
            local = (point - position) * to_robot
            index, origin, to_ray = self._rays[bisect(self._borders, phase(local))]
            along_ray = (local - origin) * to_ray
            if along_ray.real > self._reach:
                return False
            if -self._post < along_ray.imag < self._post and ranges[index] == ranges[index]:
                return True
        return False
