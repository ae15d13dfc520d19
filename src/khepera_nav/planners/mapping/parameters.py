from khepera_nav.inputs.parameters import parameter
from khepera_nav.planners.pilot import PilotParameters


class MappingParameters(PilotParameters):
    cell_size: float = parameter(0.02, "Side of a map cell", unit="m", range=(0.002, 1), scale="size", fixed=True)
    least_gap: float = parameter(
        0.012,
        "No route brings the body's circle nearer to an obstacle",
        unit="m",
        range=(0, 1),
        scale="size",
        fixed=True,
    )
    preferred_gap: float = parameter(
        0.032, "Routes pay for every gap smaller than this", unit="m", range=(0.001, 1), scale="size", fixed=True
    )
    gap_cost: float = parameter(1.5, "Extra cost of a metre driven at the least gap", unit="m", range=(0, 100))
    look_ahead: float = parameter(
        0.07, "The robot aims this far along its route", unit="m", range=(0.005, 5), scale="size"
    )
    commitment: float = parameter(
        0.15,
        "A route is mended locally until it has grown by this, then planned afresh",
        unit="m",
        range=(0, 100),
        scale="size",
    )
    detour_commitment: float = parameter(
        0.5,
        "More commitment for a route d metres longer than a straight line: this times d·(1 + d)",
        unit="m",
        range=(0, 100),
    )
    give_up_time: float = parameter(1200.0, "`stuck` after this long no nearer to the goal", unit="s", range=(1, 1e6))
