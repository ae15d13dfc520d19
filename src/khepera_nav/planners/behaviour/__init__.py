"""Simple behaviours under a hybrid automaton."""

from khepera_nav.planners.base import Planner
from khepera_nav.planners.behaviour.classic import ClassicBehaviour
from khepera_nav.planners.behaviour.improved import ImprovedBehaviour
from khepera_nav.planners.behaviour.parameters import BehaviourParameters
from khepera_nav.robot.profile import RobotProfile


class BehaviourPlanner(Planner):
    Parameters = BehaviourParameters

    @classmethod
    def create(cls, robot: RobotProfile, params: BehaviourParameters) -> Planner:
        return (ClassicBehaviour if params.variant == "classic" else ImprovedBehaviour)(robot, params)
