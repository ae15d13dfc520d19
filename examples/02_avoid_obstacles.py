"""A planner with parameters: the goal pulls, and what the sensors see pushes the robot away and round.

khepera-nav run pillar --planner examples/02_avoid_obstacles.py:Avoid -p speed=0.15
khepera-nav tune COURSE --planner examples/02_avoid_obstacles.py:Avoid
"""

from cmath import phase
from math import cos

from khepera_nav import Decision, Observation, Planner, PlannerParameters, Vector, parameter


class Avoid(Planner):
    class Parameters(PlannerParameters):
        speed: float = parameter(0.2, "Speed on a clear way", unit="m/s", range=(0.02, 0.3))
        turn_gain: float = parameter(3.0, "Rate of turn for each radian of error", unit="1/s", range=(0.2, 10))
        push: float = parameter(0.5, "How hard a point 0.1 m away pushes; the goal pulls with 1", range=(0.01, 10))
        swirl: float = parameter(1.0, "How much of that push also goes sideways", range=(0, 4))

    params: Parameters

    def step(self, seen: Observation, goal: Vector) -> Decision:
        to_goal = seen.pose.to_local(goal)
        points = [seen.pose.to_local(hit) for hit in seen.hits]
        pull = to_goal / abs(to_goal)
        push = -self.params.push * sum((0.1 / abs(point)) ** 2 * point / abs(point) for point in points)
        heading = phase(pull + push * (1 + 1j * self.params.swirl))
        v = min(self.params.speed, 2 * abs(to_goal)) * max(0.0, cos(heading))
        word = "avoid" if points else "go_to_goal"
        return Decision(v, self.params.turn_gain * heading, word, {"pull": pull, "push": push})
