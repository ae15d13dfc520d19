"""Two behaviours: it follows a wall until it is nearer to the goal than where it met it, or gives up.

khepera-nav run dead_end --planner examples/03_follow_walls.py:Bug
"""

from cmath import phase
from math import cos, inf

from khepera_nav import Decision, Observation, Planner, PlannerParameters, Stuck, Vector, parameter


class Bug(Planner):
    class Parameters(PlannerParameters):
        speed: float = parameter(0.15, "Speed on a straight way", unit="m/s", range=(0.02, 0.3))
        standoff: float = parameter(0.14, "From the robot's centre to the wall", unit="m", range=(0.08, 0.25))
        wall_time: float = parameter(90.0, "`stuck` after this long on one wall", unit="s", range=(1, 600))

    params: Parameters

    def start(self, seen: Observation, goal: Vector) -> None:
        self.hits: list[Vector] = []
        self.met_at, self.time_on_wall = inf, 0.0

    def step(self, seen: Observation, goal: Vector) -> Decision:
        self.hits = [*self.hits[-200:], *seen.hits]
        to_goal, standoff = seen.pose.to_local(goal), self.params.standoff
        wall = min(map(seen.pose.to_local, self.hits), key=abs, default=complex(inf))
        is_in_the_way = abs(wall) < min(1.2 * standoff, abs(to_goal)) and (wall / to_goal).real > 0
        if not is_in_the_way and abs(to_goal) < self.met_at:
            self.met_at, self.time_on_wall = inf, 0.0
            return self.steer(to_goal, min(self.params.speed, 2 * abs(to_goal)), "go_to_goal")
        self.met_at, self.time_on_wall = min(self.met_at, abs(to_goal)), self.time_on_wall + seen.dt
        if self.time_on_wall > self.params.wall_time:
            raise Stuck("this wall leads no nearer to the goal")
        along_and_towards = -1j + 2 * (abs(wall) / standoff - 1)
        return self.steer(wall * along_and_towards, self.params.speed, "follow_left")

    def steer(self, way: Vector, speed: float, word: str) -> Decision:
        return Decision(speed * max(0.0, cos(phase(way))) ** 2, 3 * phase(way), word)
