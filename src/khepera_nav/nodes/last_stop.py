"""The stop that a killed driver could not send. This imports no ROS."""

import sys
from collections.abc import Mapping
from typing import Any

from khepera_nav.drivers.serial_robot import SerialRobot
from khepera_nav.robot.profile import load_robot

SERIAL_DRIVER = "serial_driver"


def stop_in_place_of_driver(exit_status: int, parameters: Mapping[str, Any]) -> None:
    """Only after a signal or an abort: a driver that ends by itself has sent its zero, or never had the port."""
    if not 0 <= exit_status <= 2:
        robot = SerialRobot(load_robot(parameters["robot"]), parameters["port"])
        if not robot.stop_and_close():
            print(f"warning: {robot.unconfirmed_stop}", file=sys.stderr)
