"""Validation of files and parameters.

Humble and Jazzy ship pydantic 1, so this uses its interface, which pydantic 2 keeps as `pydantic.v1`.
"""

from collections.abc import Callable, Iterator
from math import isfinite
from typing import TYPE_CHECKING, Any, TypeVar

from khepera_nav.inputs.errors import unknown_name
from khepera_nav.inputs.yaml_file import Place, YamlFile

try:
    from pydantic.v1 import BaseModel, Field, ValidationError, root_validator, validator
except ImportError:
    from pydantic import BaseModel, Field, ValidationError, root_validator, validator  # type: ignore[assignment]

__all__ = ["Field", "ValidationError", "root_validator", "validator"]

MAX_MAGNITUDE = 1e6

Model = TypeVar("Model", bound=BaseModel)


class UnknownKeyError(ValueError):
    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Strict(BaseModel):
    """A section of a file in which an unknown key is an error."""

    class Config:
        copy_on_model_validation = "none"

    @classmethod
    def validate(cls: type[Model], value: Any) -> Model:
        if not isinstance(value, dict | cls):
            raise ValueError(f"needs the keys {', '.join(cls.__fields__)}, but is {describe(value)}")
        return cls(**value) if isinstance(value, dict) else value

    @root_validator(pre=True)
    def _refuse_unknown_keys(cls, values: dict[str, Any]) -> dict[str, Any]:
        for key in values:
            if key not in cls.__fields__:
                raise UnknownKeyError(key, unknown_name("key", key, cls.__fields__))
        return values


def describe(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    return "empty" if value is None else "a mapping" if isinstance(value, dict) else repr(value)[:60]


def number(value: Any) -> float:
    try:
        result = float(None if isinstance(value, bool) else value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        hint = "; write decimals with a point" if isinstance(value, str) and "," in value else ""
        raise ValueError(f"must be a number, but is {describe(value)}{hint}") from None
    if not isfinite(result):
        raise ValueError(f"must be a finite number, but is {'NaN' if result != result else 'infinite'}")
    if abs(result) > MAX_MAGNITUDE:
        raise ValueError(f"{result:g} is beyond the limit of ±{MAX_MAGNITUDE:g}")
    return result


def positive(value: Any) -> float:
    if (result := number(value)) <= 0:
        raise ValueError(f"must be positive, but is {result:g}")
    return result


def whole(value: Any) -> int:
    if not (result := number(value)).is_integer():
        raise ValueError(f"must be a whole number, but is {result:g}")
    return int(result)


def numbers(*layouts: str, each: Callable[[Any], float] = number) -> Callable[[Any], tuple[float, ...]]:
    """A check for a short list of numbers, laid out as one of e.g. "x, y" and "x, y, heading"."""
    lengths = {layout.count(",") + 1 for layout in layouts}

    def check(value: Any) -> tuple[float, ...]:
        if not isinstance(value, list | tuple) or len(value) not in lengths:
            raise ValueError(f"must be {' or '.join(f'[{layout}]' for layout in layouts)}, but is {describe(value)}")
        return tuple(map(each, value))

    return check


def _checked_by(check: Callable[[Any], Any]) -> type:
    class Checked:
        @classmethod
        def __get_validators__(cls) -> Iterator[Callable[[Any], Any]]:
            yield lambda value: check(value)

    return Checked


if TYPE_CHECKING:
    Number = float
    Positive = float
    Whole = int
    Point = tuple[float, float]
    Size = tuple[float, float]
    PointAndHeading = tuple[float, float, float]
    PointOrPose = tuple[float, ...]
else:
    Number = _checked_by(number)
    Positive = _checked_by(positive)
    Whole = _checked_by(whole)
    Point = _checked_by(numbers("x, y"))
    Size = _checked_by(numbers("length, width", each=positive))
    PointAndHeading = _checked_by(numbers("x, y, heading"))
    PointOrPose = _checked_by(numbers("x, y", "x, y, heading"))


def first_fault(error: ValidationError) -> tuple[Place, str]:
    fault = error.errors()[0]
    place = [step for step in fault["loc"] if step != "__root__"]
    if key := fault.get("ctx", {}).get("key"):
        place.append(key)
    wording = {"value_error.missing": "is missing", "type_error.none.not_allowed": "has no value"}
    return place, wording.get(fault["type"], fault["msg"])


def validated(model: type[Model], file: YamlFile, newest_version: int) -> Model:
    """A file's content as a model, or an InputError that says where it is wrong."""
    if not isinstance(file.content, dict):
        keys = ", ".join(name for name, field in model.__fields__.items() if field.required)
        raise file.error([], f"needs the keys {keys}, but is {describe(file.content)}")
    version = file.content.get("version", 1)
    if isinstance(version, bool) or version not in range(1, newest_version + 1):
        raise file.error(["version"], f"this release reads up to version {newest_version}, not {describe(version)}")
    try:
        return model.parse_obj(file.content)
    except ValidationError as error:
        raise file.error(*first_fault(error)) from None
