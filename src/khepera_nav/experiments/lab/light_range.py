"""Calibrating a light sensor as a range finder."""

from collections.abc import Iterator
from math import inf, nan, pi

import numpy as np

from khepera_nav.experiments.lab.base import Lab
from khepera_nav.experiments.lab.light_bench import LightBench, LightParameters
from khepera_nav.geometry import Floats
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.parameters import parameter
from khepera_nav.report.lab_blocks import Block, Data, Equation, Finding, Heading, Measure, Table
from khepera_nav.report.lab_charts.lines import draw_samples
from khepera_nav.robot.light import LightRange
from khepera_nav.robot.profile import RobotProfile

_UNSATURATED = 0.8  # of the light that saturates a sensor; the margin is for one whose gain is off


class RangeParameters(LightParameters):
    step: float = parameter(0.02, "The lamp is moved by this much", unit="m", range=(0.001, 0.5))
    steps: int = parameter(5, "Steps either side of `distance`", range=(1, 50))


class LightRangeLab(Lab):
    title = "Range from light"
    question = "How does a light sensor's reading change with distance, and how well does it give a lamp's range?"
    Parameters = RangeParameters
    is_random = True
    params: RangeParameters

    def __init__(self, robot: RobotProfile, params: RangeParameters, seed: int) -> None:
        super().__init__(robot, params, seed)
        self._bench = LightBench(robot, params, seed)
        self._distances: Floats = params.distance + params.step * np.arange(-params.steps, params.steps + 1.0)
        if self._distances[0] < 0.001:
            raise InputError(f"steps: {params.steps} of {params.step:g} m from {params.distance:g} m reach the sensor")
        lights = params.intensity / self._distances**2
        self._is_fitted = lights < _UNSATURATED
        if self._is_fitted.sum() < 3:
            raise InputError(
                "intensity: the lamp saturates the sensor at nearly every distance; dim it, or move it away"
            )
        self._bench.require_visible(lights[self._is_fitted][0])

    def run(self) -> Iterator[Block]:
        yield from self._bench.theory()
        yield (
            "On the axis and short of saturation, the reading is a line in $1/d^2$. Fitting that line gives the range:"
        )
        yield Equation(
            r"z = z_0 + \dfrac{K}{d^2},", r"\hat{d} = \sqrt{\dfrac{K}{z - z_0}},", r"V_0 = \dfrac{K}{z_1 - z_0}"
        )
        raw = np.array([self._bench.read(distance) for distance in self._distances.tolist()])
        fit = LightRange.fit(
            self._distances[self._is_fitted].tolist(), np.median(raw, axis=1)[self._is_fitted].tolist()
        )
        yield Heading("The fit")
        yield from self._calibration(raw, fit)
        yield Heading("Range from a reading")
        yield from self._trial(fit)

    def _calibration(self, raw: Floats, fit: LightRange) -> Iterator[Block]:
        params, bench, distances, fitted = self.params, self._bench, self._distances, self._is_fitted
        medians = np.median(raw, axis=1)
        left_out = f" The nearest {np.sum(~fitted)} are too close to saturation to be fitted." * (not fitted.all())
        yield (
            f"The lamp moves along the axis of the sensor {bench.mount.name}, from {1000 * distances[0]:.0f} to "
            f"{1000 * distances[-1]:.0f} mm in steps of {1000 * params.step:g} mm. Each place gets {params.samples} "
            f"readings, and the fit takes their median, which a wild one cannot move.{left_out}"
        )
        smooth = np.linspace(distances[fitted][0], distances[-1], 200)
        curve = np.array([fit.reading_at(distance) for distance in smooth.tolist()])
        yield draw_samples(
            "The readings, and the fit.",
            1000 * distances,
            raw,
            {"fit": (1000 * smooth, curve)},
            xlabel="distance d (mm)",
            ylabel="raw value z",
        )
        yield draw_samples(
            "The same against 1/d², where the inverse-square law is a line.",
            distances**-2,
            raw,
            {"fit": (smooth**-2, curve)},
            xlabel="1/d² (1/m²)",
            ylabel="raw value z",
        )
        # The fit assumes the power, so it is found apart, with the dark value read while the lamp is behind.
        lights = (medians - np.median(bench.read(params.distance, pi))) / bench.ambient.span
        lit = fitted & (lights > 0)
        power = np.polyfit(np.log(distances[lit]), np.log(lights[lit]), 1)[0] if lit.sum() > 1 else nan
        intensity = fit.strength / bench.ambient.span
        yield Finding(
            f"The fit is z = {fit.dark_value:.1f} {'−' if fit.strength < 0 else '+'} {abs(fit.strength):.4g} / d², "
            f"with d in metres. That makes the lamp's intensity {intensity:.3g} m², against a true "
            f"{params.intensity:g}. With the power left free, the light goes with the power {power:.2f} of the "
            "distance."
        )
        yield Measure("dark_value", "Fitted dark value", fit.dark_value)
        yield Measure("intensity_m2", "Fitted intensity", intensity, "m²", ".3g")
        yield Measure("distance_power", "Power of the distance", power, layout=".2f")
        rows = [(distance, value) for distance, values in zip(distances, raw) for value in values]
        yield Data("readings.csv", "A row a reading of the calibration.", ["distance", "raw"], rows)

    def _trial(self, fit: LightRange) -> Iterator[Block]:
        distances = self._distances[self._is_fitted][1:] - self.params.step / 2
        raw = np.array([self._bench.read(distance) for distance in distances.tolist()])
        ranges = np.vectorize(fit.distance_at)(raw)
        errors = ranges - distances[:, None]
        typical = np.median(np.abs(errors), axis=1)
        yield (
            "New readings are taken midway between the places that were fitted, and each alone is turned into a range."
        )
        drawn, millimetres = 1000 * np.where(ranges < inf, ranges, nan), 1000 * distances
        yield draw_samples(
            "The range from each reading.",
            millimetres,
            drawn,
            {"true": (millimetres, millimetres)},
            xlabel="true distance (mm)",
            ylabel="range (mm)",
        )
        yield draw_samples(
            "Its error. The flatter the curve of the readings, the more a count is worth.",
            millimetres,
            drawn - millimetres[:, None],
            {"_none": (millimetres, 0 * millimetres)},
            xlabel="true distance (mm)",
            ylabel="error of the range (mm)",
        )
        yield Table(
            ["distance (mm)", "median reading", "median range (mm)", "median size of the error (mm)"],
            [
                [f"{distance:.0f}", f"{np.median(values):.0f}", f"{1000 * np.median(found):.1f}", f"{1000 * error:.1f}"]
                for distance, values, found, error in zip(millimetres, raw, ranges, typical)
            ],
        )
        overall = float(np.median(np.abs(errors)))
        told = [
            f"{1000 * error:.1f} mm" if error < inf else "no range at all" for error in (overall, *typical[[0, -1]])
        ]
        yield Finding(
            f"On new readings, the median error of the range is {told[0]}: {told[1]} at {millimetres[0]:.0f} mm, and "
            f"{told[2]} at {millimetres[-1]:.0f} mm."
        )
        yield Measure("median_range_error_m", "Median error of the range", overall, "mm")
        yield Data(
            "ranges.csv",
            "A row a new reading, with the range that the fit gives.",
            ["distance", "raw", "range"],
            [
                (distance, *pair)
                for distance, values, found in zip(distances, raw, ranges)
                for pair in zip(values, found)
            ],
        )
