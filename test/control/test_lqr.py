import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from khepera_nav.control.inverse_kinematics import Arc
from khepera_nav.control.lqr import Costs, linearised, lqr_gain
from khepera_nav.control.tracker import Tracker
from khepera_nav.geometry import Pose
from khepera_nav.robot.kinematics import Velocity
from khepera_nav.robot.motion_models import euler_step

COSTS = Costs(position=0.1, heading=0.5, v=0.2, omega=2.0)


@given(theta=st.floats(-2, 2), v=st.floats(-1, 1), omega=st.floats(-3, 3), dt=st.floats(0.005, 0.2))
def test_the_jacobians_agree_with_finite_differences(theta, v, omega, dt):
    def step(at):
        return np.array(euler_step(Pose(*at[:3]), Velocity(*at[3:]), dt))

    point = np.array([0.3, -0.2, theta, v, omega])
    differences = np.transpose([(step(point + nudge) - step(point - nudge)) / 2e-6 for nudge in 1e-6 * np.eye(5)])
    assert np.hstack(linearised(theta, v, dt)) == pytest.approx(differences, abs=1e-8)


@pytest.mark.parametrize("v", [0.2, -0.2, 0.001, 0.0])
def test_with_short_steps_the_gains_are_those_of_the_double_integrator(v):
    of_y = np.sign(v) * COSTS.omega / COSTS.position
    of_theta = math.sqrt((COSTS.omega / COSTS.heading) ** 2 + 2 * v * of_y)
    expected = np.array([[COSTS.v / COSTS.position, 0, 0], [0, of_y, of_theta]])
    assert lqr_gain(v, 0.001, COSTS) == pytest.approx(expected, rel=0.005, abs=1e-6)


@pytest.mark.parametrize("arc", [Arc(1.0, 0.0), Arc(-1.0, 0.0), Arc(1.0, 2.5), Arc(-1.0, 2.5)])
@pytest.mark.parametrize("share", [1.0, 0.3])
def test_the_tracker_works_off_an_offset_however_much_it_is_slowed(robot, arc, share):
    tracker, pose = Tracker(robot, Pose(), [arc], 0.12), Pose(0.0, 0.04, -0.4)
    for _ in range(2000):
        v, omega = tracker.step(pose, robot.period)
        assert abs(v) + abs(omega) * robot.wheels.base / 2 <= 0.12 + 1e-9
        pose = pose.after_arc(share * v * robot.period, share * omega * robot.period)
    assert tracker.arc is None
    assert pose == pytest.approx(Pose().after_arc(*arc), abs=0.002)
