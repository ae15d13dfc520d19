"""The figures are worked out by hand from the equations in docs/models.md."""

from math import exp, pi, sqrt

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from khepera_nav.robot.dynamics import Dynamics
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import load_robot
from khepera_nav.sim.driven_wheels import DrivenWheels
from khepera_nav.sim.drivetrain import Drivetrain
from khepera_nav.sim.gazebo.hardware import Hardware
from khepera_nav.sim.noise import Noise
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.model import World

ROBOT = load_robot()
R, H, M = 0.021, 0.04425, 0.69
MOTOR = {"max_voltage": 6, "resistance": 20, "torque_constant": 0.005, "back_emf_constant": 0.004, "gear_ratio": 40}
FRICTION = {"coulomb_friction": 1e-4, "viscous_friction": 2e-7}
with_and_without_inductance = pytest.mark.parametrize("inductance", [0, 1e-7, 5e-4, 0.2])


def dynamics(motor=FRICTION, **body):
    return Dynamics(motor=MOTOR | motor, **{"body_inertia": 0.0015, **body})


def driven(model, left, right, seconds, dt=0.01):
    drivetrain = Drivetrain(ROBOT, model, dt)
    for _ in range(round(seconds / dt)):
        drivetrain.step(left, right)
    return drivetrain


def test_stall_torque_is_what_the_current_gives_less_friction():
    stall = 40 * (0.005 * 6 / 20 - 1e-4)
    assert dynamics().motor.wheel_torque(6, 0) == pytest.approx(stall)
    assert dynamics().motor.wheel_torque(-0.3, 0) == 0
    assert driven(dynamics(), 6, 6, 1e-6, 1e-6).velocity.v / 1e-6 == pytest.approx(2 * stall / R / M, rel=1e-3)


@with_and_without_inductance
def test_free_speed_is_where_back_emf_and_friction_take_all_the_torque(inductance):
    shaft = (0.005 * 6 / 20 - 1e-4) / (0.005 * 0.004 / 20 + 2e-7)
    model = dynamics(FRICTION | {"inductance": inductance})
    drivetrain = driven(model, 9, -6, 3)  # 9 V is more than there is
    assert drivetrain.rates == pytest.approx((shaft / 40, -shaft / 40))
    assert drivetrain.currents[0] == pytest.approx((1e-4 + 2e-7 * shaft) / 0.005)
    assert model.motor.wheel_torque(6, shaft / 40) == pytest.approx(0, abs=1e-12)


def test_speed_and_turn_rise_exponentially_to_their_terminal_values():
    model = dynamics({}, wheel_mass=0.03, wheel_inertia=8e-6, linear_damping=2.0, angular_damping=0.004)
    a = 1 / (R * (1 + 2 * (8e-6 / (M * R**2) + 0.03 / M)))
    b = 1 / (R / H + 2 * (8e-6 * H / (0.0015 * R) + 0.03 * H * R / 0.0015))
    per_volt, per_rate = 40 * 0.005 / 20, 40**2 * 0.005 * 0.004 / 20
    drag, turning_drag = 2.0 + 2 * a * per_rate / R, 0.004 + 2 * b * per_rate * H / R
    for seconds in (0.05, 0.2, 3):
        assert driven(model, 2, 5, seconds).velocity == pytest.approx(
            (
                a * per_volt * 7 / drag * (1 - exp(-seconds * drag / M)),
                b * per_volt * 3 / turning_drag * (1 - exp(-seconds * turning_drag / 0.0015)),
            )
        )


def test_a_large_inductance_overshoots_as_a_second_order_system_does():
    inertia = M * R**2 / 2 + 40**2 * 3e-8
    natural = sqrt(40**2 * 0.005 * 0.004 / (5 * inertia))
    ratio = 20 / 5 / (2 * natural)
    peak_at = pi / (natural * sqrt(1 - ratio**2))
    rate = driven(dynamics({"inductance": 5, "rotor_inertia": 3e-8}), 4, 4, peak_at, peak_at).rates.left
    assert rate == pytest.approx(4 / 0.004 / 40 * (1 + exp(-pi * ratio / sqrt(1 - ratio**2))))


@pytest.mark.parametrize("voltages", [(6, 0), (6, 0.3), (-2, 0.7), (0.5, 6)])
def test_friction_agrees_with_a_stiff_solver_when_one_wheel_drags_the_other(voltages):
    def slopes(_, rates):
        left, right = 0.01 * np.array(voltages) - 0.00192 * rates - 0.004 * np.tanh(rates / 1e-5)
        ahead, turn = (left + right) / (R**2 * M), (right - left) * H**2 / (R**2 * 0.0003)
        return [ahead - turn, ahead + turn]

    expected = solve_ivp(slopes, (0, 0.1), [0, 0], "LSODA", rtol=1e-7, atol=1e-9).y[:, -1]
    assert driven(dynamics(body_inertia=0.0003), *voltages, 0.1, 0.001).rates == pytest.approx(expected, abs=0.005)


@with_and_without_inductance
def test_below_the_breakaway_voltage_nothing_moves_at_all(inductance):
    model = dynamics(FRICTION | {"inductance": inductance})  # it is 20 · 1e-4 / 0.005 = 0.4 V
    held = driven(model, 0.39, -0.39, 0.5)
    assert (held.rates, held.angles) == ((0, 0), (0, 0))
    assert driven(model, 0.41, 0.41, 0.5).rates.left > 0


@pytest.mark.parametrize("seed", range(16))
def test_the_speed_loop_settles_and_then_rests_without_chatter(seed):
    random = np.random.default_rng(seed)
    gear, inductance, rotor, body = (10 ** random.uniform([0.7, -7, -9, -4], [2.7, -1.5, -7, -2.5])).tolist()
    inductance, share = inductance * (seed % 2), random.uniform(-1, 1) * bool(seed % 3)
    motor = FRICTION | {"gear_ratio": gear, "inductance": inductance, "rotor_inertia": rotor}
    wheels = DrivenWheels(ROBOT, dynamics(motor, body_inertia=body), 0.05)
    wanted = min(5, 500 / gear) if gear > 20 else 0.5  # well within what 6 V give
    for _ in range(20):
        wheels.step(WheelRates(wanted, share * wanted))
    assert wheels.drivetrain.rates == pytest.approx((wanted, share * wanted), abs=0.03 * wanted)
    turned = [wheels.step(WheelRates()) for _ in range(12)]
    assert (turned[-4:], wheels.voltages) == ([(0, 0)] * 4, (0, 0))


def test_a_command_beyond_the_supply_winds_nothing_up():
    wheels = DrivenWheels(ROBOT, dynamics(FRICTION | {"max_voltage": 2}), 0.05)
    for _ in range(20):
        wheels.step(WheelRates(15, 15))
    assert wheels.voltages == (2, 2)
    for _ in range(6):
        wheels.step(WheelRates(3, 3))
    assert wheels.drivetrain.rates == pytest.approx((3, 3), rel=0.05)


def test_a_proportional_loop_falls_short_by_its_closed_form():
    wheels = DrivenWheels(ROBOT, dynamics({}, speed_gains={"proportional": 0.48, "integral": 0}), 0.5)
    wheels.step(WheelRates(8, 8))
    assert wheels.drivetrain.rates.left == pytest.approx(8 * 0.48 / (0.48 + 40 * 0.004))


def test_both_simulators_drive_by_voltage_in_proportion_to_the_command():
    robot = ROBOT.copy(update={"dynamics": dynamics({}, drive="voltage")})
    simulator, gazebo = Simulator(World(start=[0, 0, 0], goal=[0, 0]), robot), Hardware(robot, Noise(), 0)
    for _ in range(40):
        simulator.step(WheelRates(5, 5))
        joints = gazebo.joint_rates(WheelRates(5, 5))
    rate, lag = 2 / (40 * 0.004), M * R**2 / 2 / 0.0016
    assert simulator.pose.x == pytest.approx(rate * R * (2 - lag))
    assert joints == pytest.approx((rate, rate))
