"""Drive to a lamp."""

from khepera_nav.planners.base import Planner


class Homing(Planner):
    pass
