"""A parameter is declared once; its ROS descriptor, its validation and the reference page all come from that."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from khepera_nav.geometry import clamp
from khepera_nav.inputs.errors import InputError, unknown_name
from khepera_nav.inputs.schema import describe, number, truth, whole

Scale = Literal["size", "reach", "sight", "speed", "pace"]


@dataclass(frozen=True)
class Declaration:
    default: Any
    unit: str
    description: str
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    scale: Scale | None = None
    fixed: bool = False

    def default_for(self, scales: Mapping[Scale, float] | None) -> Any:
        """Kept within the range, since ROS refuses to declare a parameter whose default is outside it."""
        if not (scales and self.scale):
            return self.default
        scaled = float(f"{self.default * scales[self.scale]:.4g}")
        return scaled if self.low is None or self.high is None else float(clamp(scaled, self.low, self.high))

    def check(self, value: Any) -> Any:
        """The value in the parameter's own type, or a ValueError. `1` serves for `1.0`."""
        if isinstance(self.default, bool):
            return truth(value)
        if isinstance(self.default, str):
            if not isinstance(value, str):
                raise ValueError(f"must be text, but is {describe(value)}")
            if self.choices and value not in self.choices:
                raise ValueError(unknown_name("value", value, self.choices))
            return value
        is_count = isinstance(self.default, int)
        result = value if is_count and type(value) is int else whole(value) if is_count else number(value)
        if (self.low is not None and result < self.low) or (self.high is not None and result > self.high):
            raise ValueError(
                f"must be from {self.low:.10g} to {self.high:.10g} {self.unit}".rstrip() + f", but is {value}"
            )
        return result


def parameter(
    default: Any,
    description: str,
    *,
    unit: str = "",
    range: tuple[float, float] | None = None,
    choices: tuple[str, ...] = (),
    scale: Scale | None = None,
    fixed: bool = False,
) -> Any:
    """Declare a field of a `Parameters` class.

    `scale` says that the default is the Khepera III's, and grows with another robot's size, sensor reach or top
    speed. A `fixed` parameter cannot change once its node runs.
    """
    low, high = range or (None, None)
    return Declaration(default, unit, description, low, high, choices, scale, fixed)


class Parameters:
    """A set of parameters. Subclasses declare theirs with `parameter`."""

    declarations: ClassVar[dict[str, Declaration]] = {}

    def __init_subclass__(cls) -> None:
        cls.declarations = {
            name: value
            for base in reversed(cls.__mro__)
            for name, value in vars(base).items()
            if isinstance(value, Declaration)
        }

    def __init__(self, scales: Mapping[Scale, float] | None = None, /, **values: Any) -> None:
        for name, declared in self.declarations.items():
            setattr(self, name, declared.default_for(scales))
        self.update(values)

    def update(self, values: Mapping[str, Any]) -> None:
        """Take all of the values, or none."""
        for name, value in self.checked(values).items():
            setattr(self, name, value)

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.declarations}

    @classmethod
    def checked(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        result = {}
        for name, value in values.items():
            if name not in cls.declarations:
                raise InputError(unknown_name("parameter", name, cls.declarations))
            try:
                result[name] = cls.declarations[name].check(value)
            except ValueError as error:
                raise InputError(f"{name}: {error}") from None
        return result
