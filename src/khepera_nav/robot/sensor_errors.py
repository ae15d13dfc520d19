"""How a sensor falls short of its curve. Only a simulator reads this: the robot does not know it."""

from typing import Any

from khepera_nav.inputs.schema import Number, Strict, validator

MAX_LATENCY = 5.0

_RANGES = {
    "rate": (0.1, 10_000, " Hz"),
    "latency": (0, MAX_LATENCY, " s"),
    "gain": (0, 10, ""),
    "gain_spread": (0, 1, ""),
    "bias": (-65535, 65535, " counts"),
    "bias_spread": (0, 65535, " counts"),
    "random_walk": (0, 65535, " counts/√s"),
    "noise": (0, 65535, " counts"),
    "dropouts": (0, 1, ""),
    "outliers": (0, 1, ""),
}


class SensorErrors(Strict):
    """What is left out is as the ring has it, or else perfect."""

    rate: Number | None = None
    latency: Number | None = None
    gain: Number | None = None
    gain_spread: Number | None = None
    bias: Number | None = None
    bias_spread: Number | None = None
    random_walk: Number | None = None
    noise: Number | None = None
    dropouts: Number | None = None
    outliers: Number | None = None

    @validator("*")
    def _is_in_range(cls, value: float | None, field: Any) -> float | None:
        low, high, unit = _RANGES[field.name]
        if value is not None and not low <= value <= high:
            raise ValueError(f"must be from {low:g} to {high:g}{unit}, but is {value:g}")
        return value


def merged(ring: SensorErrors | None, own: SensorErrors | None) -> SensorErrors:
    given = [errors.dict(exclude_none=True) for errors in (ring, own) if errors]
    return SensorErrors(**{name: value for values in given for name, value in values.items()})
