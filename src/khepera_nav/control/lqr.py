"""The unicycle's linearised model, and the linear-quadratic regulator that it gives."""

from math import cos, sin
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_are

from khepera_nav.geometry import Floats, Pose, wrap
from khepera_nav.robot.kinematics import Velocity

_STANDING = 1e-4  # m/s


def linearised(theta: float, v: float, dt: float) -> tuple[Floats, Floats]:
    """A and B: the Jacobians of the Euler step by the pose (x, y, θ) and by the command (v, ω)."""
    by_pose = np.array([[1, 0, -dt * v * sin(theta)], [0, 1, dt * v * cos(theta)], [0, 0, 1]])
    by_command = dt * np.array([[cos(theta), 0], [sin(theta), 0], [0, 1]])
    return by_pose, by_command


class Costs(NamedTuple):
    """Errors and corrections of these sizes cost the same: Q and R hold their inverse squares (Bryson's rule)."""

    position: float
    heading: float
    v: float
    omega: float


def lqr_gain(v: float, dt: float, costs: Costs) -> Floats:
    """K in u = −K·e, for an error e in the frame of a reference that moves at v. In that frame θ is 0."""
    # A robot that stands cannot mend an error to its side, and the Riccati equation would have no solution.
    states = [0, 1, 2] if abs(v) > _STANDING else [0, 2]
    a, b = linearised(0.0, v, dt)
    a, b = a[np.ix_(states, states)], b[states]
    q = np.diag(np.array([costs.position, costs.position, costs.heading])[states] ** -2.0)
    r = np.diag([costs.v**-2, costs.omega**-2])
    p = solve_discrete_are(a, b, q, r)
    gain = np.zeros((2, 3))
    gain[:, states] = np.linalg.solve(r + b.T @ p @ b, b.T @ p @ a)
    return gain


def pose_error(pose: Pose, reference: Pose) -> Pose:
    """How far the pose is ahead of the reference, to its left, and turned from it."""
    offset = reference.to_local(pose.position)
    return Pose(offset.real, offset.imag, wrap(pose.theta - reference.theta))


def regulated(nominal: Velocity, gain: Floats, error: Pose) -> Velocity:
    """u = u_ref − K·e."""
    return Velocity(*(np.array(nominal) - gain @ error).tolist())
