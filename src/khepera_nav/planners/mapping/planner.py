"""The mapping planner's loop: look, check the route, mend it or plan afresh, and follow it."""

from khepera_nav.estimation.known_map import KnownMap
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, Vectors
from khepera_nav.planners.base import Decision, Grid, Planner, Stuck, Unreachable
from khepera_nav.planners.mapping.clearance import ClearanceField
from khepera_nav.planners.mapping.coverage import Coverage
from khepera_nav.planners.mapping.known_clearance import KnownClearance
from khepera_nav.planners.mapping.obstacle_map import ObstacleMap
from khepera_nav.planners.mapping.parameters import MappingParameters
from khepera_nav.planners.mapping.route import Route
from khepera_nav.planners.mapping.router import Router, TooTight
from khepera_nav.planners.mapping.trail import Trail
from khepera_nav.planners.pilot import Pilot
from khepera_nav.planners.progress import Progress
from khepera_nav.robot.profile import RobotProfile

_WATCHED_CELLS = 14  # of the route ahead: about as far as the sensors see
_URGENT_CELLS = 6
_MEND_INTERVAL = 0.3
_RETHINK_INTERVAL = 2.0
_RETHINK_AFTER_FORGETTING = 8  # points


class Replanner(Planner):
    params: MappingParameters

    def __init__(self, robot: RobotProfile, params: MappingParameters) -> None:
        super().__init__(robot, params)
        self._radius = robot.body.radius
        self._metre = robot.scales["size"]
        self._map = self._new_map()
        self._second_look: ObstacleMap | None = None
        """What has been seen since the map first said that no way exists."""
        self._coverage = Coverage(robot, params.cell_size)
        self._trail = Trail(params.cell_size)
        self._pilot = Pilot(robot, params)
        self._route: Route | None = None

    def use_map(self, known_map: KnownMap) -> None:
        self._map = self._new_map(known_map)
        self._coverage.add_walls(known_map.walls)

    def observe(self, seen: Observation) -> None:
        self._map.update(seen)
        self._coverage.update(seen)
        self._trail.extend(seen.pose.position)
        if self._second_look:
            self._second_look.update(seen)

    def start(self, seen: Observation, goal: Vector) -> None:
        self._second_look = self._route = None
        self._trail.holds.clear()
        self._progress = Progress(self._radius)
        self._router = Router(self.params, self._radius, self._trail, self._map.clearance)

    def step(self, seen: Observation, goal: Vector) -> Decision:
        position = seen.pose.position
        self._progress.insist(abs(goal - position), seen.dt, self.params.give_up_time)
        route = self._route = self._route_to_follow(position, goal, seen.dt)
        aim = route.aim(position, self.params.look_ahead)
        distance_left = max(route.length_left, abs(aim - position)) if aim != route.points[-1] else abs(aim - position)
        was_backing = self._pilot.is_backing
        v, omega = self._pilot.steer(seen, seen.pose.bearing_to(aim), distance_left)
        if self._pilot.is_backing and not was_backing:
            self._trail.holds.append(route.aim(position, self._radius * 0.7))
            self._route = None
        behaviour = "back_off" if self._pilot.is_backing else "second_look" if self._second_look else "follow_plan"
        return Decision(v, omega, behaviour, {"aim": seen.pose.to_local(aim)})

    def plan(self) -> Vectors | None:
        return self._route.points if self._route else None

    def grid(self) -> Grid | None:
        return self._coverage.grid(self._map.points())

    def _route_to_follow(self, position: Vector, goal: Vector, dt: float) -> Route:
        route, params = self._route, self.params
        if route is None:
            return self._plan_afresh(position, goal)
        self._since_plan += dt
        self._since_mend += dt
        before = route.length_left
        is_off_route = route.advance(position) > params.look_ahead * 0.75
        self._longest -= before - route.length_left
        is_running_out = route.beyond and route.length_left - route.beyond < _WATCHED_CELLS * params.cell_size
        has_forgotten = self._map.forgotten - self._forgotten_at_plan >= _RETHINK_AFTER_FORGETTING
        if is_running_out or (has_forgotten and self._since_plan > _RETHINK_INTERVAL):
            return self._plan_afresh(position, goal)
        watched = _WATCHED_CELLS if self._since_mend >= _MEND_INTERVAL - 1e-6 else _URGENT_CELLS
        if is_off_route or self._has_tightened(route, watched):
            mended = self._router.repair(route, position, self._longest)
            return self._adopt(mended) if mended else self._plan_afresh(position, goal)
        return route

    def _has_tightened(self, route: Route, watched: int) -> bool:
        """Whether the route ahead passes nearer to an obstacle than it did when it was made."""
        clearance, slack = self._router.walls.at, self.params.cell_size / 2
        for index, point in enumerate(route.ahead(watched), route.index):
            now, planned = (
                clearance(point),
                self._planned[index] if index < len(self._planned) else self._router.walls.limit,
            )
            if now < planned - slack or now < self._router.least <= planned:
                return True
        return False

    def _plan_afresh(self, position: Vector, goal: Vector) -> Route:
        try:
            route = self._router.plan(position, goal)
        except Unreachable as verdict:
            if self._second_look and isinstance(verdict, TooTight):
                raise Stuck(str(verdict)) from None
            if self._second_look:
                raise Unreachable(f"{verdict}, and a second look found them all still there") from None
            # A door may have opened, or the walls may be spikes or drift: believe only what is seen again.
            self._second_look = self._new_map()
            self._router = Router(
                self.params, self._radius, self._trail, self._second_look.clearance, self._map.clearance
            )
            return self._plan_afresh(position, goal)
        detour = route.length_left - abs(goal - position)
        self._longest = (
            route.length_left
            + self.params.commitment
            + self.params.detour_commitment * detour * (1 + detour / self._metre)
        )
        self._since_plan, self._forgotten_at_plan = 0.0, self._map.forgotten
        return self._adopt(route)

    def _adopt(self, route: Route) -> Route:
        self._since_mend = 0.0
        self._planned = [self._router.walls.at(point) for point in route.ahead(3 * _WATCHED_CELLS)]
        return route

    def _new_map(self, known_map: KnownMap | None = None) -> ObstacleMap:
        params = self.params
        limit = self._radius + max(params.preferred_gap, params.least_gap + params.cell_size / 2)
        if known_map:
            return ObstacleMap(self.robot, KnownClearance(params.cell_size, limit, known_map))
        return ObstacleMap(self.robot, ClearanceField(params.cell_size, limit))
