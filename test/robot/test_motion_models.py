import math

import pytest
from scipy.integrate import solve_ivp

from khepera_nav.geometry import Pose
from khepera_nav.robot.kinematics import Velocity
from khepera_nav.robot.motion_models import STEP_RULES, bicycle_velocity, chord_step


@pytest.mark.parametrize(
    ("rule", "end"), [("euler", (1, 2 + math.pi / 2)), ("turn_first", (1 - math.pi / 2, 2)), ("chord", (0, 3))]
)
def test_a_quarter_of_the_unit_circle_in_one_step(rule, end):
    pose = STEP_RULES[rule](Pose(1, 2, math.pi / 2), Velocity(1, 1), math.pi / 2)
    assert (pose.x, pose.y, abs(pose.theta)) == pytest.approx((*end, math.pi))


@pytest.mark.parametrize("rule", STEP_RULES)
def test_the_rules_agree_on_a_straight_run(rule):
    assert STEP_RULES[rule](Pose(0, 0, math.atan2(3, 4)), Velocity(-5, 0), 2)[:2] == pytest.approx((-8, -6))


@pytest.mark.parametrize("steering", [-0.9, 0.0, 0.4])
def test_a_bicycles_front_wheel_rolls_where_it_points(steering):
    length, v = 0.3, 0.5

    def wheels(_, state):
        """Each wheel moves along itself, and the frame keeps its length."""
        rear, front = complex(*state[:2]), complex(*state[2:])
        along = (front - rear) / abs(front - rear)
        of_front = v / math.cos(steering) * along * complex(math.cos(steering), math.sin(steering))
        return [(v * along).real, (v * along).imag, of_front.real, of_front.imag]

    rear = solve_ivp(wheels, (0, 2), [0, 0, length, 0], rtol=1e-9, atol=1e-9).y[:2, -1]
    assert chord_step(Pose(), bicycle_velocity(v, steering, length), 2)[:2] == pytest.approx(rear, abs=1e-6)
