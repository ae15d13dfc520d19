"""Navigation for small two-wheeled robots.

These names are the Python interface. Each loads on first use, so importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from khepera_nav.estimation.observation import Observation as Observation
    from khepera_nav.geometry import Pose as Pose
    from khepera_nav.geometry import Vector as Vector
    from khepera_nav.inputs.errors import InputError as InputError
    from khepera_nav.inputs.errors import RunError as RunError
    from khepera_nav.inputs.parameters import parameter as parameter
    from khepera_nav.planners.base import Decision as Decision
    from khepera_nav.planners.base import Grid as Grid
    from khepera_nav.planners.base import Planner as Planner
    from khepera_nav.planners.base import PlannerParameters as PlannerParameters
    from khepera_nav.planners.base import Stuck as Stuck
    from khepera_nav.planners.base import Unreachable as Unreachable
    from khepera_nav.report.record import Run as Run
    from khepera_nav.robot.profile import RobotProfile as RobotProfile
    from khepera_nav.scripting import GoalStatus as GoalStatus
    from khepera_nav.scripting import go_through as go_through
    from khepera_nav.scripting import go_to as go_to
    from khepera_nav.scripting import run_world as run_world
else:
    _EXPORTS = {
        "estimation.observation": ["Observation"],
        "geometry": ["Pose", "Vector"],
        "inputs.errors": ["InputError", "RunError"],
        "inputs.parameters": ["parameter"],
        "planners.base": ["Decision", "Grid", "Planner", "PlannerParameters", "Stuck", "Unreachable"],
        "report.record": ["Run"],
        "robot.profile": ["RobotProfile"],
        "scripting": ["GoalStatus", "go_through", "go_to", "run_world"],
    }
    _HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
