"""The `serial_driver` node and its flags. Whole drives take real time, and are in test/long."""

import pytest
from std_msgs.msg import Float64MultiArray

from emulators import Khepera3
from khepera_nav.inputs.errors import InputError
from khepera_nav.nodes.setup import resolve_setup
from ros_rig import khepera_nav, node, wait_for


def test_by_itself_the_driver_warns_of_a_bundled_curve_creeps_and_sends_a_zero_as_it_ends(probe):
    with Khepera3() as robot, node(probe, "serial_driver", f"port:={robot.port}", "command_timeout:=5") as command:
        creep = Float64MultiArray(data=[0.005 / 0.021] * 2)
        wait_for(lambda: robot.pose.x > 0.002, meanwhile=lambda: probe.send("wheel_cmd", creep))
        wait_for(
            lambda: robot.speeds[0] > 5000,
            meanwhile=lambda: probe.send("wheel_cmd", Float64MultiArray(data=[3.0, 3.0])),
        )
        command.process.terminate()
        assert (command.process.wait(), robot.is_moving) == (0, False)
        assert "is a bundled one" in command.output


def test_a_missing_port_is_one_message_before_anything_starts(tmp_path):
    finished = khepera_nav("up", "--backend", "serial", "--port", tmp_path / "ttyUSB0")
    assert (finished.returncode, finished.stderr.count("\n")) == (2, 1)
    assert "ttyUSB0: no such port" in finished.stderr


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"backend": "serial"}, "port is needed"),
        ({"backend": "serial", "port": "loop://", "robot": "epuck"}, "no `driver` section"),
        ({"port": "loop://"}, "add --backend serial"),
    ],
)
def test_flags_that_do_not_go_together_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        resolve_setup(**given)
