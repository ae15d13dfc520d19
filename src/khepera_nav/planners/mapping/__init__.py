"""Remember what the IR has seen, plan as if the unknown were free, and replan on learning better."""

from khepera_nav.planners.base import Planner
from khepera_nav.planners.mapping.parameters import MappingParameters
from khepera_nav.robot.profile import RobotProfile


class MappingPlanner(Planner):
    Parameters = MappingParameters

    @classmethod
    def create(cls, robot: RobotProfile, params: MappingParameters) -> Planner:
        # It loads scipy, which would cost 27 MB in a process that only checks the parameters, such as `up`.
        from khepera_nav.planners.mapping.planner import Replanner

        return Replanner(robot, params)
