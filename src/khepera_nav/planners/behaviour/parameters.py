from khepera_nav.inputs.parameters import parameter
from khepera_nav.planners.detour import DetourParameters


class BehaviourParameters(DetourParameters):
    variant: str = parameter("improved", "`classic` is the textbook form", choices=("improved", "classic"), fixed=True)
    give_up_time: float = parameter(400.0, "`stuck` after this long no nearer to the goal", unit="s", range=(1, 1e6))
    danger_distance: float = parameter(
        0.04, "Classic: a reading nearer than this means avoid", unit="m", range=(0, 5), scale="reach"
    )
    wall_distance: float = parameter(
        0.15, "Classic: a reading nearer than this means follow the wall", unit="m", range=(0, 5), scale="reach"
    )
    wall_standoff: float = parameter(
        0.15, "Classic: distance from the robot's centre to the wall", unit="m", range=(0.005, 5), scale="sight"
    )
    k_p: float = parameter(4.0, "Classic: proportional gain on the heading error", unit="1/s", range=(0, 100))
    k_i: float = parameter(0.0, "Classic: integral gain", unit="1/s²", range=(0, 100))
    k_d: float = parameter(0.0, "Classic: derivative gain", range=(0, 100))
