"""A planner with parameters: the goal pulls, and the nearest thing seen pushes the robot away and round.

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
        reach: float = parameter(0.12, "A point this near pushes as hard as the goal pulls", unit="m", range=(0.03, 1))
        swirl: float = parameter(2.0, "How much of that push also goes sideways", range=(0, 4))

    params: Parameters

    def start(self, seen: Observation, goal: Vector) -> None:
        self.hits: list[Vector] = []

    def step(self, seen: Observation, goal: Vector) -> Decision:
        self.hits = [*self.hits[-60:], *seen.hits]  # a corner leaves the rays before the robot is round it
        to_goal = seen.pose.to_local(goal)
        pull, push = to_goal / abs(to_goal), 0j
        if self.hits:
            nearest = seen.pose.to_local(min(self.hits, key=seen.pose.distance_to))
            push = -nearest / abs(nearest) * (self.params.reach / abs(nearest)) ** 4
        heading = phase(pull + push * (1 + 1j * self.params.swirl))
        v = min(self.params.speed, 2 * abs(to_goal)) * max(0.0, cos(heading))
        word = "avoid" if abs(push) > 0.1 else "go_to_goal"
        return Decision(v, self.params.turn_gain * heading, word, {"pull": pull, "push": push})
