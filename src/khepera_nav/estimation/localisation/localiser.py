"""The filter's loop: follow the odometry, match the rays to the map, and notice being lost."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from khepera_nav.estimation.known_map import KnownMap
from khepera_nav.estimation.localisation.belief import LENGTH_ERROR, THETA, TURN_ERROR, VEER, Belief, X, Y
from khepera_nav.estimation.localisation.parameters import LocalisationParameters
from khepera_nav.estimation.localisation.ray_model import Evidence, RayModel
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Floats, Pose, clamp, wrap
from khepera_nav.robot.profile import RobotProfile

_WIDTH = 0.07  # of the sensors' reach: so narrow a particle knows which wall it sees
_HEADING_WIDTH = 0.06
_WIDEST_START = 1.0  # of the reach
_WIDEST_START_HEADING = 0.3
_MEMORY = 2000.0  # metres over which the wheels' errors may change by as much as was first feared
_LOOKS_AT_REST = 5  # more readings from one spot would only repeat the same errors
_STRAY_WEIGHT = 0.1  # an obstacle that the map lacks is far likelier than a wall that is not there


class WheelErrors(NamedTuple):
    """The shares by which the real robot differs from its profile."""

    left_radius: float
    right_radius: float
    base: float


class Localiser:
    def __init__(self, robot: RobotProfile, known_map: KnownMap, params: LocalisationParameters, start: Pose) -> None:
        self.params = params
        self._base, self._reach = robot.wheels.base, robot.ir.reach
        self._rays = RayModel(robot.ir, known_map)
        self._widths = np.array([_WIDTH * self._reach, _WIDTH * self._reach, _HEADING_WIDTH])
        errors = [params.wheel_mismatch / self._base, params.wheel_base_error, params.wheel_size_error]
        self._error_variances = np.square([0, 0, 0, *errors])
        self._belief = Belief(np.zeros(6), np.diag(self._error_variances))
        self._odometry: Pose | None = None
        self.is_lost = False
        self.place(start)

    def place(self, pose: Pose, covariance: Floats | None = None) -> None:
        """Say where the robot is. What it has learnt of its wheels is kept, unless it was lost."""
        least = np.square([self.params.start_error, self.params.start_error, self.params.start_heading_error])
        most = np.square([_WIDEST_START * self._reach, _WIDEST_START * self._reach, _WIDEST_START_HEADING])
        mean, whole = self._belief.mean, self._belief.covariance
        if self.is_lost:
            mean, whole = np.zeros(6), np.diag(self._error_variances)
        mean[:3], whole[:3, :], whole[:, :3] = pose, 0.0, 0.0
        whole[:3, :3] = np.diag(
            least if covariance is None else np.maximum(np.minimum(covariance.diagonal(), most), least)
        )
        self._belief = Belief(mean, whole)
        self.is_lost = False
        self._doubt = 0.0
        self._has_widened = False
        self._looks_left = _LOOKS_AT_REST

    @property
    def pose(self) -> Pose:
        return self._belief.pose

    @property
    def covariance(self) -> Floats:
        """Of x, y and θ. What is wrong with the map does not average out, however often it is seen."""
        rough = max(self._rays.roughness - self.params.map_error**2, 0.0)
        return self._belief.covariance[:3, :3] + np.diag([rough, rough, 0.0])

    @property
    def wheel_errors(self) -> WheelErrors:
        veer, turn, length = self._belief.mean[[VEER, TURN_ERROR, LENGTH_ERROR]].tolist()
        return WheelErrors(
            length - veer * self._base / 2, length + veer * self._base / 2, (1 + length) / (1 + turn) - 1
        )

    def update(self, seen: Observation) -> None:
        """Take an observation in the odometry's frame."""
        travel = self._follow(seen)
        self._looks_left = _LOOKS_AT_REST if travel else self._looks_left - 1
        if self._looks_left < 0:
            return
        belief = self._belief
        covariance = belief.covariance
        walls = self._rays.walls_in_sight(belief.pose.position, sqrt(covariance[X, X] + covariance[Y, Y]))
        if not (seen.hits or len(walls.starts)):
            return
        self._regroup(covariance, has_hits=bool(seen.hits))
        self._judge(self._rays.update(belief, seen.ranges, walls, self.params.map_error), travel)

    def _follow(self, seen: Observation) -> float:
        """Move the belief as the odometry has moved. Returns the wheels' mean travel."""
        before, self._odometry = self._odometry, seen.pose
        if before is None or seen.jumped or before == seen.pose:
            return 0.0
        step, turn, base = before.to_local(seen.pose.position), wrap(seen.pose.theta - before.theta), self._base
        left, right = abs(step.real - turn * base / 2), abs(step.real + turn * base / 2)
        both, difference = self.params.wheel_variance * (left + right), self.params.wheel_variance * (right - left)
        slip = np.array([[both / 4, difference / (2 * base)], [difference / (2 * base), both / base**2]])
        travel = (left + right) / 2
        self._belief.move(step, turn, slip, self._error_variances * travel / _MEMORY)
        return travel

    def _regroup(self, covariance: Floats, has_hits: bool) -> None:
        belief, limits = self._belief, self._widths**2
        if (covariance.diagonal()[:3] < limits).all():
            belief.merge()
            return
        belief.prune()
        is_too_wide = (belief.weights @ belief.covariances[:, [X, Y, THETA], [X, Y, THETA]] > 2 * limits).any()
        if is_too_wide and has_hits:
            belief.split(self.params.particles, self._widths)

    def _judge(self, evidence: Evidence, travel: float) -> None:
        """Doubt grows over ground where the rays contradict the map, and shrinks where they bear it out."""
        against = evidence.through_walls + _STRAY_WEIGHT * min(evidence.stray, 1)
        limit = self.params.lost_distance
        self._doubt = min(max(self._doubt + travel * clamp(against - evidence.explained / 2, -1, 2), 0), 1.5 * limit)
        if self._doubt > limit:
            self.is_lost = True
        elif not self._doubt:
            self.is_lost = self._has_widened = False
        elif self._doubt > limit / 5 and evidence.through_walls > 0.5 and not self._has_widened:
            # It may have been nudged, or a wheel may have spun: look round about before giving up.
            self._has_widened = True
            self._belief.covariances[:, [X, Y, THETA], [X, Y, THETA]] += np.square(
                [self._reach / 3, self._reach / 3, 0.12]
            )
