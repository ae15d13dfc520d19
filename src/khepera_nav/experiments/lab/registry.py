"""The labs by name. Each is imported only when asked for, since they all draw with matplotlib."""

from importlib import import_module
from typing import TYPE_CHECKING

from khepera_nav.inputs.errors import InputError, unknown_name

if TYPE_CHECKING:
    from khepera_nav.experiments.lab.base import Lab

LABS = {
    "kinematics": "predicted against simulated motion; both inverse solutions",
    "motion-models": "integration rules; unicycle against bicycle; the linearised model; LQR",
    "motor": "torque against speed; step responses; the gearbox",
    "ir-model": "an IR reading against distance and angle, for one ray and several",
    "light-range": "a lamp moved in steps, and a fit that gives range from reading",
    "light-angle": "a sweep past a lamp, and the beam's width",
    "potential-field": "three regimes of repulsion; attraction; the escape from a false minimum",
    "behaviours": "each behaviour alone; Zeno switching; the gains and the standoff",
    "odometry-drift": "a Monte Carlo cloud against the covariance; systematic against random error",
}


def lab_class(name: str) -> "type[Lab]":
    """`odometry-drift` is the class `OdometryDriftLab` in the module `odometry_drift`."""
    if name not in LABS:
        raise InputError(unknown_name("lab", name, LABS))
    module = import_module(f"{__package__}.{name.replace('-', '_')}")
    found: type[Lab] = getattr(module, f"{name.title().replace('-', '')}Lab")
    return found
