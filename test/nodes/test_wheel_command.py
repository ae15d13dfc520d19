import time

import pytest
from geometry_msgs.msg import Twist

from ros_rig import BEST_EFFORT, ZERO, drive, node, wait_for


def test_a_plain_twist_is_taken_by_a_parameter_and_times_out(probe):
    wheels = probe.record_wheels()
    with node(probe, "wheel_command", "stamped_cmd_vel:=false"):
        expected = pytest.approx([(0.1 - 0.0885 / 2) / 0.021, (0.1 + 0.0885 / 2) / 0.021])
        wait_for(
            lambda: wheels and wheels[-1] == expected,
            meanwhile=lambda: probe.send("cmd_vel", drive(0.1, 1.0).twist, BEST_EFFORT),
        )
        wait_for(lambda: wheels[-1] == ZERO)


def test_the_other_kind_of_twist_gets_a_warning_that_names_the_parameter(probe):
    probe.publisher(Twist, "cmd_vel")
    with node(probe, "wheel_command") as command:
        command.wait_for_output("Set stamped_cmd_vel to false")
        assert "'probe' uses Twist on cmd_vel" in command.output


def test_a_stale_command_moves_nothing(probe):
    wheels = probe.record_wheels()
    with node(probe, "wheel_command") as command:
        command.wait_for_output("use_sim_time", lambda: probe.send("cmd_vel", drive(0.1, 0, time.time() - 30)))
        wait_for(lambda: wheels)
    assert all(rates == ZERO for rates in wheels)


def test_by_itself_it_sends_a_zero_as_it_ends(probe):
    wheels = probe.record_wheels()
    with node(probe, "wheel_command", "command_timeout:=5") as command:
        wait_for(lambda: wheels and wheels[-1] != ZERO, meanwhile=lambda: probe.send("cmd_vel", drive(0.1)))
        command.process.terminate()
        assert command.process.wait() == 0
        wait_for(lambda: wheels[-1] == ZERO)


def test_a_command_moves_nothing_until_the_simulated_clock_has_come(probe):
    wheels = probe.record_wheels()
    with node(probe, "wheel_command", "use_sim_time:=true") as command:
        command.wait_for_output("use_sim_time", lambda: probe.send("cmd_vel", drive(0.1, 0, 5.0)))
    assert all(rates == ZERO for rates in wheels)
