"""The field's two forces, in the robot's frame."""

from collections.abc import Iterable

from khepera_nav.estimation.lamp_finder import LampParameters
from khepera_nav.geometry import Vector
from khepera_nav.inputs.parameters import parameter
from khepera_nav.planners.detour import DetourParameters


class FieldParameters(DetourParameters, LampParameters):
    variant: str = parameter("improved", "`classic` is the textbook form", choices=("improved", "classic"), fixed=True)
    k_att: float = parameter(1.0, "Attraction for each metre to the goal", unit="1/m", range=(0.001, 1e4))
    r_max: float = parameter(0.5, "Attraction grows no more beyond this", unit="m", range=(0.001, 100))
    k_rep: float = parameter(0.005, "A point at distance d repels with k_rep / d²", unit="m²", range=(0, 1e4))
    stall_time: float = parameter(
        1.0, "No nearer to the goal for this long means a false minimum", unit="s", range=(0.1, 1e6)
    )
    give_up_time: float = parameter(400.0, "`stuck` after this long no nearer to the goal", unit="s", range=(1, 1e6))
    avoid_lamps: bool = parameter(False, "Lamps repel too, ranged through the light sensors", fixed=True)
    lamp_radius: float = parameter(0.15, "A lamp repels as a disc of this radius", unit="m", range=(0, 10))


def attraction(goal: Vector, k_att: float, r_max: float) -> Vector:
    """Towards the goal, of size K_att · min(R, R_max)."""
    distance = abs(goal)
    return k_att * goal if distance <= r_max else k_att * r_max * goal / distance


def repulsion(points: Iterable[Vector], k_rep: float) -> Vector:
    """Away from each point, of size K_rep / d²."""
    return sum((-k_rep * point / abs(point) ** 3 for point in points if point), 0j)
