"""How wide a light sensor sees."""

from collections.abc import Iterator
from math import nan, pi, radians

import numpy as np

from khepera_nav.experiments.lab.base import Lab
from khepera_nav.experiments.lab.light_bench import LightBench, LightParameters
from khepera_nav.geometry import Floats, Pose
from khepera_nav.inputs.parameters import parameter
from khepera_nav.report.lab_blocks import Block, Data, Equation, Finding, Heading, Measure
from khepera_nav.report.lab_charts.beams import draw_beam, draw_ring
from khepera_nav.report.lab_charts.lines import draw_samples
from khepera_nav.robot.profile import RobotProfile

_SWEEP = 120  # degrees either side
_RING_STEP = 5


class AngleParameters(LightParameters):
    step_deg: float = parameter(1.0, "The lamp is moved by this much", unit="°", range=(0.25, 15))


class LightAngleLab(Lab):
    title = "The beam of a light sensor"
    question = "How does a light sensor's reading change with the direction of a lamp, and how wide is its beam?"
    Parameters = AngleParameters
    is_random = True
    params: AngleParameters

    def __init__(self, robot: RobotProfile, params: AngleParameters, seed: int) -> None:
        super().__init__(robot, params, seed)
        self._bench = LightBench(robot, params, seed)
        self._on_axis = params.intensity / params.distance**2
        self._bench.require_visible(self._on_axis)

    def run(self) -> Iterator[Block]:
        yield from self._bench.theory()
        yield (
            "The beam's width $W$ is the angle over which the reading is at least half as far from dark as it is on "
            "the axis. It is 120° unless the lamp saturates the sensor, which flattens the top and widens the beam."
        )
        yield Equation(r"W = 2\,\arccos\left(\dfrac{1}{2\,\max(V_0/d^2,\ 1)}\right)")
        yield Heading("The sweep")
        yield from self._sweep()
        yield Heading("All the sensors")
        yield from self._ring()

    def _sweep(self) -> Iterator[Block]:
        params, bench = self.params, self._bench
        count = int(_SWEEP / params.step_deg)
        angles = params.step_deg * np.arange(-count, count + 1.0)
        raw = np.array([bench.read(params.distance, radians(angle)) for angle in angles.tolist()])
        dark = float(np.median(raw[np.abs(angles) > 90]))
        lights = (np.median(raw, axis=1) - dark) / bench.ambient.span
        peak = float(lights[np.abs(angles) <= 5].mean())
        expected = np.clip(self._on_axis * np.cos(np.radians(angles)), 0, 1)
        right, left = (_half_angle(angles[count::side], lights[count::side] / peak) for side in (-1, 1))
        width, predicted = left - right, 2 * np.degrees(np.arccos(0.5 / max(self._on_axis, 1)))
        yield (
            f"The lamp goes round the sensor {bench.mount.name}, {1000 * params.distance:g} mm from it, in steps of "
            f"{params.step_deg:g}°. Each place gets {params.samples} readings. The dark value is read from behind, and "
            "the peak within 5° of the axis."
        )
        yield draw_samples(
            "The readings.",
            angles,
            raw,
            {"model": (angles, [bench.ambient.reading_at(light) for light in expected])},
            height=3.8,
            xlabel="angle off the axis φ (°)",
            ylabel="raw value z",
        )
        yield draw_beam(
            "The light, as a share of its peak.", angles, lights / peak, expected / expected.max(), (right, left)
        )
        departure = float(np.sqrt(np.mean((lights / peak - expected / expected.max())[np.abs(angles) < 90] ** 2)))
        saturation = " The lamp is bright enough to flatten the top." * (self._on_axis > 1)
        yield Finding(
            f"The light falls to half at {right:.1f}° and {left:+.1f}°, so the beam is {width:.1f}° wide, against "
            f"{predicted:.1f}° in theory. Its shape is off the model's by {departure:.1%} of the peak "
            f"(RMS).{saturation}"
        )
        yield Measure("beam_width_deg", "Beam width", width, "°")
        yield Measure("predicted_width_deg", "In theory", predicted, "°")
        yield Measure("beam_centre_deg", "Beam centre", (left + right) / 2, "°", "+.1f")
        yield Measure("peak_light", "Peak, of saturation", peak, "%")
        rows = [(angle, value) for angle, values in zip(angles, raw) for value in values]
        yield Data("sweep.csv", "A row a reading of the sweep.", ["angle_deg", "raw"], rows)

    def _ring(self) -> Iterator[Block]:
        bench, bearings = self._bench, np.arange(-180.0, 181, _RING_STEP)
        radius = self.params.distance + max(abs(mount.origin) for mount in bench.mounts)
        poses = [Pose(radius, 0, pi - radians(bearing)) for bearing in bearings.tolist()]
        raw = np.array([np.median(bench.read_all(pose), axis=0) for pose in poses])
        lights, names = (raw - bench.ambient.dark_value) / bench.ambient.span, [mount.name for mount in bench.mounts]
        yield (
            f"The robot turns on the spot in steps of {_RING_STEP}°, with the lamp {1000 * radius:.0f} mm from its "
            "centre."
        )
        yield draw_ring("The light on each sensor. A positive bearing is to the left.", bearings, names, lights)
        seeing = (lights[1:] >= lights.max() / 2).sum(axis=1)
        yield Finding(
            f"At least one of the {len(names)} sensors sees the lamp well, with half of the strongest light, from "
            f"{np.mean(seeing >= 1):.0%} of all directions. From {np.mean(seeing >= 2):.0%} two or more do, and their "
            "ratio tells its bearing."
        )
        yield Data(
            "ring.csv",
            "A row a bearing of the lamp: each sensor's median raw value.",
            ["bearing_deg", *(f"raw_{name}" for name in names)],
            np.column_stack([bearings, raw]),
        )


def _half_angle(angles: Floats, shares: Floats) -> float:
    """Where the share crosses a half, going out from the axis. A line through the nearby ones averages the noise."""
    last = max(int(np.count_nonzero(shares >= 0.5)) - 1, 0)  # a count is not misled by one wild reading
    near = np.abs(angles - angles[last]) <= 3 if abs(angles[1]) <= 1.5 else slice(last, last + 2)
    if len(angles[near]) < 2:
        return nan
    slope, offset = np.polyfit(angles[near], shares[near], 1)
    return float(np.clip((0.5 - offset) / (slope or 1e-9), angles[near].min(), angles[near].max()))
