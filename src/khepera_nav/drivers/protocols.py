"""What each firmware is asked, and what counts as its answer."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from khepera_nav.robot.profile import RobotProfile


class ReplyError(Exception):
    """A reply that is missing, garbled, an error, or the answer to something else."""


class Request(NamedTuple):
    text: str
    prefixes: tuple[str, ...]
    """What the reply may have before its numbers."""
    numbers: int = 0


class Protocol(ABC):
    baud_rate: int
    stop_bits = 1
    terminator: str
    separator: str
    speed_unit: float
    """In ticks a second, so that it holds for calibrated wheels too."""
    read_counts: Request
    start_motors: Request | None = None
    read_version: Request | None = None
    read_ambient: Request | None = None

    @abstractmethod
    def set_speeds(self, first: int, second: int) -> Request: ...

    @abstractmethod
    def read_proximity(self, channels: Sequence[int]) -> list[Request]: ...

    def pick(self, values: Sequence[int], channels: Sequence[int]) -> list[int]:
        """The sensors' values out of all that were read."""
        return [values[channel] for channel in channels]

    def version_mismatch(self, version: Sequence[int], robot: RobotProfile) -> str | None:
        return None

    def parse(self, request: Request, reply: bytes) -> list[int]:
        text = reply.decode("ascii", "replace").strip()
        fields = [field.strip() for field in text.split(self.separator)]
        has_prefix = not request.prefixes or fields.pop(0) in request.prefixes
        if not (has_prefix and len(fields) == request.numbers and all(re.fullmatch(r"-?\d{1,10}", f) for f in fields)):
            raise ReplyError(f"the answer to '{request.text}' was {text[:60]!a}")
        return [int(field) for field in fields]


class _Khepera(Protocol):
    terminator = "\n"  # the Khepera IV reads whole lines from a terminal
    separator = ","
    baud_rate = 115200
    speed_unit = 100.0
    read_counts = Request("R", ("r",), 2)
    _ir_values: int

    def set_speeds(self, first: int, second: int) -> Request:
        return Request(f"D,{first},{second}", ("d",))

    def read_proximity(self, channels: Sequence[int]) -> list[Request]:
        return [Request("N", ("n",), self._ir_values)]


class Khepera2(_Khepera):
    baud_rate = 9600
    stop_bits = 2
    _ir_values = 8
    read_counts = Request("H", ("h",), 2)
    read_ambient = Request("O", ("o",), _ir_values)


class Khepera3(_Khepera):
    speed_unit = 0.1455  # 1/144.01 mm/s at 2765 ticks a turn, and 1/218.72 mm/s at 4198
    _ir_values = 12  # the last three are the floor's two and a time stamp
    start_motors = Request("M", ("m",))
    read_version = Request("B", ("b",), 2)
    read_ambient = Request("O", ("o", "n"), _ir_values)

    def set_speeds(self, first: int, second: int) -> Request:
        return Request(f"D,l{first},l{second}", ("d",))  # it skips the first character of each argument

    def version_mismatch(self, version: Sequence[int], robot: RobotProfile) -> str | None:
        ticks, profile = (4198, "khepera3_fw3") if version[0] >= 3 else (2765, "khepera3")
        if abs(robot.wheels.ticks_per_revolution / ticks - 1) < 0.1:
            return None
        return (
            f"firmware {version[0]}.{version[1]} does not fit the profile: it counts {ticks} ticks a turn, not "
            f"{robot.wheels.ticks_per_revolution:g}, so speeds and distances will be wrong. Use --robot {profile}, "
            f"or set wheels.ticks_per_revolution to {ticks}."
        )


class Khepera4(_Khepera):
    _ir_values = 12  # the last four are the floor's
    start_motors = Request("M", ("m",))
    read_ambient = Request("O", ("o",), _ir_values)


class RosArduinoBridge(Protocol):
    terminator = "\r"
    separator = " "
    baud_rate = 57600
    speed_unit = 30.0
    read_counts = Request("e", (), 2)

    def set_speeds(self, first: int, second: int) -> Request:
        return Request(f"m {first} {second}", ("OK",))

    def read_proximity(self, channels: Sequence[int]) -> list[Request]:
        return [Request(f"a {pin}", (), 1) for pin in channels]

    def pick(self, values: Sequence[int], channels: Sequence[int]) -> list[int]:
        return list(values)


PROTOCOLS: dict[str, Protocol] = {
    "khepera2": Khepera2(),
    "khepera3": Khepera3(),
    "khepera4": Khepera4(),
    "ros_arduino_bridge": RosArduinoBridge(),
}
