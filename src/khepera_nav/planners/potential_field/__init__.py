"""The goal attracts, and what the sensors see repels."""

from khepera_nav.planners.base import Planner
from khepera_nav.planners.potential_field.classic import ClassicField
from khepera_nav.planners.potential_field.forces import FieldParameters
from khepera_nav.planners.potential_field.improved import ImprovedField
from khepera_nav.robot.profile import RobotProfile


class PotentialFieldPlanner(Planner):
    Parameters = FieldParameters

    @classmethod
    def create(cls, robot: RobotProfile, params: FieldParameters) -> Planner:
        planner = (ClassicField if params.variant == "classic" else ImprovedField)(robot, params)
        planner.uses_ambient = params.avoid_lamps
        return planner
