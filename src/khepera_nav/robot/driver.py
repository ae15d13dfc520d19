"""A profile's `driver` section: how to talk to the robot over a serial line, and how it is wired."""

from typing import Any, NamedTuple

from khepera_nav.inputs.errors import unknown_name
from khepera_nav.inputs.schema import Number, Strict, Truth, checked_list, validator, whole, within
from khepera_nav.robot.mount import MAX_SENSORS

IR_CHANNEL_COUNTS = {"khepera2": 8, "khepera3": 9, "khepera4": 8, "ros_arduino_bridge": 256}
"""By protocol. A Khepera's floor sensors do not count."""


class Wiring(NamedTuple):
    """Between the firmware's two channels and the robot's left and right wheel."""

    is_swapped: bool = False
    is_left_reversed: bool = False
    is_right_reversed: bool = False

    def to_channels(self, left: int, right: int) -> tuple[int, int]:
        left, right = self._signed(left, right)
        return (right, left) if self.is_swapped else (left, right)

    def to_wheels(self, first: int, second: int) -> tuple[int, int]:
        return self._signed(second, first) if self.is_swapped else self._signed(first, second)

    def _signed(self, left: int, right: int) -> tuple[int, int]:
        return -left if self.is_left_reversed else left, -right if self.is_right_reversed else right


class Driver(Strict):
    protocol: str
    baud_rate: int | None = None
    min_speed: Number = 0.0
    ir_channels: list[Any] | None = None
    swap_motors: Truth = False
    reverse_left_motor: Truth = False
    reverse_right_motor: Truth = False
    swap_encoders: Truth = False
    reverse_left_encoder: Truth = False
    reverse_right_encoder: Truth = False

    _speed_range = within(0, 1, "m/s", "min_speed")

    @validator("protocol")
    def _is_known(cls, protocol: str) -> str:
        if protocol not in IR_CHANNEL_COUNTS:
            raise ValueError(unknown_name("protocol", protocol, IR_CHANNEL_COUNTS))
        return protocol

    @validator("baud_rate", pre=True)
    def _is_a_baud_rate(cls, given: Any) -> int | None:
        if given is not None and whole(given) < 1200:
            raise ValueError(f"must be at least 1200, but is {given}")
        return None if given is None else whole(given)

    @validator("ir_channels", pre=True)
    def _are_channels(cls, given: Any) -> list[int] | None:
        return None if given is None else checked_list(given, whole, "channels", MAX_SENSORS)

    @property
    def motors(self) -> Wiring:
        return Wiring(self.swap_motors, self.reverse_left_motor, self.reverse_right_motor)

    @property
    def encoders(self) -> Wiring:
        return Wiring(self.swap_encoders, self.reverse_left_encoder, self.reverse_right_encoder)

    def channels_of(self, sensor_count: int) -> list[int]:
        """Where each sensor is read: its place in a Khepera's reply, or an Arduino's analogue pin."""
        channels = list(range(sensor_count)) if self.ir_channels is None else self.ir_channels
        if len(channels) != sensor_count:
            raise ValueError(f"ir_channels needs one for each of the {sensor_count} sensors, but has {len(channels)}")
        count = IR_CHANNEL_COUNTS[self.protocol]
        for channel in channels:
            if not 0 <= channel < count:
                raise ValueError(f"{self.protocol} has the IR channels 0 to {count - 1}, but a sensor is on {channel}")
            if channels.count(channel) > 1:
                raise ValueError(f"ir_channels has {channel} twice")
        return channels
