"""A profile's `dynamics` section: the motors, and the body that they have to move."""

from typing import Any

from khepera_nav.inputs.errors import unknown_name
from khepera_nav.inputs.schema import Number, Positive, Strict, root_validator, validator, within

DRIVES = ("speed", "voltage")


class DcMotor(Strict):
    """In SI units, at the motor's own shaft."""

    max_voltage: Positive
    resistance: Positive
    torque_constant: Positive
    back_emf_constant: Positive | None = None
    inductance: Number = 0.0
    rotor_inertia: Number = 0.0
    coulomb_friction: Number = 0.0
    viscous_friction: Number = 0.0
    gear_ratio: Positive = 1.0

    _voltage_range = within(0.1, 1000, "V", "max_voltage")
    _resistance_range = within(0.01, 10_000, "Ω", "resistance")
    _torque_range = within(1e-5, 10, "N·m/A", "torque_constant")
    _inductance_range = within(0, 10, "H", "inductance")
    _inertia_range = within(0, 1, "kg·m²", "rotor_inertia")
    _coulomb_range = within(0, 100, "N·m", "coulomb_friction")
    _viscous_range = within(0, 100, "N·m·s", "viscous_friction")
    _gear_range = within(0.1, 10_000, "turns for one of the wheel", "gear_ratio")

    @validator("back_emf_constant")
    def _is_plausible(cls, constant: float | None) -> float | None:
        if constant is not None and not 1e-5 <= constant <= 10:
            raise ValueError(f"must be from 1e-05 to 10 V·s/rad, but is {constant:g}")
        return constant

    @validator("inductance")
    def _is_none_or_some(cls, inductance: float) -> float:
        if 0 < inductance < 1e-9:
            raise ValueError(f"must be 0 or at least 1e-09 H, but is {inductance:g}")
        return inductance

    @root_validator(skip_on_failure=True)
    def _can_start(cls, values: dict[str, float]) -> dict[str, float]:
        torque = values["torque_constant"] * values["max_voltage"] / values["resistance"]
        if torque <= values["coulomb_friction"]:
            raise ValueError(f"it cannot start: max_voltage gives {torque:.3g} N·m, no more than coulomb_friction")
        return values

    @property
    def back_emf(self) -> float:
        """In SI units the two constants of an ideal motor are equal."""
        return self.back_emf_constant or self.torque_constant

    @property
    def damping(self) -> float:
        """The torque that the wheel loses for each rad/s, to back EMF and viscous friction."""
        return self.gear_ratio**2 * (self.torque_constant * self.back_emf / self.resistance + self.viscous_friction)

    @property
    def torque_per_volt(self) -> float:
        """At the wheel."""
        return self.gear_ratio * self.torque_constant / self.resistance

    def wheel_torque(self, voltage: float, wheel_rate: float) -> float:
        """In the steady state. At rest, friction takes as much as it can."""
        torque = self.torque_per_volt * voltage - self.damping * wheel_rate
        friction = self.gear_ratio * self.coulomb_friction
        if wheel_rate:
            return torque - friction if wheel_rate > 0 else torque + friction
        return torque - max(-friction, min(torque, friction))


class SpeedGains(Strict):
    proportional: Number
    integral: Number

    _proportional_range = within(0, 1e4, "V·s/rad", "proportional")
    _integral_range = within(0, 1e6, "V/rad", "integral")


class Dynamics(Strict):
    motor: DcMotor
    drive: str = "speed"
    speed_gains: SpeedGains | None = None
    body_inertia: Positive | None = None
    wheel_mass: Number = 0.0
    wheel_inertia: Number = 0.0
    linear_damping: Number = 0.0
    angular_damping: Number = 0.0

    _mass_range = within(0, 100, "kg", "wheel_mass")
    _inertia_range = within(0, 100, "kg·m²", "wheel_inertia")
    _linear_range = within(0, 1e4, "N·s/m", "linear_damping")
    _angular_range = within(0, 1e4, "N·m·s", "angular_damping")

    @validator("drive")
    def _is_known(cls, drive: str) -> str:
        if drive not in DRIVES:
            raise ValueError(unknown_name("drive", drive, DRIVES))
        return drive

    @validator("speed_gains")
    def _have_a_loop(cls, gains: SpeedGains | None, values: dict[str, Any]) -> SpeedGains | None:
        if gains and values.get("drive") == "voltage":
            raise ValueError("are for `drive: speed`; a voltage drive has no loop")
        return gains

    @validator("body_inertia")
    def _is_plausible(cls, inertia: float | None) -> float | None:
        if inertia is not None and not 1e-8 <= inertia <= 1000:
            raise ValueError(f"must be from 1e-08 to 1000 kg·m², but is {inertia:g}")
        return inertia
