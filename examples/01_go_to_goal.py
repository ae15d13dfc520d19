"""The smallest planner: face the goal and drive. It looks at nothing, so the guard stops it at the first obstacle.

khepera-nav run empty --planner examples/01_go_to_goal.py:GoToGoal
"""

from math import cos

from khepera_nav import Decision, Observation, Planner, Vector


class GoToGoal(Planner):
    def step(self, seen: Observation, goal: Vector) -> Decision:
        bearing = seen.pose.bearing_to(goal)
        speed = min(0.2, 2 * seen.pose.distance_to(goal))
        return Decision(v=speed * max(0.0, cos(bearing)), omega=3 * bearing)
