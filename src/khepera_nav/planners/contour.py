"""Following the contour that lies a standoff away from the hits round the robot.

Each hit blocks the headings along which a disc of the standoff's radius would meet it within a short look ahead. To
follow a wall on the left, start at the wall and turn right until a heading is free. That one rule takes the robot round
outer corners, inner corners and circles, and past gaps too narrow for it.
"""

from cmath import phase
from collections.abc import Sequence
from math import acos, asin, pi, tau
from operator import itemgetter

from khepera_nav.geometry import Pose, Vector, wrap

LEFT, RIGHT = 1, -1

Shadow = tuple[float, float, Vector]
"""The bearing of a hit, the angle that it blocks to either side, and the hit itself."""


def is_blocked(hits: Sequence[Vector], target: Vector, width: float) -> bool:
    """Whether a disc of radius `width` would come closer to a hit within that radius on its way to the target."""
    length = abs(target)
    if not (hits and length):
        return False
    to_way = length / target
    for hit in hits:
        hit *= to_way
        if hit.real > 0 and -width < hit.imag < width and (hit.real < length or abs(hit - length) < width):
            return True
    return False


def shadows(hits: Sequence[Vector], standoff: float, look_ahead: float) -> list[Shadow]:
    result = []
    tangent = (standoff**2 + look_ahead**2) ** 0.5
    for hit in hits:
        distance = abs(hit)
        if distance <= standoff:  # too near already: head outwards
            result.append((phase(hit), pi / 2 + min((standoff - distance) / look_ahead * 1.5, 1.0), hit))
        elif distance <= tangent:
            result.append((phase(hit), asin(standoff / distance), hit))
        elif distance < standoff + look_ahead:
            cosine = (distance**2 + look_ahead**2 - standoff**2) / (2 * distance * look_ahead)
            result.append((phase(hit), acos(min(cosine, 1.0)), hit))
    return result


def first_free(blocked: Sequence[Shadow], start: float, side: int) -> tuple[float, Vector | None]:
    """How far to turn from `start`, away from a wall on that side, to a free heading; and the hit that bounds it."""
    spans = []
    for bearing, half_width, hit in blocked:
        begin = (side * (start - bearing) - half_width) % tau
        spans.append((begin - tau if begin + 2 * half_width > tau else begin, 2 * half_width, hit))
    turn, bound = 0.0, None
    for begin, width, hit in sorted(spans, key=itemgetter(0)):
        if begin > turn:
            break
        if begin + width > turn:
            turn, bound = begin + width, hit
    return turn, bound


class ContourFollower:
    def __init__(self, side: int, wall: Vector) -> None:
        """`wall` is a point of the obstacle to follow, in the odometry's frame."""
        self.side = side
        self.wall = wall

    def heading(self, pose: Pose, hits: Sequence[Vector], standoff: float, look_ahead: float) -> float | None:
        """The heading along the contour in the robot's frame, or None if the wall has gone."""
        wall = pose.to_local(self.wall)
        nearest = min(hits, key=lambda hit: abs(hit - wall), default=None)
        if nearest is None or abs(nearest - wall) > standoff:
            return None
        start = phase(nearest)
        turn, bound = first_free(shadows(hits, standoff, look_ahead), start, self.side)
        if turn >= tau:  # walls on both sides are within the standoff, so settle for the room that there is
            turn, bound = first_free(shadows(hits, 0.95 * min(map(abs, hits)), look_ahead), start, self.side)
        self.wall = pose.to_world(nearest if bound is None else bound)
        return wrap(start - self.side * turn)
