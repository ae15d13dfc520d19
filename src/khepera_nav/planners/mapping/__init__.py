"""Remember what the IR has seen, plan as if the unknown were free, and replan on learning better."""

from khepera_nav.planners.mapping.planner import MappingPlanner

__all__ = ["MappingPlanner"]
