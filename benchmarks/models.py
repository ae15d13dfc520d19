"""The CPU time of a simulator step with each physical model alone.

python benchmarks/models.py
"""

from time import process_time

from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import RobotProfile, load_robot
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.loading import load_world
from khepera_nav.world.model import World

STEPS, TRIES = 2000, 5


def microseconds(world: World, robot: RobotProfile) -> float:
    """The robot circles near the start. The best of several tries is the least disturbed."""
    times = []
    for _ in range(TRIES):
        simulator, began = Simulator(world, robot), process_time()
        for _ in range(STEPS):
            simulator.step(WheelRates(4, 10))
        times.append(process_time() - began)
    return min(times) / STEPS * 1e6


def main() -> None:
    world, robot, physical = load_world("demo"), load_robot(), load_robot("khepera3_physical")
    cases = {
        "none": (world, robot),
        "motors": (world, robot.copy(update={"dynamics": physical.dynamics})),
        "five rays": (world, robot.copy(update={"ir": physical.ir.copy(update={"errors": None})})),
        "IR errors": (world, robot.copy(update={"ir": physical.ir.copy(update={"beam": None})})),
        "a lamp": (world.copy(update={"lamps": load_world("lamp").lamps}), robot),
        "a moving obstacle": (world.copy(update={"moving_obstacles": load_world("crossing").moving_obstacles}), robot),
    }
    for name, case in cases.items():
        print(f"{name}: {microseconds(*case):.0f} µs a step")


if __name__ == "__main__":
    main()
