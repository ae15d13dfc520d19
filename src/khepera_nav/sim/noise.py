"""The noise presets. They are chosen stress levels, not measurements."""

from dataclasses import dataclass, replace
from math import ceil

from khepera_nav.inputs.errors import InputError, unknown_name


@dataclass(frozen=True)
class Noise:
    ir_gain: float = 0.0  # standard deviation of the factor on each IR value
    ir_counts: float = 0.0  # standard deviation of what is added to it
    ir_spikes: float = 0.0  # share of IR values that are uniform over the scale
    message_loss: float = 0.0  # share of sensor messages
    latency: float = 0.0  # of the sensors, in seconds
    motor_lag: float = 0.0  # first-order time constant, in seconds
    slip: float = 0.0  # standard deviation of the factor on each wheel's travel in a step
    left_wheel_error: float = 0.0  # of its radius, as a share
    wheel_base_error: float = 0.0

    def delay_steps(self, period: float) -> int:
        """A reading is used at the first step by which it has arrived."""
        return ceil(self.latency / period - 1e-9)


_REALISTIC = Noise(
    ir_gain=0.05, ir_counts=4.0, ir_spikes=0.002, message_loss=0.02, latency=0.05, motor_lag=0.06, slip=0.0025
)
NOISE_PRESETS = {
    "none": Noise(),
    "realistic": _REALISTIC,
    "worn": replace(_REALISTIC, slip=0.01, left_wheel_error=0.003, wheel_base_error=0.01),
}


def noise_preset(name: str) -> Noise:
    if name not in NOISE_PRESETS:
        raise InputError(unknown_name("noise preset", name, NOISE_PRESETS))
    return NOISE_PRESETS[name]
