"""Where a speed and a rate of turn take a robot in one step: three rules for the unicycle, and the bicycle."""

from collections.abc import Callable
from math import cos, sin, tan

from khepera_nav.geometry import Pose, wrap
from khepera_nav.robot.kinematics import Velocity

StepRule = Callable[[Pose, Velocity, float], Pose]


def euler_step(pose: Pose, velocity: Velocity, dt: float) -> Pose:
    """Straight along θ, then the turn."""
    (x, y, theta), (v, omega) = pose, velocity
    return Pose(x + v * dt * cos(theta), y + v * dt * sin(theta), wrap(theta + omega * dt))


def turn_first_step(pose: Pose, velocity: Velocity, dt: float) -> Pose:
    """The turn, then straight along θ + Δθ."""
    v, omega = velocity
    return euler_step(pose._replace(theta=pose.theta + omega * dt), Velocity(v, 0.0), dt)


def chord_step(pose: Pose, velocity: Velocity, dt: float) -> Pose:
    """The chord along θ + Δθ/2, which odometry and the simulator use. It is exact while the velocity holds."""
    return pose.after_arc(velocity.v * dt, velocity.omega * dt)


STEP_RULES: dict[str, StepRule] = {"euler": euler_step, "turn_first": turn_first_step, "chord": chord_step}


def bicycle_velocity(v: float, steering: float, length: float) -> Velocity:
    """The unicycle that moves as a bicycle's rear wheel does, with the steered wheel `length` ahead of it."""
    return Velocity(v, v * tan(steering) / length)
