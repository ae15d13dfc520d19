"""The textbook field: turn on the spot to face the sum of the forces, move briefly, and sense again."""

from cmath import phase

from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Vector, clamp, wrap
from khepera_nav.planners.base import Decision, Planner, Stuck
from khepera_nav.planners.potential_field.forces import FieldParameters, attraction, repulsion
from khepera_nav.planners.potential_field.lamps import LampObstacles
from khepera_nav.planners.progress import Progress

_FACING = 0.08  # rad
_MOVE_TIME = 0.2
_STALLS = 10  # turning on the spot is slow, so this form needs more patience


class ClassicField(Planner):
    params: FieldParameters

    def start(self, seen: Observation, goal: Vector) -> None:
        self._progress = Progress(self.params.progress / 5)
        self._direction = self._speed = self._move_time = 0.0
        self._lamps = LampObstacles(self.robot, self.params) if self.params.avoid_lamps else None

    def step(self, seen: Observation, goal: Vector) -> Decision:
        params = self.params
        if self._progress.time_without(seen.pose.distance_to(goal), seen.dt) > _STALLS * params.stall_time:
            raise Stuck("the forces cancel in a false minimum")
        pull = attraction(seen.pose.to_local(goal), params.k_att, params.r_max)
        push = repulsion(map(seen.pose.to_local, seen.hits), params.k_rep)
        if self._lamps:
            self._lamps.update(seen)
            push += repulsion(self._lamps.nearest_points(), params.k_rep)
        forces = {"attraction": pull, "repulsion": push, "sum": pull + push}
        if self._move_time <= 0:
            self._direction = seen.pose.theta + phase(pull + push)
            self._speed = params.speed * min(1.0, abs(pull + push) / (params.k_att * params.r_max))
            self._move_time = _MOVE_TIME
        error = wrap(self._direction - seen.pose.theta)
        if self._move_time == _MOVE_TIME and abs(error) > _FACING:
            omega = clamp(params.turn_gain * error, -params.max_turn_rate, params.max_turn_rate)
            return Decision(0.0, omega, "turn", forces)
        self._move_time -= seen.dt
        return Decision(self._speed, 0.0, "move", forces)
