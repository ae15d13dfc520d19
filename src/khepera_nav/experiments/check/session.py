"""The steps of a check, between the robot and the person beside it."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import median_low
from time import monotonic, sleep
from typing import Protocol, TypeVar

from khepera_nav.drivers.curves import bundled_curve_warning
from khepera_nav.drivers.line import PortLostError
from khepera_nav.drivers.protocols import ReplyError
from khepera_nav.drivers.serial_robot import BOOT_TIME, SerialRobot
from khepera_nav.experiments.check.sensors import has_felt_a_hand, sensor_faults
from khepera_nav.experiments.check.wheels import SIDES, Nudge, Turn, wheel_faults
from khepera_nav.inputs.errors import RunError
from khepera_nav.robot.kinematics import wrap_count

T = TypeVar("T")

HAND_TIME = 30.0
_RESTING_SAMPLES = 12
_NUDGE_SPEED = 0.05
_NUDGE_TIME = 0.6
_COASTING_TIME = 0.2


class Person(Protocol):
    def tell(self, text: str) -> None: ...

    def allows_moving(self, travel: float) -> bool: ...

    def saw(self) -> Turn | None:
        """Which wheel has just turned, and which way."""

    def lends_a_hand(self) -> bool: ...


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    has_moved: bool = False


class Check:
    def __init__(self, robot: SerialRobot, person: Person) -> None:
        self._robot, self._profile, self._person = robot, robot.profile, person
        self._speed = max(min(_NUDGE_SPEED, self._profile.wheels.top_speed / 2), robot.driver.min_speed)

    def run(self) -> Findings:
        """However it ends, the robot is left standing."""
        robot = self._robot
        robot.line.open()
        has_answered = False
        try:
            self._patiently(robot.greet)
            has_answered = True
            self._person.tell(f"A robot answers on {robot.line.name} in the {robot.driver.protocol} protocol.")
            return self._examine()
        except ReplyError as error:
            raise RunError(f"{robot.line.name}: {error}. {robot.silence_advice}") from None
        finally:
            if not robot.stop_and_close() and has_answered:
                self._person.tell(f"warning: {robot.unconfirmed_stop}")

    def _examine(self) -> Findings:
        robot, person, found = self._robot, self._person, Findings()
        try:
            found.faults += filter(None, [robot.firmware_warning()])
        except ReplyError as error:
            found.notes.append(f"the firmware's version is not known: {error}.")
        at_rest = list(zip(*(self._read_ring() for _ in range(_RESTING_SAMPLES))))
        readings = (f"{sensor.name} {median_low(values)}" for sensor, values in zip(self._profile.ir.sensors, at_rest))
        person.tell(f"Its sensors read: {', '.join(readings)}.")

        found.has_moved = person.allows_moving(self._speed * _NUDGE_TIME)
        if found.has_moved:
            nudges = [self._nudge(side) for side in range(len(SIDES))]
            found.faults += wheel_faults(nudges, robot.driver)
            if not all(nudge.seen for nudge in nudges):
                found.notes.append(
                    "nobody said what the wheels did, so a fault of motor and encoder alike stays hidden."
                )
        else:
            found.notes.append("nothing was moved, so the wheels and encoders are not checked.")

        felt = self._follow_a_hand(at_rest) if person.lends_a_hand() else set()
        found.faults += sensor_faults(self._profile, at_rest, felt)
        if not felt:
            found.notes.append("no sensor felt a hand, so one that is blind but not silent stays hidden.")
        found.notes += filter(None, [bundled_curve_warning(self._profile)])
        return found

    def _nudge(self, side: int) -> Nudge:
        robot, wheels = self._robot, self._profile.wheels
        units = max(1, round(self._speed / wheels.radius / wheels.tick_angle / robot.protocol.speed_unit))
        before = self._patiently(robot.read_counts).values
        began = monotonic()
        robot.set_speeds(*(units * (each == side) for each in range(len(SIDES))))
        sleep(_NUDGE_TIME)
        robot.set_speeds(0, 0)
        asked = units * robot.protocol.speed_unit * (monotonic() - began)
        sleep(_COASTING_TIME)
        after = self._patiently(robot.read_counts).values
        shares = [wrap_count(end - start, wheels.counter_bits) / asked for start, end in zip(before, after)]
        return Nudge(side, shares, self._person.saw())

    def _follow_a_hand(self, at_rest: list[tuple[int, ...]]) -> set[int]:
        ring, felt, deadline = self._profile.ir, set[int](), monotonic() + HAND_TIME
        lately = deque((self._read_ring() for _ in range(2)), maxlen=3)
        while len(felt) < len(ring.sensors) and monotonic() < deadline:
            lately.append(self._read_ring())
            for index, (response, values) in enumerate(zip(ring.responses, zip(*lately))):
                if index not in felt and has_felt_a_hand(response, at_rest[index], values):
                    felt.add(index)
                    self._person.tell(f"  {ring.sensors[index].name} feels it")
        return felt

    def _read_ring(self) -> list[int]:
        sleep(0.025)  # a Khepera's sensors hold their value for 20 ms
        return self._patiently(self._robot.read_proximity).values

    def _patiently(self, exchange: Callable[[], T]) -> T:
        deadline = monotonic() + BOOT_TIME
        while True:
            try:
                return exchange()
            except ReplyError as error:
                if isinstance(error, PortLostError) or monotonic() > deadline:
                    raise
                self._robot.line.tell(self._robot.protocol.set_speeds(0, 0))
