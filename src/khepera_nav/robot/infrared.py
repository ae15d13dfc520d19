"""The ring of infrared sensors: where each one is, and what it reads at a distance."""

from typing import Any

from khepera_nav.geometry import Vector
from khepera_nav.inputs.schema import PartError, Positive, Strict, Whole, root_validator, validator, within
from khepera_nav.robot.beam import Beam
from khepera_nav.robot.mount import Mount, checked_mounts
from khepera_nav.robot.response import CERTAIN_SIGMAS, LEAST_NOISE, Curve, Response
from khepera_nav.robot.sensor_errors import SensorErrors


class Sensor(Mount):
    # Where one sensor differs from the ring:
    curve: Curve | None = None
    max_range: Positive | None = None
    noise: Positive | None = None


class IrRing(Strict):
    min_range: Positive
    max_range: Positive
    max_value: Whole
    noise: Positive = 4.0
    height: Positive = 0.02
    curve: Curve
    sensors: list[Sensor]
    beam: Beam | None = None
    errors: SensorErrors | None = None

    _distance_range = within(0.0001, 5, "m", "min_range", "max_range", "height")
    _fits_mono16 = within(1, 65535, "counts", "max_value")
    _covers_rounding = within(LEAST_NOISE, 65535, "counts", "noise")

    @validator("sensors", pre=True)
    def _have_distinct_names(cls, given: Any) -> list[Sensor]:
        return checked_mounts(given, Sensor.validate)

    @root_validator(skip_on_failure=True)
    def _can_see(cls, values: dict[str, object]) -> dict[str, object]:
        ring = cls.construct(None, **values)
        if ring.min_range >= ring.max_range:
            raise ValueError("min_range must be less than max_range")
        for index, (sensor, response) in enumerate(zip(ring.sensors, ring.responses)):
            place: list[str | int] = ["sensors", index]
            if not ring.min_range < response.max_range <= ring.max_range:
                raise PartError([*place, "max_range"], "must lie between the ring's min_range and max_range")
            if response.noise < LEAST_NOISE:
                raise PartError([*place, "noise"], f"must be at least {LEAST_NOISE} counts")
            if min(response.reading_at(0.0), ring.max_value) <= response.threshold(CERTAIN_SIGMAS):
                is_own = sensor.curve or sensor.max_range or sensor.noise
                raise PartError(place if is_own else [], "the curve never rises above the noise")
        return values

    @property
    def responses(self) -> list[Response]:
        """Each sensor's, in order."""
        return [
            Response(own.curve or self.curve, self.min_range, own.max_range or self.max_range, own.noise or self.noise)
            for own in self.sensors
        ]

    @property
    def reach(self) -> float:
        """The distance within which every sensor is sure to see an obstacle."""
        return min(response.reach for response in self.responses)

    @property
    def rays(self) -> list[tuple[Vector, Vector]]:
        """Each sensor's origin and direction in the robot's frame."""
        return [(sensor.origin, sensor.direction) for sensor in self.sensors]
