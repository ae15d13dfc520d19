"""Dead reckoning: encoder counts to a pose, by exact arcs."""

from math import cos, sin

from khepera_nav.geometry import Pose, chord
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.robot.kinematics import STOP, Velocity, Wheels, wrap_count

Covariance = tuple[float, float, float, float, float, float]
"""Of x, y and θ: xx, xy, xθ, yy, yθ, θθ."""

_CERTAIN: Covariance = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class OdometryParameters(Parameters):
    wheel_variance: float = parameter(
        1e-6, "Variance that a wheel's travel gains for each metre that it rolls", unit="m²/m", range=(0, 1)
    )


class Odometry:
    def __init__(self, wheels: Wheels, params: OdometryParameters | None = None) -> None:
        self.params = params or OdometryParameters()
        self.pose = Pose()
        self.velocity = STOP
        self.covariance = _CERTAIN
        self.left_angle = self.right_angle = 0.0
        self.restarts = 0
        self._wheels = wheels
        self._tick_angle = wheels.tick_angle
        self._left_radius, self._right_radius = wheels.radii
        self._last: tuple[float, float, float] | None = None

    def reset(self) -> None:
        """Make the present pose the origin. The counters keep their baseline, so the next sample causes no jump."""
        self.pose, self.covariance = Pose(), _CERTAIN

    def update(self, stamp: float, left_count: float, right_count: float) -> None:
        """Take cumulative counts. The first sample is the baseline."""
        last, self._last = self._last, (stamp, left_count, right_count)
        if last is None:
            return
        wheels, elapsed = self._wheels, stamp - last[0]
        left_turn = wrap_count(left_count - last[1], wheels.counter_bits) * self._tick_angle
        right_turn = wrap_count(right_count - last[2], wheels.counter_bits) * self._tick_angle
        turned = abs(left_turn) + abs(right_turn)
        if turned > 10 * wheels.max_rate * max(elapsed, 0.05) and self._has_restarted(turned, left_count, right_count):
            self.restarts += 1
            self.velocity = STOP
            return
        self.left_angle += left_turn
        self.right_angle += right_turn
        left, right = left_turn * self._left_radius, right_turn * self._right_radius
        length, turn = (left + right) / 2, (right - left) / wheels.base
        if turned:
            variance = self.params.wheel_variance
            self.covariance = propagate(
                self.covariance, self.pose.theta, length, turn, wheels.base, variance * abs(left), variance * abs(right)
            )
            self.pose = self.pose.after_arc(length, turn)
        if elapsed > 0:
            self.velocity = Velocity(length / elapsed, turn / elapsed)
        elif elapsed < 0:
            self.velocity = STOP

    def velocity_variance(self, period: float) -> tuple[float, float]:
        """Of v and ω, measured over that period: from slip, and from rounding each count twice."""
        wheels = self._wheels
        travel = sum(map(abs, wheels.rates(self.velocity))) * wheels.radius * period
        both_wheels = (self.params.wheel_variance * travel + (self._tick_angle * wheels.radius) ** 2 / 3) / period**2
        return both_wheels / 4, both_wheels / wheels.base**2

    def _has_restarted(self, turned: float, left_count: float, right_count: float) -> bool:
        """Whether an impossibly fast step ends near zero, as after a reboot, or is too long to be a late stamp."""
        is_near_zero = max(abs(left_count), abs(right_count)) < self._wheels.ticks_per_revolution / 4
        return is_near_zero or turned > 200


def propagate(
    covariance: Covariance,
    theta: float,
    length: float,
    turn: float,
    base: float,
    left_variance: float,
    right_variance: float,
) -> Covariance:
    """P ← F P Fᵀ + G Q Gᵀ, with F and G the Jacobians of the chord step by the pose and by the wheels' travel."""
    xx, xy, xt, yy, yt, tt = covariance
    half = turn / 2
    c, s = cos(theta + half), sin(theta + half)
    shrink = chord(1.0, turn)
    dx, dy = length * shrink * c, length * shrink * s
    # A turn swings the chord by half as much, and shortens it.
    shortening = length * ((cos(half) - shrink) / turn if abs(turn) > 1e-4 else -turn / 12)
    x_by_turn, y_by_turn = (shortening * c - dy / 2) / base, (shortening * s + dx / 2) / base
    x_by_length, y_by_length = shrink * c / 2, shrink * s / 2
    xl, yl, xr, yr = x_by_length - x_by_turn, y_by_length - y_by_turn, x_by_length + x_by_turn, y_by_length + y_by_turn
    return (
        xx - 2 * dy * xt + dy * dy * tt + xl * xl * left_variance + xr * xr * right_variance,
        xy + dx * xt - dy * yt - dx * dy * tt + xl * yl * left_variance + xr * yr * right_variance,
        xt - dy * tt + (xr * right_variance - xl * left_variance) / base,
        yy + 2 * dx * yt + dx * dx * tt + yl * yl * left_variance + yr * yr * right_variance,
        yt + dx * tt + (yr * right_variance - yl * left_variance) / base,
        tt + (left_variance + right_variance) / (base * base),
    )
