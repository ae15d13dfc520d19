"""From a target in the robot's frame to the arcs that lead there, and so to wheel travels. There are many answers."""

from cmath import phase
from math import atan, cos, pi
from typing import NamedTuple

from khepera_nav.geometry import Pose, Vector, chord, wrap

_HERE = 1e-4  # metres; so near a point has no bearing worth turning to


class Arc(NamedTuple):
    """What the robot drives while its wheels keep one ratio: a line, a part of a circle, or a turn on the spot."""

    length: float
    """Negative in reverse."""
    turn: float

    @classmethod
    def of_wheels(cls, left: float, right: float, base: float) -> "Arc":
        return cls((left + right) / 2, (right - left) / base)

    def wheel_travels(self, base: float) -> tuple[float, float]:
        """Left, then right."""
        return self.length - self.turn * base / 2, self.length + self.turn * base / 2

    def longer_travel(self, base: float) -> float:
        return abs(self.length) + abs(self.turn) * base / 2


def end_of(arcs: list[Arc], start: Pose) -> Pose:
    for arc in arcs:
        start = start.after_arc(*arc)
    return start


def turn_and_drive(target: Vector, heading: float | None = None) -> list[Arc]:
    """Turn on the spot to face the target, drive straight to it, and turn to the heading if there is one."""
    bearing = phase(target) if abs(target) > _HERE else 0.0
    last_turn = 0.0 if heading is None else wrap(heading - bearing)
    arcs = Arc(0.0, bearing), Arc(abs(target), 0.0), Arc(0.0, last_turn)
    return [arc for arc in arcs if any(arc)]


def smooth_curve(target: Vector, heading: float | None = None) -> list[Arc]:
    """One arc to a point, or two with a common tangent to a pose. It is driven in reverse if that bends less."""
    if abs(target) <= _HERE:
        return turn_and_drive(target, heading)
    return [_single_arc(target)] if heading is None else _biarc(target, heading)


def _single_arc(target: Vector) -> Arc:
    """Its curvature is 2y/(x² + y²). Going forward, it would grow without bound as the target came straight behind."""
    if target.real < 0:
        return _arc_over(-abs(target), 2 * atan(target.imag / target.real))
    return _arc_over(abs(target), 2 * phase(target))


def _biarc(target: Vector, heading: float) -> list[Arc]:
    """Of all the pairs of arcs that lead there, the one whose chords are equal."""
    # α and β are the headings at the two ends, from the line between them.
    distance, alpha, beta = abs(target), -phase(target), wrap(heading - phase(target))
    if abs(alpha) + abs(beta) > pi + 1e-9:
        distance, alpha, beta = -distance, wrap(alpha + pi), wrap(beta + pi)
    joint_heading = -(alpha + beta) / 2
    each_chord = distance / (2 * cos((alpha - beta) / 4))
    return [_arc_over(each_chord, joint_heading - alpha), _arc_over(each_chord, beta - joint_heading)]


def _arc_over(chord_length: float, turn: float) -> Arc:
    return Arc(chord_length / chord(1.0, turn), turn)
