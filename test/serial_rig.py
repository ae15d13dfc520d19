"""The driver's loop against an emulator, without ROS."""

import time
from contextlib import contextmanager

from khepera_nav.drivers.loop import DriverLoop, DriverParameters
from khepera_nav.robot.kinematics import WheelRates


def with_driver(robot, **changes):
    return robot.copy(update={"driver": robot.driver.copy(update=changes)})


class Driving:
    def __init__(self, robot, port, **parameters):
        self.samples, self.warnings = [], []
        self.on_sample = self.samples.append
        self.loop = DriverLoop(
            robot,
            DriverParameters(port=port, **parameters),
            lambda sample: self.on_sample(sample),
            lambda _, text: self.warnings.append(text),
        )

    @property
    def counts(self):
        return self.samples[-1].counts.values

    def until(self, condition, rates=None):
        """Keeps commanding those rates meanwhile, if any."""
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, f"timed out, after the warnings {self.warnings}"
            if rates:
                self.loop.command(WheelRates(*rates))
            time.sleep(0.01)

    def for_samples(self, count, rates=None):
        enough = len(self.samples) + count
        self.until(lambda: len(self.samples) >= enough, rates)

    def has_warned(self, words):
        return any(words in warning for warning in self.warnings)


@contextmanager
def driving(emulator, robot=None, port=None, **parameters):
    rig = Driving(robot or emulator.robot, port or emulator.port, **parameters)
    rig.loop.start()
    try:
        yield rig
    finally:
        rig.loop.stop()
