"""Which parameters are searched, and the coordinates in which CMA-ES sees them."""

from collections.abc import Sequence
from math import asinh, ceil, floor, sinh

from khepera_nav.geometry import clamp
from khepera_nav.inputs.errors import InputError, unknown_name
from khepera_nav.inputs.parameters import Declaration
from khepera_nav.inputs.schema import MAX_MAGNITUDE
from khepera_nav.planners.base import PlannerParameters
from khepera_nav.stack import StackConfig

Values = dict[str, float]

# These say what counts as arriving or as hanging, or which dice are thrown. None of them makes a robot drive better.
_NEVER = {*PlannerParameters.declarations, "step_timeout", "seed"}
# The runs of the search are short, so nothing in them would keep these from drifting too low.
_WHEN_TO_GIVE_UP = {"give_up_time", "max_loops"}
_FIRST_STEP = 0.5  # a factor of 1.6


class Axis:
    """One parameter. Its coordinate is 0 at the start, and its unit is the search's first step.

    A gain matters by its ratio, so the scale is logarithmic; asinh is that, but passes smoothly through zero.
    """

    def __init__(self, name: str, declared: Declaration, default: float, start: float, low: float, high: float) -> None:
        low, high = max(low, -MAX_MAGNITUDE), min(high, MAX_MAGNITUDE)  # no parameter takes more
        self.name, self.declared, self.start, self.low, self.high = name, declared, start, low, high
        typical = abs(default) or abs(start) or min((high - low) / 10, 1.0)
        self._linear_below = low if low > 0 else typical if low < 0 else typical / 4
        self._origin = self._warp(clamp(start, low, high))
        # Whoever starts far from the default may have as far to go.
        to_default = abs(self._warp(clamp(default, low, high)) - self._origin)
        width = self._warp(high) - self._warp(low)
        self._step = max(min(_FIRST_STEP, width / 4), to_default / 2)
        self.bounds = (self._warp(low) - self._origin) / self._step, (self._warp(high) - self._origin) / self._step

    def value_at(self, coordinate: float) -> float:
        """Rounded before it is tried, so that the parameter file holds exactly what was scored."""
        value = self._linear_below * sinh(self._origin + coordinate * self._step)
        if isinstance(self.declared.default, int):
            return int(clamp(round(value), ceil(self.low), floor(self.high)))
        return float(clamp(float(f"{value:.4g}"), self.low, self.high))

    def _warp(self, value: float) -> float:
        return asinh(value / self._linear_below)


def search_axes(stack: StackConfig, wishes: Sequence[str]) -> list[Axis]:
    """A wish is NAME or NAME=LOW:HIGH. With none, all numbers that have a range and are not fixed."""
    params = stack.params(stack.planner_node)
    numbers = {name: d for name, d in params.declarations.items() if type(d.default) in (int, float)}
    ranges = {
        name: (declared.low, declared.high)
        for name, declared in numbers.items()
        if name not in _NEVER | _WHEN_TO_GIVE_UP and not declared.fixed and declared.low != declared.high
    }
    if wishes:
        ranges = {}
    for wish in wishes:
        name, _, limits = wish.partition("=")
        try:
            if name in _NEVER:
                raise ValueError("this would change the test, not how well the planner drives; set it with -p")
            if name in params.declarations and name not in numbers:
                raise ValueError("only a number can be searched")
            if name not in numbers:
                raise ValueError(unknown_name("parameter", name, numbers.keys() - _NEVER))
            if name in ranges:
                raise ValueError("given twice")
            ranges[name] = _range(numbers[name], limits)
        except ValueError as error:
            raise InputError(f"--vary {wish}: {error}") from None
    if not ranges:
        raise InputError("--planner: it has nothing to tune. Declare a number with parameter(..., range=(LOW, HIGH)).")
    return [
        Axis(name, numbers[name], numbers[name].default_for(stack.robot.scales), getattr(params, name), low, high)
        for name, (low, high) in ranges.items()
    ]


def _range(declared: Declaration, limits: str) -> tuple[float, float]:
    if limits.count(":") == 1:
        low, high = map(declared.check, limits.split(":"))
    elif limits or declared.low is None:
        raise ValueError("write NAME=LOW:HIGH")
    else:
        low, high = declared.low, declared.high
    if not low < high:
        raise ValueError("the range is empty")
    return low, high
