"""The driver's loop: read the robot every period, pass commands on, and stop it on any doubt."""

from collections.abc import Callable
from math import inf
from threading import Event, Thread
from time import monotonic
from typing import NamedTuple

from khepera_nav.control.wheel_limiter import SILENCE_TIMEOUT
from khepera_nav.drivers.counters import Counters
from khepera_nav.drivers.line import PortLostError, Reply
from khepera_nav.drivers.protocols import ReplyError
from khepera_nav.drivers.serial_robot import BOOT_TIME, REPLY_TIMEOUT, SerialRobot
from khepera_nav.drivers.speeds import SpeedSteps
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import RobotProfile

_ZERO = WheelRates()
_RETRY_PAUSE = 0.1
_LOST_AFTER = 1.0
_REOPEN_AFTER = 5.0  # a radio or network link can die without a sign
_VERSION_TRIES = 3


class DriverParameters(Parameters):
    port: str = parameter("", "The robot's serial device, or a pyserial URL", fixed=True)
    command_timeout: float = parameter(
        SILENCE_TIMEOUT, "The wheels stop when commands fall silent for this long", unit="s", range=(0.02, 5)
    )
    reply_timeout: float = parameter(
        REPLY_TIMEOUT, "A reply that is later than this counts as lost", unit="s", range=(0.01, 0.5), fixed=True
    )


class Sample(NamedTuple):
    counts: Reply
    proximity: Reply
    ambient: Reply | None


class DriverLoop:
    """It has a thread of its own, so that the wheels stop even if its owner hangs."""

    def __init__(
        self,
        profile: RobotProfile,
        params: DriverParameters,
        on_sample: Callable[[Sample], None],
        warn: Callable[[str, str], None],
    ) -> None:
        """`warn` gets a subject and a text. Both callbacks are called from the loop's thread."""
        self.wants_ambient = False
        self.failure: BaseException | None = None
        """What ended the loop, after which the robot was stopped."""
        self._params, self._on_sample, self._warn = params, on_sample, warn
        self._robot = robot = SerialRobot(profile, params.port, params.reply_timeout)
        self._steps = SpeedSteps(profile.wheels, robot.protocol.speed_unit, robot.driver.min_speed)
        self._counters = Counters(profile.wheels)
        self._command = _ZERO, -inf
        self._sent = _ZERO
        self._news, self._ending = Event(), Event()
        self._has_answered = self._is_lost = False
        self._was_cut_off = True
        self._version_tries = _VERSION_TRIES
        self._sampled_at = self._opened_at = monotonic()
        self._thread = Thread(target=self._run, name="serial", daemon=True)

    def start(self) -> None:
        self._robot.line.open()
        self._thread.start()

    def command(self, rates: WheelRates) -> None:
        self._command = rates, monotonic()
        self._news.set()

    def stop(self) -> None:
        self._ending.set()
        self._news.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            while not self._ending.is_set():
                try:
                    self._greet()
                    self._drive()
                except (ReplyError, InputError) as fault:
                    self._on_fault(fault)
        except BaseException as error:
            self.failure = error
        finally:
            if not self._robot.stop_and_close() and self._has_answered:
                self._warn("stop", self._robot.unconfirmed_stop)

    def _greet(self) -> None:
        self._robot.line.open()
        self._robot.greet()
        self._has_answered, self._sent = True, _ZERO
        self._counters.note_command(monotonic(), [0.0, 0.0])
        if self._version_tries:
            self._check_firmware()

    def _check_firmware(self) -> None:
        self._version_tries -= 1  # a robot that does not tell its version may still drive
        try:
            warning = self._robot.firmware_warning()
        except ReplyError as fault:
            if not self._version_tries:
                self._warn("firmware", f"the firmware's version is not known, and may not fit the profile: {fault}")
            raise
        self._version_tries = 0
        if warning:
            self._warn("firmware", warning)

    def _drive(self) -> None:
        """Until the end, a fault or a restart."""
        due = monotonic()
        while not self._ending.is_set() and self._sample():
            due = max(due + self._robot.profile.period, monotonic())
            self._pass_commands_until(due)

    def _sample(self) -> bool:
        """False after a restart."""
        robot = self._robot
        ambient = robot.read_ambient() if self.wants_ambient else None
        proximity = robot.read_proximity()
        self._stop_if_asked()
        counts = robot.read_counts()  # last, since an Arduino's bare numbers are known to be in step only by this
        if not self._counters.expects(counts.taken_at, counts.values):
            counts = robot.read_counts()  # the protocols have no checksum
        has_restarted = self._counters.update(counts.taken_at, counts.values, was_cut_off=self._was_cut_off)
        if has_restarted:
            self._warn("restart", "the robot has restarted, or its counters were reset; the pose is kept")
        if self._is_lost:
            self._warn("back", f"the robot on {robot.line.name} answers now")
        self._sampled_at, self._was_cut_off, self._is_lost = monotonic(), False, False
        self._on_sample(Sample(Reply(self._counters.counts, counts.taken_at), proximity, ambient))
        return not has_restarted

    def _pass_commands_until(self, due: float) -> None:
        """Speeds go out once a period, as soon as there are new ones, so that no flood can crowd out the readings."""
        self._news.clear()
        self._stop_if_asked()
        self._wait_for_news(due)
        self._send(self._wanted())
        while monotonic() < due and not self._ending.is_set():
            self._wait_for_news(due)
            self._stop_if_asked()

    def _wait_for_news(self, until: float) -> None:
        if self._sent != _ZERO:
            until = min(until, self._command[1] + self._params.command_timeout)
        self._news.wait(until - monotonic())
        self._news.clear()

    def _wanted(self) -> WheelRates:
        rates, given_at = self._command
        is_fresh = monotonic() - given_at < self._params.command_timeout
        return rates if is_fresh and not self._ending.is_set() else _ZERO

    def _stop_if_asked(self) -> None:
        if self._sent != _ZERO == self._wanted():
            self._send(_ZERO)

    def _send(self, rates: WheelRates) -> None:
        speeds, self._sent = self._steps.next(rates), rates
        self._counters.note_command(monotonic(), [speed * self._robot.protocol.speed_unit for speed in speeds])
        self._robot.set_speeds(*speeds)

    def _on_fault(self, fault: Exception) -> None:
        robot, now = self._robot, monotonic()
        is_repeat, self._was_cut_off = self._was_cut_off, True
        if now - self._sampled_at > (_LOST_AFTER if self._has_answered else BOOT_TIME):
            if not self._is_lost:
                self._is_lost, self._version_tries = True, _VERSION_TRIES  # another robot may come back
                danger = " It may be driving on at its last speed." if self._sent != _ZERO else ""
                name = robot.line.name  # with which an InputError begins
                cause = str(fault) if isinstance(fault, InputError) else f"{name}: {fault}. {robot.silence_advice}"
                self._warn("lost", f"no robot on {cause}{danger} Still trying.")
        elif not is_repeat:
            self._warn("reply", f"{fault}; stopping the wheels until the line is in order")
        if now - max(self._sampled_at, self._opened_at) > _REOPEN_AFTER:
            self._opened_at = now
            robot.line.close()
        if isinstance(fault, PortLostError | InputError):
            self._ending.wait(_RETRY_PAUSE)
