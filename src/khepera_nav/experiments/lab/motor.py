"""A geared DC motor on the bench, and then under the robot."""

from collections.abc import Iterator
from math import exp
from typing import NamedTuple

import numpy as np

from khepera_nav.experiments.lab.base import Lab
from khepera_nav.geometry import Floats
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.report.lab_blocks import Block, Data, Equation, Finding, Heading, Measure, Table
from khepera_nav.report.lab_charts.lines import draw_lines
from khepera_nav.robot.dynamics import Dynamics
from khepera_nav.robot.profile import RobotProfile, load_robot
from khepera_nav.sim.drivetrain import Drivetrain

_LENDER = "khepera3_physical"
_STEPS = 600
_SETTLED = 14  # time constants, after which a millionth is left


class MotorParameters(Parameters):
    voltage_share: float = parameter(1.0, "The voltage, as a share of the motor's highest", range=(0.05, 1))
    large_inductance: float = parameter(1.0, "An inductance to compare with the motor's", unit="H", range=(0.001, 10))
    gear_factor: float = parameter(2.0, "The gear ratio is also tried divided and multiplied by this", range=(1.1, 10))
    payload: float = parameter(0.0, "Added to the robot's mass", unit="kg", range=(0, 20))


class ClosedForm(NamedTuple):
    """From the report's equations, apart from the simulator."""

    stall_torque: float
    free_rate: float
    terminal_speed: float
    time_constant: float


class StepResponse(NamedTuple):
    times: Floats
    speeds: Floats
    currents: Floats

    def time_to(self, speed: float) -> float:
        """When it first gets there."""
        return float(np.interp(speed, np.maximum.accumulate(self.speeds), self.times))


class MotorLab(Lab):
    title = "The DC motor"
    question = "What torque does a geared DC motor give at each speed, and how quickly does it get the robot moving?"
    Parameters = MotorParameters
    params: MotorParameters

    def __init__(self, robot: RobotProfile, params: MotorParameters, seed: int) -> None:
        laden = robot.body.copy(update={"mass": robot.body.mass + params.payload})
        super().__init__(robot.copy(update={"body": laden}), params, seed)
        dynamics = robot.dynamics or load_robot(_LENDER).dynamics
        assert dynamics
        self._dynamics, self._motor = dynamics, dynamics.motor
        self._voltage = params.voltage_share * dynamics.motor.max_voltage
        if self._closed_form(dynamics).stall_torque <= 0:
            raise InputError(f"voltage_share: at {self._voltage:g} V the motor cannot overcome its friction")

    def run(self) -> Iterator[Block]:
        yield from _theory()
        yield from self._values()
        yield Heading("Torque against speed")
        yield from self._torque()
        yield Heading("Step responses")
        yield from self._steps()
        yield Heading("The gearbox")
        yield from self._gearbox()

    def _with_motor(self, **changes: float) -> Dynamics:
        return self._dynamics.copy(update={"motor": self._motor.copy(update=changes)})

    def _closed_form(self, dynamics: Dynamics) -> ClosedForm:
        motor, r, mass = dynamics.motor, self.robot.wheels.radius, self.robot.body.mass
        gear, c_t = motor.gear_ratio, motor.torque_constant
        stall = gear * (c_t * self._voltage / motor.resistance - motor.coulomb_friction)
        slope = gear**2 * (c_t * motor.back_emf / motor.resistance + motor.viscous_friction)
        a = 1 / (r * (1 + 2 * (dynamics.wheel_inertia / (mass * r**2) + dynamics.wheel_mass / mass)))
        drag = dynamics.linear_damping + 2 * a * slope / r
        moved_mass = mass + 2 * a * gear**2 * motor.rotor_inertia / r
        return ClosedForm(stall, stall / slope, 2 * a * stall / drag, moved_mass / drag)

    def _step(self, dynamics: Dynamics, seconds: float | None = None) -> StepResponse:
        """Both motors are switched on, by default until the speed has settled."""
        seconds = seconds or _SETTLED * self._slowest_time(dynamics)
        drivetrain, rows = Drivetrain(self.robot, dynamics, seconds / _STEPS), [(0.0, 0.0)]
        for _ in range(_STEPS):
            drivetrain.step(self._voltage, self._voltage)
            rows.append((drivetrain.velocity.v, drivetrain.currents[0]))
        return StepResponse(np.linspace(0, seconds, _STEPS + 1, dtype=float), *np.array(rows).T)

    def _slowest_time(self, dynamics: Dynamics) -> float:
        return max(self._closed_form(dynamics).time_constant, 2 * dynamics.motor.inductance / dynamics.motor.resistance)

    def _values(self) -> Iterator[Block]:
        motor, dynamics = self._motor, self._dynamics
        borrowed = f" This robot's profile has no motors, so it gets those of {_LENDER}." * (not self.robot.dynamics)
        yield (
            f"Here $V$ = {self._voltage:g} V, $R$ = {motor.resistance:g} Ω, $L$ = {motor.inductance:g} H, $c_t$ = "
            f"{motor.torque_constant:g} N·m/A, $c_e$ = {motor.back_emf:g} V·s, $c_C$ = {motor.coulomb_friction:g} N·m, "
            f"$c_v$ = {motor.viscous_friction:g} N·m·s, $I_m$ = {motor.rotor_inertia:g} kg·m², $G$ = "
            f"{motor.gear_ratio:g}, $M$ = {self.robot.body.mass:g} kg, $r$ = {self.robot.wheels.radius:g} m, $m$ = "
            f"{dynamics.wheel_mass:g} kg, $I_w$ = {dynamics.wheel_inertia:g} kg·m² and $\\alpha$ = "
            f"{dynamics.linear_damping:g} N·s/m.{borrowed}"
        )

    def _torque(self) -> Iterator[Block]:
        motor, expected = self._motor, self._closed_form(self._dynamics)
        stall = motor.wheel_torque(self._voltage, 0)
        unloaded = self._step(self._dynamics.copy(update={"linear_damping": 0.0}))
        free_rate = unloaded.speeds[-1] / self.robot.wheels.radius
        rates, voltages = np.linspace(0, expected.free_rate, 121), [self._voltage * part / 3 for part in (3, 2, 1)]
        torques = {volts: np.array([motor.wheel_torque(volts, rate) for rate in rates]) for volts in voltages}
        yield "In the steady state the torque at the wheel falls along a line, from the stall torque to the free speed."
        yield Equation(
            r"\tau_s = G\,\left(\dfrac{c_t\,V}{R} - c_C\right),",
            r"D = G^2\left(\dfrac{c_t\,c_e}{R} + c_v\right),",
            r"\tau = \tau_s - D\,\omega,",
            r"\omega_{free} = \dfrac{\tau_s}{D}",
        )
        for caption, label, factor in (
            ("The torque at the wheel.", "torque (mN·m)", 1000),
            ("The power that it delivers.", "power (mW)", 1000 * rates),
        ):
            curves = {f"{volts:.3g} V": (rates, factor * torque) for volts, torque in torques.items()}
            top = 1.05 * np.max(factor * torques[self._voltage])
            yield draw_lines(caption, curves, xlabel="wheel speed ω (rad/s)", ylabel=label, ylim=(0, top))
        powers = rates * torques[self._voltage]
        yield Finding(
            f"At {self._voltage:g} V the wheel stalls at {1000 * stall:.2f} mN·m (closed form "
            f"{1000 * expected.stall_torque:.2f}) and runs free at {free_rate:.2f} rad/s ({expected.free_rate:.2f}). "
            f"Its power peaks at {1000 * powers.max():.0f} mW, at {rates[powers.argmax()] / free_rate:.0%} of the free "
            "speed."
        )
        yield Measure("stall_torque_n_m", "Stall torque", stall, "mN·m", ".2f")
        yield Measure("free_speed_rad_s", "Free speed", free_rate, "rad/s", ".2f")
        yield Data(
            "torque.csv",
            "A row a voltage and a wheel speed, in the steady state.",
            ["voltage", "wheel_rate", "torque"],
            [(volts, *row) for volts, torque in torques.items() for row in zip(rates, torque)],
        )

    def _steps(self) -> Iterator[Block]:
        motor, large, expected = self._motor, self.params.large_inductance, self._closed_form(self._dynamics)
        cases = {inductance: self._with_motor(inductance=inductance) for inductance in (0.0, motor.inductance, large)}
        seconds = 6 * max(map(self._slowest_time, cases.values()))
        shown = {inductance: self._step(dynamics, seconds) for inductance, dynamics in cases.items()}
        settled = {inductance: self._step(dynamics) for inductance, dynamics in cases.items()}
        times, terminal = shown[0].times, settled[0].speeds[-1]
        rise = {inductance: step.time_to(terminal * (1 - exp(-1))) for inductance, step in settled.items()}
        overshoot = {inductance: max(step.speeds.max() / terminal - 1, 0) for inductance, step in settled.items()}
        yield (
            "Both motors are switched on, with the robot at rest. Without inductance, the speed is of the first order:"
        )
        yield Equation(
            r"v = v_\infty\,(1 - e^{-t/T}),",
            r"v_\infty = \dfrac{2A\,\tau_s}{\alpha + 2AD/r},",
            r"T = \dfrac{M + 2A\,G^2 I_m/r}{\alpha + 2AD/r}",
        )
        yield (
            "An inductance delays the current by about $L/R$. That hardly shows while it is much shorter than $T$, and "
            "makes the speed overshoot once it is over about $T/4$."
        )
        yield draw_lines(
            "The robot's speed. Where the inductance hardly matters, one curve hides another.",
            {f"L = {inductance:g} H": (1000 * times, step.speeds) for inductance, step in shown.items()},
            {
                "closed form, L = 0": (
                    1000 * times,
                    -expected.terminal_speed * np.expm1(-times / expected.time_constant),
                )
            },
            xlabel="time (ms)",
            ylabel="speed (m/s)",
        )
        yield draw_lines(
            "A motor's current, on a logarithmic time axis that shows even a small inductance.",
            {
                f"L = {inductance:g} H": self._current(dynamics, shown[inductance])
                for inductance, dynamics in cases.items()
            },
            xscale="log",
            xlabel="time (ms)",
            ylabel="current (mA)",
        )
        yield Table(
            ["L (H)", "L/R (ms)", "to 63% (ms)", "overshoot", "final speed (m/s)"],
            [
                [
                    f"{inductance:g}",
                    f"{1000 * inductance / motor.resistance:.3g}",
                    f"{1000 * rise[inductance]:.2f}",
                    f"{overshoot[inductance]:.1%}",
                    f"{step.speeds[-1]:.4f}",
                ]
                for inductance, step in settled.items()
            ],
        )
        yield Finding(
            f"Without inductance the robot reaches {terminal:.4f} m/s (closed form {expected.terminal_speed:.4f}) with "
            f"a time constant of {1000 * rise[0]:.1f} ms ({1000 * expected.time_constant:.1f}). The motor's own "
            f"{motor.inductance:g} H makes that {1000 * rise[motor.inductance]:.1f} ms; {large:g} H makes it "
            f"{1000 * rise[large]:.1f} ms, with an overshoot of {overshoot[large]:.1%}."
        )
        yield Measure("terminal_speed_m_s", "Terminal speed", terminal, "m/s", ".3f")
        yield Measure("time_constant_s", "Time constant", rise[0], "ms")
        yield Data(
            "steps.csv",
            "A row an instant of the step response with each inductance.",
            ["inductance", "t", "speed", "current"],
            [(inductance, *row) for inductance, step in shown.items() for row in zip(*step)],
        )

    def _current(self, dynamics: Dynamics, whole: StepResponse) -> tuple[Floats, Floats]:
        """In ms and mA. The start is simulated again in finer steps."""
        start = self._step(dynamics, whole.times[10])
        times, currents = (
            np.append(start.times[1:], whole.times[11:]),
            np.append(start.currents[1:], whole.currents[11:]),
        )
        return 1000 * times, 1000 * currents

    def _gearbox(self) -> Iterator[Block]:
        ratios = [self._motor.gear_ratio * self.params.gear_factor**power for power in (-1, 0, 1)]
        geared = {ratio: self._with_motor(gear_ratio=ratio, inductance=0.0) for ratio in ratios}
        seconds = 4 * max(map(self._slowest_time, geared.values()))
        lines, starts, rows = {}, {}, []
        for ratio, dynamics in geared.items():
            label, settled = f"G = {ratio:.3g}", self._step(dynamics)
            rates = np.linspace(0, self._closed_form(dynamics).free_rate, 2)
            torques = [dynamics.motor.wheel_torque(self._voltage, rate) for rate in rates]
            lines[label], starts[label] = (rates, 1000 * np.array(torques)), self._step(dynamics, seconds)[:2]
            rows.append((ratio, torques[0], settled.speeds[-1], settled.time_to(settled.speeds[-1] * (1 - exp(-1)))))
        yield "A gearbox multiplies the torque by $G$ and divides the speed by $G$. The inductance is left out here."
        yield draw_lines("The torque with each gearbox.", lines, xlabel="wheel speed ω (rad/s)", ylabel="torque (mN·m)")
        yield draw_lines("The step response with each.", starts, xlabel="time (s)", ylabel="speed (m/s)")
        yield Table(
            ["G", "stall torque (mN·m)", "terminal speed (m/s)", "time constant (ms)"],
            [[f"{g:.3g}", f"{1000 * stall:.2f}", f"{speed:.3f}", f"{1000 * lag:.1f}"] for g, stall, speed, lag in rows],
        )
        factors = np.divide(rows[2], rows[1])
        yield Finding(
            f"Multiplying the gear ratio by {factors[0]:.3g} gives {factors[1]:.2f} times the stall torque, "
            f"{factors[2]:.2f} times the terminal speed and {factors[3]:.2f} times the time constant."
        )
        columns = ["gear_ratio", "stall_torque", "terminal_speed", "time_constant"]
        yield Data("gearbox.csv", "A row a gearbox.", columns, rows)


def _theory() -> Iterator[Block]:
    yield Heading("The model")
    yield (
        r"A voltage $V$ drives a current $i$ through the winding, against the back EMF of the shaft's speed $\omega_m$."
    )
    yield Equation(r"L\,\dfrac{di}{dt} = V - R\,i - c_e\,\omega_m")
    yield r"The current makes a torque. Friction and the rotor take their share, and the gearbox passes on the rest."
    yield Equation(
        r"\tau = G\,\left(c_t\,i - c_C\ \mathrm{sgn}\,\omega_m - c_v\,\omega_m - I_m\,\dfrac{d\omega_m}{dt}\right),",
        r"\omega = \dfrac{\omega_m}{G}",
    )
    yield "Two wheels of radius $r$, mass $m$ and inertia $I_w$ then drive a body of mass $M$ ahead."
    yield Equation(
        r"M\,\dfrac{dv}{dt} + \alpha\,v = A\,(\tau_L + \tau_R),",
        r"A = \dfrac{1}{r\,\left(1 + 2\,I_w/(M r^2) + 2\,m/M\right)}",
    )
