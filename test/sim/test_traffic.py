from math import exp, pi

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import load_robot
from khepera_nav.sim.backends import open_backend
from khepera_nav.sim.gazebo.limits import require_gazebo_can_model
from khepera_nav.sim.noise import Noise
from khepera_nav.sim.simulator import Simulator
from khepera_nav.sim.traffic import Traffic
from khepera_nav.world.loading import load_world
from khepera_nav.world.model import World
from khepera_nav.world.moving import MovingObstacle
from planner_rig import box, circle

ROBOT = load_robot()
BACK = 8


def simulator(shape, script):
    return Simulator(World(start=[0, 0, 0], goal=[0, 0], moving_obstacles=[shape | {"script": script}]), ROBOT)


def seconds_to_collision(simulator, rate=0.0):
    for step in range(1, 100):
        simulator.step(WheelRates(rate, rate))
        if simulator.collided:
            return step * 0.05
    return None


@pytest.mark.parametrize(
    ("seconds", "once", "repeated"),
    [(0, (1, 0, 0), (1, 0, 0)), (2, (2, 1, pi / 2), (2, 1, pi / 2)), (7, (1, 0, 2 * pi), (2, 1, pi / 2))],
)
def test_a_script_waits_moves_straight_and_then_stays_or_repeats(seconds, once, repeated):
    shape = circle(0, 0, 0.1) | {"script": [[1, 1, 0], [3, 3, 2, pi], [4, 2, 2], [5, 1, 0, 2 * pi]]}
    assert MovingObstacle(**shape).pose_at(seconds) == pytest.approx(once)
    assert MovingObstacle(**shape, repeat=True).pose_at(seconds) == pytest.approx(repeated)


@pytest.mark.parametrize("shape", [box(0, 0, 0.1, 0.02), circle(0, 0, 0.05)])
def test_the_ir_sees_it_come_and_it_collides_with_a_robot_that_stands(shape):
    run = simulator(shape, [[0, -0.3, 0], [3, 0, 0]])
    for _ in range(20):
        run.step(WheelRates())
    assert run.readings.ir[BACK] == round(3960 * exp(-30 * (0.102 - 0.02)))
    assert 1 + seconds_to_collision(run) == pytest.approx(2.05)  # they touch at 2.02 s


def test_a_fast_thin_obstacle_does_not_pass_through_the_robot_between_steps():
    assert seconds_to_collision(simulator(circle(0, 0, 0.001), [[0, 0, 0.2], [0.05, 0, -0.2]])) == 0.05
    assert seconds_to_collision(simulator(circle(0, 0, 0.001), [[0, 0.076, 0.2], [0.05, 0.076, -0.2]])) is None


def test_a_swinging_door_hits_with_its_far_end():
    door = box(0.25, 0, 0.5, 0.01)
    assert 0.6 < seconds_to_collision(simulator(door, [[0, -0.5, 0, 1], [1, -0.5, 0, 0]])) < 1


def test_a_robot_is_stopped_where_it_meets_one_and_may_follow_one_closely():
    run = simulator(box(0, 0, 0.1, 1), [[0, 0.524, 0], [4, 0.124, 0]])
    assert seconds_to_collision(run, 0.2 / 0.021) == pytest.approx(1.35)
    assert run.pose.x == pytest.approx(0.4 * 2 / 3, abs=2e-4)
    assert seconds_to_collision(simulator(box(0, 0, 0.1, 1), [[0, 0.126, 0], [5, 1.126, 0]]), 0.2 / 0.021) is None


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_the_first_touch_is_where_small_steps_find_it(seed):
    y, x, heading, length, turn = np.random.default_rng(seed).uniform(-0.15, 0.15, 5).tolist()
    obstacle = MovingObstacle(**box(0, 0, 0.1, 0.03), script=[[0, -0.15, y], [0.05, x, -y, 10 * heading]])
    shares = np.linspace(0, 1, 101).tolist()
    poses = [Pose().after_arc(length * share / 10, turn * share) for share in shares]
    gaps = [obstacle.gap_at(0.05 * s, list(map(pose.to_world, ROBOT.body.corners))) for s, pose in zip(shares, poses)]
    first = next((share for share, gap in zip(shares, gaps) if gap <= 0), 1.0)
    assert Traffic([obstacle], ROBOT).free_share(0, Pose(), length / 10, turn) == pytest.approx(first, abs=0.011)


@pytest.mark.parametrize(
    ("world", "robot", "cause"), [("crossing", "khepera3", "moving_obstacles"), ("empty", "khepera3_physical", "beam")]
)
def test_gazebo_refuses_what_it_cannot_model(world, robot, cause):
    with (
        pytest.raises(InputError, match=cause),
        open_backend("gazebo", load_world(world), load_robot(robot), Noise(), 0),
    ):
        pass


def test_only_a_stepped_gazebo_has_lamps():
    require_gazebo_can_model(load_world("lamp"), ROBOT)
    with pytest.raises(InputError, match="lamps"):
        require_gazebo_can_model(load_world("lamp"), ROBOT, is_stepped=False)
