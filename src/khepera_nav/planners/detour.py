"""Getting round an obstacle without a map: the rule of the Bug algorithms, with an eye for loops."""

from cmath import phase
from collections.abc import Sequence
from math import inf, pi

from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, wrap
from khepera_nav.inputs.parameters import parameter
from khepera_nav.planners.base import Stuck
from khepera_nav.planners.contour import LEFT, RIGHT, ContourFollower, first_free, is_blocked, shadows
from khepera_nav.planners.pilot import PilotParameters

_SQUEEZE = 0.9  # after a loop: the way on, or even the way in, may have seemed too narrow
_NEAR_GOAL = 0.7  # of the tolerance: the last bit of the way need not be clear


class DetourParameters(PilotParameters):
    standoff: float = parameter(
        0.103, "Distance from the robot's centre to a wall that it follows", unit="m", range=(0.005, 5), scale="size"
    )
    look_ahead: float = parameter(
        0.085, "How far ahead the way must be free", unit="m", range=(0.005, 5), scale="reach"
    )
    progress: float = parameter(
        0.05, "A wall is left only when the goal is this much nearer than before", unit="m", range=(0, 5), scale="size"
    )
    max_loops: int = parameter(4, "`stuck` after this many loops that got it no nearer", range=(1, 100))


class LoopDetector:
    """A loop is a return to a place after turning through a full circle."""

    def __init__(self, spacing: float) -> None:
        self._spacing = spacing
        self._turned = 0.0
        self._visits: dict[tuple[float, float], float] = {}

    def has_looped(self, seen: Observation) -> bool:
        self._turned += seen.velocity.omega * seen.dt
        place = seen.pose.x // self._spacing, seen.pose.y // self._spacing
        turned_since = abs(self._turned - self._visits.setdefault(place, self._turned))
        return turned_since > 1.8 * pi and abs(wrap(turned_since)) < 0.3 * pi


class Detour:
    """Follows a wall until the goal is nearer than ever, and the way towards it is free."""

    def __init__(self, params: DetourParameters) -> None:
        self._params = params
        self._follower: ContourFollower | None = None
        self._loop = LoopDetector(params.standoff)
        self._closest = inf
        self._loops, self._closest_at_loop = 0, inf
        self._next_side: int | None = None

    @property
    def side(self) -> int | None:
        """The side that the wall is on, or None if there is no detour now."""
        return self._follower.side if self._follower else None

    def heading_if_blocked(self, seen: Observation, hits: Sequence[Vector], goal: Vector) -> float | None:
        """As `heading`, but a detour begins whenever the way is blocked."""
        heading = self.heading(seen, hits, goal)
        if heading is None and self._is_needed(hits, goal, self._params.look_ahead):
            self.begin(seen, hits, goal)
            heading = self.heading(seen, hits, goal)
        return heading

    def _is_needed(self, hits: Sequence[Vector], goal: Vector, look_ahead: float) -> bool:
        """Whether the way to the goal is blocked. Both are in the robot's frame."""
        params, distance = self._params, abs(goal)
        length = min(look_ahead, distance - _NEAR_GOAL * params.goal_tolerance)
        is_last_stretch = distance < params.standoff + look_ahead
        return length > 0 and is_blocked(
            hits, goal * length / distance, params.standoff * (0.85 if is_last_stretch else 0.95)
        )

    def begin(self, seen: Observation, hits: Sequence[Vector], goal: Vector) -> None:
        """Pass on the side that turns less from the goal, or after a loop on the other side than before."""
        params, bearing = self._params, phase(goal)
        blocked = shadows(hits, params.standoff, 2 * params.look_ahead)
        turns = {side: first_free(blocked, bearing, side)[0] for side in (LEFT, RIGHT)}
        side = self._next_side or min(
            turns, key=lambda side: turns[side] + 0.2 * abs(wrap(bearing - side * turns[side]))
        )
        ahead = goal / abs(goal) * params.look_ahead
        self._follower = ContourFollower(side, seen.pose.to_world(min(hits, key=lambda hit: abs(hit - ahead))))
        self._loop = LoopDetector(params.standoff)
        self._closest = min(self._closest, abs(goal))

    def heading(self, seen: Observation, hits: Sequence[Vector], goal: Vector) -> float | None:
        """The heading along the wall, or None when the detour is over."""
        params, follower, distance = self._params, self._follower, abs(goal)
        if follower is None:
            return None
        if self._loop.has_looped(seen):
            self._count_loop(follower.side)
        elif self._may_leave(hits, goal):
            self._closest = distance - params.progress  # the next leaving must beat this one
            if distance < self._closest_at_loop - 4 * params.progress:
                self._next_side = None
        else:
            self._closest = min(self._closest, distance + params.progress)
            standoff = params.standoff * (_SQUEEZE if self._loops else 1.0)
            if (heading := follower.heading(seen.pose, hits, standoff, params.look_ahead)) is not None:
                return heading
        self._follower = None
        return None

    def _may_leave(self, hits: Sequence[Vector], goal: Vector) -> bool:
        """Whether one look ahead towards the goal would be progress, with as much again free beyond it."""
        params = self._params
        would_progress = abs(goal) - params.look_ahead < max(self._closest - params.progress, params.standoff)
        return would_progress and not self._is_needed(hits, goal, 2 * params.look_ahead)

    def _count_loop(self, side: int) -> None:
        if self._closest < self._closest_at_loop - 4 * self._params.progress:
            self._loops, self._closest_at_loop = 0, self._closest
        self._loops += 1
        self._next_side, self._closest = -side, inf
        if self._loops >= self._params.max_loops:
            raise Stuck(f"it has gone round in a loop {self._loops} times without getting nearer to the goal")
