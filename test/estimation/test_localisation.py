import numpy as np
import pytest
import shapely

from khepera_nav.estimation.localisation.belief import Belief
from khepera_nav.estimation.localisation.map_frame import MapFrame
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose
from khepera_nav.robot.kinematics import STOP
from khepera_nav.world.free_space import shortest_way
from khepera_nav.world.generators import random_world
from khepera_nav.world.model import World
from patrol_rig import Patrol
from planner_rig import box

RVIZ_COVARIANCE = np.diag([0.25, 0.25, 0.068])


@pytest.fixture(scope="module")
def maze(robot):
    return random_world("traps", 1, 5, robot)


def some_covariance(seed):
    root = np.random.default_rng(seed).normal(size=(6, 6)) * 0.05
    return root @ root.T


def test_splitting_keeps_the_mean_and_the_covariance():
    mean, covariance = np.arange(6.0), some_covariance(0)
    belief = Belief(mean, covariance)
    belief.split(20_000, np.full(3, 0.01))
    assert belief.mean == pytest.approx(mean)
    assert belief.covariance == pytest.approx(covariance, abs=0.05 * covariance.max())
    assert (belief.covariances[:, [0, 1, 2], [0, 1, 2]] < 0.01**2).all()


@pytest.mark.parametrize("seed", range(5))
def test_a_move_carries_the_covariance_as_finite_differences_do(seed):
    random = np.random.default_rng(seed)
    mean, covariance, step, turn = random.normal(size=6) * 0.3, some_covariance(seed), 0.3 + 0.03j, 0.2

    def moved(start):
        belief = Belief(start, covariance)
        belief.move(step, turn, np.zeros((2, 2)), np.zeros(6))
        return belief

    jacobian = np.column_stack([(moved(mean + d).mean - moved(mean - d).mean) / 2e-6 for d in np.eye(6) * 1e-6])
    assert moved(mean).covariance == pytest.approx(jacobian @ covariance @ jacobian.T, abs=1e-8)


def test_a_patrol_stays_true_knows_how_true_and_learns_the_worn_wheels(maze):
    patrol = Patrol(maze).to_and_fro(50)
    first, *_, last = np.array_split(patrol.errors, 4)
    assert max(patrol.errors) < 0.05
    assert last.mean() < 1.5 * first.mean()
    assert 0.88 < np.mean(patrol.inside) < 0.995
    left, right, base = patrol.localiser.wheel_errors
    assert left - right == pytest.approx(0.003, abs=0.0006)
    assert base == pytest.approx(0.01, abs=0.004)


def test_what_it_learnt_along_a_wall_holds_its_course_across_open_floor():
    """Odometry alone would bend 0.034 rad a metre, and miss by 0.15 m in the last 3 m alone."""
    corridor = [box(2, side * 0.17, 5, 0.05) for side in (1, -1)]
    world, misses = World.parse_obj({"start": [0, 0, 0], "goal": [7.5, 0], "obstacles": corridor}), []
    for seed in range(4):
        patrol = Patrol(world, seed=seed)
        assert patrol.go() == "reached"
        misses.append(patrol.simulator.pose.y)
    assert abs(np.mean(misses)) < 0.07


def test_an_obstacle_that_the_map_lacks_is_avoided_and_does_not_move_the_pose():
    walls = [box(1.5, side * 0.45, 4, 0.05) for side in (1, -1)]
    world = World.parse_obj(
        {"start": [0, 0.28, 0], "goal": [2.8, 0.28], "obstacles": [*walls, box(1.5, 0.15, 0.3, 0.5)]}
    )
    patrol = Patrol(world, shapes=[obstacle.shape() for obstacle in world.obstacles[:2]])
    assert patrol.go() == "reached"
    assert max(patrol.errors) < 0.04


def test_a_wall_that_has_gone_since_the_map_was_made_is_found_on_a_second_look():
    room = [box(0, 0.5, 1, 0.05), box(0, -0.5, 1, 0.05), box(-0.5, 0, 0.05, 1), box(0.5, 0, 0.05, 1)]
    whole = World.parse_obj({"start": [0, 0, 0], "goal": [1.2, 0], "obstacles": room})
    opened = whole.copy(update={"obstacles": whole.obstacles[:3]})
    assert Patrol(opened, "none", shapes=[obstacle.shape() for obstacle in whole.obstacles]).go() == "reached"
    assert Patrol(whole, "none").go() == "unreachable"


def test_a_map_of_coarse_pixels_will_do(maze):
    solid = shapely.union_all([obstacle.shape() for obstacle in maze.obstacles])
    x, y = np.meshgrid(*(np.arange(low - 0.013, high, 0.02) for low, high in np.reshape(solid.bounds, (2, 2)).T))
    x, y = (values[shapely.contains_xy(solid, x + 0.01, y + 0.01)] for values in (x, y))
    patrol = Patrol(maze, shapes=shapely.box(x, y, x + 0.02001, y + 0.02001))
    assert patrol.go() == "reached"
    assert max(patrol.errors) < 0.03


def test_a_rough_click_finds_the_robot(maze):
    patrol, (x, y, theta) = Patrol(maze), maze.start
    patrol.localiser.place(Pose(x + 0.06, y - 0.05, theta + 0.15), RVIZ_COVARIANCE)
    assert patrol.go() == "reached"
    assert patrol.errors[-1] < 0.01


def test_a_robot_that_was_put_elsewhere_says_that_it_is_lost_stops_and_goes_on_once_it_is_told(maze):
    x, y, theta = maze.start
    patrol = Patrol(maze, believed_start=Pose(x, y, theta + 0.8))
    assert patrol.go() == "stuck"
    assert "lost" in patrol.navigator.reason
    assert patrol.driven < 2
    assert patrol.go() == "stuck"
    patrol.localiser.place(patrol.simulator.pose, RVIZ_COVARIANCE / 100)
    assert patrol.go() == "reached"
    assert patrol.miss < 0.05


@pytest.mark.parametrize(
    ("placed", "was_reset", "is_forgotten"),
    [
        (Pose(1.01, 2, -3.1), False, False),
        (Pose(1.2, 2, 3.1), False, True),
        (Pose(1, 2, 2), False, True),
        (Pose(1, 2, 3.1), True, False),
    ],
)
def test_what_was_seen_is_dropped_when_the_pose_on_the_map_leaps_or_spins(robot, placed, was_reset, is_forgotten):
    frame, seen = MapFrame(robot), Observation(0.0, 0.05, Pose(5, 0, 1), STOP, [], [])
    frame.carry(seen, Pose(1, 2, 3.1))
    seen = seen._replace(pose=Pose(), jumped=True) if was_reset else seen
    assert frame.carry(seen, placed).jumped == is_forgotten


def test_a_short_trip_on_a_vast_map_plans_only_nearby():
    """Its walls hang together over far more cells than one search may have."""
    walls = [box(0, 0.6 + 2 * row, 100, 0.1) for row in range(-20, 20)] + [box(-49, 0, 0.1, 80), box(0.6, 0.1, 0.1, 1)]
    assert Patrol(World.parse_obj({"start": [0, 0, 0], "goal": [1.2, 0], "obstacles": walls}), "none").go() == "reached"


def test_the_known_map_saves_the_dead_end_from_being_entered(robot):
    patrol = Patrol(random_world("traps", 1, 0, robot), "none")
    assert patrol.go() == "reached"
    assert patrol.driven < shortest_way(patrol.world, robot.body.radius) / 0.9
