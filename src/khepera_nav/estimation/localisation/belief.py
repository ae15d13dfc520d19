"""Where the robot may be, as weighted particles, each of which is a Kalman filter.

A state is x, y and θ, then the three systematic errors of the odometry: the turn that a metre driven adds (unequal
wheels), the share by which turns are too small (the wheel base), and the share by which distances are (the wheels).

Plain particles would need to be very many to learn six values from readings that are good to a millimetre. A single
Kalman filter would need to know which wall a ray has met. So there is one filter while the robot is sure of that, and
it splits into many narrow ones when it is not.
"""

import numpy as np
from numpy.typing import NDArray

from khepera_nav.geometry import Floats, Pose, Vector, Vectors, wrap

X, Y, THETA, VEER, TURN_ERROR, LENGTH_ERROR = range(6)

_NEGLIGIBLE = 1e-9


class Belief:
    def __init__(self, mean: Floats, covariance: Floats, seed: int = 0) -> None:
        self.means, self.covariances, self.weights = mean[None].copy(), covariance[None].copy(), np.ones(1)
        self._random = np.random.default_rng(seed)

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def positions(self) -> Vectors:
        positions: Vectors = self.means[:, X] + 1j * self.means[:, Y]
        return positions

    @property
    def mean(self) -> Floats:
        """Headings are never wrapped in here, so they can be averaged."""
        return self.weights @ self.means

    @property
    def covariance(self) -> Floats:
        offsets = self.means - self.mean
        within = (self.weights @ self.covariances.reshape(-1, 36)).reshape(6, 6)
        total: Floats = within + (offsets.T * self.weights) @ offsets
        return total

    @property
    def pose(self) -> Pose:
        x, y, theta = self.mean[:3].tolist()
        return Pose(x, y, wrap(theta))

    def move(self, step: Vector, turn: float, slip: Floats, wander: Floats) -> None:
        """Follow a step of the odometry, given in the robot's frame before it.

        `slip` is the covariance of the step's length and turn, and `wander` the variances that the errors gain.
        """
        means, length = self.means, step.real
        extra_turn = means[:, VEER] * length + means[:, TURN_ERROR] * turn
        direction = np.exp(1j * (means[:, THETA] + extra_turn / 2))
        moved = step * direction * (1 + means[:, LENGTH_ERROR])

        by_turn = np.zeros((len(self), 6))
        by_turn[:, X], by_turn[:, Y], by_turn[:, THETA] = -moved.imag / 2, moved.real / 2, 1.0
        by_length = np.zeros_like(by_turn)
        ahead = direction * np.exp(0.5j * turn)
        by_length[:, X], by_length[:, Y] = ahead.real, ahead.imag
        by_slip = np.stack([by_length, by_turn], axis=2)
        by_state = np.tile(np.eye(6), (len(self), 1, 1))
        by_state[:, X, THETA], by_state[:, Y, THETA] = -moved.imag, moved.real
        by_state[:, :, VEER] += by_turn * length
        by_state[:, :, TURN_ERROR] += by_turn * turn
        by_state[:, X, LENGTH_ERROR], by_state[:, Y, LENGTH_ERROR] = (step * direction).real, (step * direction).imag

        means[:, X] += moved.real
        means[:, Y] += moved.imag
        means[:, THETA] += turn + extra_turn
        self.covariances = _sandwich(by_state, self.covariances) + _sandwich(by_slip, slip) + np.diag(wander)

    def variances_of(self, gradients: Floats) -> Floats:
        """Of a quantity that changes with each particle's pose by these gradients."""
        variances: Floats = _sandwich(gradients[:, None], self.covariances[:, :3, :3])[:, 0, 0]
        return variances

    def correct(self, gaps: Floats, gradients: Floats, variances: Floats, is_taken: NDArray[np.bool_]) -> None:
        """The Kalman update by a gap that should be zero. `variances` are the gaps', with the sensor's noise."""
        cross = (self.covariances[:, :, :3] @ gradients[:, :, None])[:, :, 0]
        gain = cross * (is_taken / variances)[:, None]
        self.means -= gain * np.where(is_taken, gaps, 0.0)[:, None]
        self.covariances -= gain[:, :, None] * cross[:, None, :]

    def weigh(self, likelihoods: Floats) -> None:
        weights = self.weights * likelihoods
        self.weights = weights / weights.sum()

    def split(self, count: int, widths: Floats) -> None:
        """Draw so many particles, none wider in x, y and θ than `widths`. On average the belief stays the same.

        Each is its parent after a made-up measurement of the pose, drawn as the parent itself expects it.
        """
        pairs = count // 2  # opposite draws, so that chance does not move the mean
        marks = (self._random.random() + np.arange(pairs)) / pairs
        parents = np.minimum(np.searchsorted(self.weights.cumsum(), marks), len(self) - 1)
        covariances = self.covariances[parents]
        roots = np.linalg.cholesky(covariances[:, :3, :3] + np.diag(widths**2))
        gains = np.linalg.solve(roots, covariances[:, :3, :]).transpose(0, 2, 1)
        shifts = (gains @ self._random.standard_normal((pairs, 3, 1)))[:, :, 0]
        self.means = np.stack([self.means[parents] + shifts, self.means[parents] - shifts], axis=1).reshape(-1, 6)
        self.covariances = np.repeat(covariances - gains @ gains.transpose(0, 2, 1), 2, axis=0)
        self.weights = np.full(2 * pairs, 0.5 / pairs)

    def prune(self) -> None:
        """Drop the particles that no longer count."""
        is_kept = self.weights > _NEGLIGIBLE * self.weights.max()
        self.means, self.covariances = self.means[is_kept], self.covariances[is_kept]
        self.weights = self.weights[is_kept] / self.weights[is_kept].sum()

    def merge(self) -> None:
        self.means, self.covariances, self.weights = self.mean[None], self.covariance[None], np.ones(1)


def _sandwich(jacobians: Floats, covariances: Floats) -> Floats:
    return jacobians @ covariances @ jacobians.transpose(0, 2, 1)
