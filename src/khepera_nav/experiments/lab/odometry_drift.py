"""Many robots drive one route blind, and end around where their odometry says that they are."""

from collections.abc import Iterator
from math import ceil, nan, pi, sqrt
from random import Random

import numpy as np

from khepera_nav.estimation.odometry import Odometry
from khepera_nav.experiments.lab.base import OPEN_FLOOR, Lab
from khepera_nav.geometry import Floats
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.report.lab_blocks import Block, Data, Equation, Finding, Heading, Measure, Table
from khepera_nav.report.lab_charts.drift import (
    CHI_SQUARED_95,
    Belief,
    draw_clouds,
    draw_distribution,
    draw_route,
    draw_spread,
)
from khepera_nav.report.lab_charts.lines import draw_lines
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.noise import Noise
from khepera_nav.sim.simulator import Simulator

_MOST_STEPS = 1_000_000


class DriftParameters(Parameters):
    runs: int = parameter(1000, "Robots in the cloud", range=(40, 5000))
    legs: int = parameter(4, "Straight legs, with a left turn between; 4 make a square", range=(1, 12))
    leg_length: float = parameter(0.8, "The length of each", unit="m", range=(0.1, 20), scale="speed")
    slip: float = parameter(0.01, "Standard deviation of the factor on a wheel's travel in a step", range=(0.001, 0.3))
    left_wheel_error: float = parameter(0.003, "The share by which the left wheel is too large", range=(-0.05, 0.05))
    wheel_base_error: float = parameter(0.01, "The share by which the wheel base is too wide", range=(-0.1, 0.1))


class OdometryDriftLab(Lab):
    title = "Odometry drift"
    question = "How far wrong does dead reckoning go, and does its covariance know?"
    Parameters = DriftParameters
    is_random = True
    params: DriftParameters

    def __init__(self, robot: RobotProfile, params: DriftParameters, seed: int) -> None:
        # Wheels that obey at once, so that each step's travel is known; and no time spent on what the IR would see.
        plain_ir = robot.ir.copy(update={"beam": None, "errors": None})
        super().__init__(robot.copy(update={"dynamics": None, "ir": plain_ir}), params, seed)
        self._seeds = Random(seed)
        stride = 0.8 * min(robot.wheels.radii) * robot.wheels.max_rate * robot.period
        quarter_turn = pi / 4 * robot.wheels.base
        straight, turning = max(ceil(params.leg_length / stride), 2), ceil(quarter_turn / stride)
        self._leg_ends = [leg * (straight + turning) + straight - 1 for leg in range(params.legs)]
        if (steps := params.runs * (self._leg_ends[-1] + 1)) > _MOST_STEPS:
            raise InputError(
                f"runs, legs and leg_length come to {steps} steps, beyond the limit of {_MOST_STEPS}; lower one"
            )
        ahead, around = params.leg_length / straight, quarter_turn / turning
        self._travels = (([(-around, around)] * turning + [(ahead, ahead)] * straight) * params.legs)[turning:]
        (left_radius, right_radius), rate = robot.wheels.radii, robot.control_rate
        self._commands = [WheelRates(rate * a / left_radius, rate * b / right_radius) for a, b in self._travels]

    def run(self) -> Iterator[Block]:
        yield from _theory()
        belief = self._reckon()
        yield Heading("Random error: the cloud against the ellipse")
        errors = self._errors(belief, Noise(slip=self.params.slip), self.params.runs)
        yield from self._random_error(belief, errors)
        yield Heading("Systematic against random error")
        yield from self._systematic_error(belief, errors)

    def _reckon(self) -> Belief:
        simulator, odometry = Simulator(OPEN_FLOOR, self.robot), Odometry(self.robot.wheels)
        odometry.update(simulator.time, 0, 0)
        poses, covariances = [], []
        for rates, (_, travel) in zip(self._commands, self._travels):
            simulator.step(rates)
            odometry.params.wheel_variance = self.params.slip**2 * travel
            if ticks := simulator.readings.ticks:
                odometry.update(simulator.time, *ticks)
            poses.append(odometry.pose)
            covariances.append(odometry.covariance)
        matrices = np.array(covariances)[:, [[0, 1, 2], [1, 3, 4], [2, 4, 5]]]
        return Belief(np.array(poses), matrices, np.cumsum([travel for _, travel in self._travels]))

    def _errors(self, belief: Belief, noise: Noise, runs: int) -> Floats:
        """The true pose less the believed one, by robot and step."""
        poses = np.empty((runs, len(self._commands), 3))
        for run in poses:
            simulator, path = Simulator(OPEN_FLOOR, self.robot, noise, self._seeds.getrandbits(32)), []
            for rates in self._commands:
                simulator.step(rates)
                path.append(simulator.pose)
            run[:] = path
        errors: Floats = poses - belief.poses
        errors[..., 2] = np.unwrap(errors[..., 2])
        return errors

    def _random_error(self, belief: Belief, errors: Floats) -> Iterator[Block]:
        params, ends = self.params, self._leg_ends
        distances = [_mahalanobis_squared(errors[:, end], belief.covariances[end]) for end in ends]
        shares = [float(np.mean(squares <= CHI_SQUARED_95)) for squares in distances]
        yield (
            f"{params.runs} simulated robots get the same wheel commands, for {params.legs} × {params.leg_length:g} m. "
            f"In each step, each wheel's travel is multiplied by N(1, {params.slip:g}) after the encoders have counted "
            "it. All the robots therefore believe in the same path and the same covariance."
        )
        yield draw_route(belief, errors, ends)
        yield draw_clouds(
            belief.covariances[-1], {"slip": errors[:, -1]}, "The errors at the end. The cross is their mean."
        )
        yield draw_spread(belief, _rms(errors))
        yield draw_distribution(distances[-1])
        header = ["after leg", "RMS error (mm)", "predicted (mm)", "heading (°)", "predicted (°)", "inside the ellipse"]
        rows = []
        for leg, (end, share) in enumerate(zip(ends, shares), 1):
            (x, y, theta), (xx, yy, tt) = _rms(errors[:, end]), belief.covariances[end].diagonal()
            figures = 1000 * np.hypot(x, y), 1000 * sqrt(xx + yy), np.degrees(theta), np.degrees(sqrt(tt))
            rows.append([str(leg), *(f"{figure:.2f}" for figure in figures), f"{share:.1%}"])
        yield Table(header, rows)
        share, margin = shares[-1], 3 * sqrt(0.95 * 0.05 / params.runs)
        verdict = (
            "so the covariance describes the cloud"
            if abs(share - 0.95) <= margin
            else "so the linearised covariance does not describe this cloud"
        )
        yield Finding(
            f"With slip alone, {share:.1%} of {params.runs} robots end inside the 95% ellipse. Chance allows 95 ± "
            f"{100 * margin:.1f}% (three standard errors), {verdict}."
        )
        yield Measure("share_inside_ellipse", "Inside the 95% ellipse", share, "%")
        yield Measure("random_error_m", "RMS error from slip", float(np.hypot(*_rms(errors[:, -1])[:2])), "mm")
        yield Measure("predicted_error_m", "Predicted RMS error", sqrt(np.trace(belief.covariances[-1, :2, :2])), "mm")

    def _systematic_error(self, belief: Belief, slipped: Floats) -> Iterator[Block]:
        params, covariance = self.params, belief.covariances[-1]
        wheel_error, base_error = params.left_wheel_error, params.wheel_base_error
        wheel = self._errors(belief, Noise(left_wheel_error=wheel_error), 1)[0]
        base = self._errors(belief, Noise(wheel_base_error=base_error), 1)[0]
        faults = Noise(slip=params.slip, left_wheel_error=wheel_error, wheel_base_error=base_error)
        worn = self._errors(belief, faults, params.runs // 4)[:, -1]
        yield (
            f"Now the left wheel is off by $e_L$ = {wheel_error:+.2%} and the wheel base by $e_w$ = {base_error:+.2%}, "
            "unknown to the robot. Slip adds up as a random walk, but these faults err the same way in every step. "
            r"After rolling a distance $d$ and turning by $\Theta$, the errors of heading are"
        )
        yield Equation(r"\sigma_\theta = \dfrac{\sqrt{2kd}}{w}", note="slip")
        yield Equation(r"\delta\theta \approx -\dfrac{e_L\,d}{w} - e_w\,\Theta", note="wheel and base")
        causes = {
            "slip (RMS)": _rms(slipped)[:, 2],
            "left wheel": np.abs(wheel[:, 2]),
            "wheel base": np.abs(base[:, 2]),
        }
        clouds = {"slip": slipped[:, -1], "slip, wheel and base": worn}
        yield draw_lines(
            "Each cause alone. The wheel base matters only in turns.",
            {cause: (belief.rolled, np.degrees(errors)) for cause, errors in causes.items()},
            xlabel="distance rolled (m)",
            ylabel="size of the heading's error (°)",
            height=4.2,
        )
        yield draw_clouds(covariance, clouds, "The end of the route with and without the faults. A cross is a mean.")

        share = float(np.mean(_mahalanobis_squared(worn, covariance) <= CHI_SQUARED_95))
        bias, chance = (float(np.hypot(*cloud.mean(axis=0)[:2])) for cloud in (worn, slipped[:, -1]))
        slip_power, wheel_power = (_power(belief.rolled, causes[cause]) for cause in ("slip (RMS)", "left wheel"))
        of_wheel = f", and that from the wrong wheel with the power {wheel_power:.2f} (in theory 1)" * bool(wheel_error)
        yield Finding(
            f"The heading's error from slip grows with the power {slip_power:.2f} of the distance (in theory 0.5)"
            f"{of_wheel}."
        )
        yield Finding(
            f"With the wrong wheel and base, the mean of {len(worn)} robots ends {1000 * bias:.1f} mm from the "
            f"estimate, against {1000 * chance:.1f} mm for slip alone, and {share:.1%} end inside the ellipse. The "
            "covariance has no term for a systematic error: that takes calibration."
        )
        yield Measure("systematic_error_m", "Mean error with the faults", bias, "mm")
        yield Measure("share_inside_ellipse_with_faults", "Inside, with the faults", share, "%")
        yield from _data(belief, slipped, worn, wheel, base)


def _theory() -> Iterator[Block]:
    yield Heading("The model")
    yield "Wheels that are $w$ apart and travel $s_L$ and $s_R$ in a step move the robot along the chord $c$ of an arc:"
    yield Equation(
        r"\Delta s = \dfrac{s_L + s_R}{2},\quad \Delta\theta = \dfrac{s_R - s_L}{w},",
        r"c = \Delta s\,\dfrac{\sin(\Delta\theta/2)}{\Delta\theta/2}",
    )
    yield Equation(
        r"x_{n+1} = x_n + c\,\cos(\theta_n + \Delta\theta/2),",
        r"y_{n+1} = y_n + c\,\sin(\theta_n + \Delta\theta/2),",
        r"\theta_{n+1} = \theta_n + \Delta\theta",
    )
    yield (
        "Odometry carries the pose's covariance $P$ through that step, with its Jacobians $F$ by the pose and $G$ by "
        r"the two travels. A wheel gains the variance $k$ for each metre; a slip of $\sigma$ on steps of length $s$ "
        r"makes $k = \sigma^2 |s|$."
    )
    yield Equation(r"P_{n+1} = F\,P_n\,F^{\mathrm{T}} + G", [["k\\,|s_L|", "0"], ["0", "k\\,|s_R|"]], r"G^{\mathrm{T}}")
    yield r"If the position's error $\mathbf{e}$ is Gaussian, 95% of the robots lie within the ellipse"
    yield Equation(r"m^2 = \mathbf{e}^{\mathrm{T}} P_{xy}^{-1}\,\mathbf{e} \leq -2\,\ln\,0.05 = 5.99")


def _data(belief: Belief, slipped: Floats, worn: Floats, wheel: Floats, base: Floats) -> Iterator[Data]:
    covariance = belief.covariances[-1]
    yield Data(
        "cloud.csv",
        "A row a robot: its true final pose less the estimate.",
        ["case", "x_error", "y_error", "theta_error", "mahalanobis_squared"],
        [
            (case, *error, square)
            for case, cloud in (("slip", slipped[:, -1]), ("faults", worn))
            for error, square in zip(cloud, _mahalanobis_squared(cloud, covariance))
        ],
    )
    sources = "predicted_sd", "slip_rms", "wheel_error", "base_error"
    predicted = np.sqrt(belief.covariances.diagonal(axis1=1, axis2=2))
    yield Data(
        "growth.csv",
        "A row a step: the estimate, its predicted spread, and the error from each cause.",
        ["rolled", "x", "y", "theta", *(f"{axis}_{source}" for source in sources for axis in ("x", "y", "theta"))],
        np.column_stack([belief.rolled, belief.poses, predicted, _rms(slipped), wheel, base]),
    )


def _rms(errors: Floats) -> Floats:
    """Over the robots."""
    spread: Floats = np.sqrt(np.mean(errors**2, axis=0))
    return spread


def _mahalanobis_squared(errors: Floats, covariance: Floats) -> Floats:
    squares: Floats = np.einsum("ri,ij,rj->r", errors[:, :2], np.linalg.pinv(covariance[:2, :2]), errors[:, :2])
    return squares


def _power(distances: Floats, errors: Floats) -> float:
    """The slope on logarithmic axes, without the start, where the rounding of the ticks matters most."""
    kept = (distances >= distances[-1] / 8) & (errors > 0)
    return float(np.polyfit(np.log(distances[kept]), np.log(errors[kept]), 1)[0]) if kept.sum() > 1 else nan
