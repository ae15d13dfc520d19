"""A robot on a serial line, in its profile's terms: left and right, and the sensors in order."""

from statistics import fmean
from time import monotonic, sleep

from khepera_nav.drivers.line import Line, Reply
from khepera_nav.drivers.protocols import PROTOCOLS, ReplyError, Request
from khepera_nav.inputs.errors import InputError
from khepera_nav.robot.driver import Driver
from khepera_nav.robot.profile import RobotProfile

REPLY_TIMEOUT = 0.2
BOOT_TIME = 3.0
"""An Arduino restarts when its port is opened, and is silent meanwhile."""

_STOP_PATIENCE = 1.2


def driver_of(profile: RobotProfile) -> Driver:
    if profile.driver is None:
        raise InputError(
            f"the profile '{profile.name}' has no `driver` section, so its serial protocol is not known. Add one, "
            "or use --backend external with the robot's own bringup."
        )
    if profile.ambient and profile.ambient.sensors:
        raise InputError(
            f"the profile '{profile.name}' has `ambient.sensors`, but the serial driver reads light only from a "
            "Khepera's IR ring. Remove them, or publish ambient/raw yourself with --backend external."
        )
    return profile.driver


class SerialRobot:
    """Whatever talks to the robot may raise a ReplyError; `greet` then puts the line in order again."""

    def __init__(self, profile: RobotProfile, port: str, reply_timeout: float = REPLY_TIMEOUT) -> None:
        self.profile, self.driver = profile, driver_of(profile)
        self.protocol = PROTOCOLS[self.driver.protocol]
        self.line = Line(port, self.protocol, self.driver.baud_rate or self.protocol.baud_rate, reply_timeout)
        self._channels = self.driver.channels_of(len(profile.ir.sensors))

    @property
    def silence_advice(self) -> str:
        return (
            f"Check the cable and the power, and that the robot speaks {self.driver.protocol} at "
            f"{self.line.baud_rate} baud (driver.protocol and driver.baud_rate in the profile)."
        )

    def greet(self) -> None:
        """Zero first. It is sent twice, since half a command may still lie in the firmware's buffer."""
        self.line.tell(self.protocol.set_speeds(0, 0))
        if self.protocol.start_motors:
            self.line.ask(self.protocol.start_motors)
        self.set_speeds(0, 0)

    def firmware_warning(self) -> str | None:
        if self.protocol.read_version is None:
            return None
        return self.protocol.version_mismatch(self.line.ask(self.protocol.read_version).values, self.profile)

    def set_speeds(self, left: int, right: int) -> None:
        """In the protocol's units."""
        self.line.ask(self.protocol.set_speeds(*self.driver.motors.to_channels(left, right)))

    def read_counts(self) -> Reply:
        values, taken_at = self.line.ask(self.protocol.read_counts)
        return Reply(list(self.driver.encoders.to_wheels(*values)), taken_at)

    def read_proximity(self) -> Reply:
        return self._read_ring(self.protocol.read_proximity(self._channels))

    def read_ambient(self) -> Reply | None:
        return self._read_ring([self.protocol.read_ambient]) if self.protocol.read_ambient else None

    def stop_and_close(self) -> bool:
        """Whether the robot confirmed the zero."""
        deadline = monotonic() + _STOP_PATIENCE
        try:
            while monotonic() < deadline:
                try:
                    self.line.open()
                    self.line.tell(self.protocol.set_speeds(0, 0))
                    self.set_speeds(0, 0)
                    return True
                except (ReplyError, InputError):
                    sleep(0.05)
            return False
        finally:
            self.line.close()

    @property
    def unconfirmed_stop(self) -> str:
        return f"the robot on {self.line.name} did not confirm the stop. If it is moving, switch it off."

    def _read_ring(self, requests: list[Request]) -> Reply:
        replies = [self.line.ask(request) for request in requests]
        values = self.protocol.pick([value for reply in replies for value in reply.values], self._channels)
        if not all(0 <= value <= 0xFFFF for value in values):
            raise ReplyError(f"the sensors cannot have read {values}")
        return Reply(values, fmean(reply.taken_at for reply in replies))
