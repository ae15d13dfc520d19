"""Validation of files and parameters.

Humble and Jazzy ship pydantic 1, so this uses its interface, which pydantic 2 keeps as `pydantic.v1`.
"""

from collections.abc import Callable, Iterator
from importlib.util import find_spec
from math import isfinite
from types import UnionType
from typing import TYPE_CHECKING, Any, TypeVar, Union

from khepera_nav.inputs.errors import unknown_name
from khepera_nav.inputs.polygon import MAX_CORNERS, simple_polygon
from khepera_nav.inputs.yaml_file import YamlFile
from khepera_nav.inputs.yaml_places import Place

if TYPE_CHECKING or find_spec("pydantic.v1"):
    from pydantic.v1 import BaseModel, Field, ValidationError, root_validator, validator
    from pydantic.v1.main import ModelMetaclass
else:
    from pydantic import BaseModel, Field, ValidationError, root_validator, validator
    from pydantic.main import ModelMetaclass

__all__ = ["Field", "ValidationError", "root_validator", "validator"]

MAX_MAGNITUDE = 1e6
MIN_LENGTH = 1e-6
_POINT_HINT = "; write decimals with a point"

Model = TypeVar("Model", bound=BaseModel)


class PartError(ValueError):
    """A fault in one part of the value that is being checked."""

    def __init__(self, part: Place, message: str) -> None:
        super().__init__(message)
        self.part = part


class _WithOldUnions(ModelMetaclass):
    """Humble's pydantic 1.8 cannot read `X | None`, so it is given `Union[X, None]`."""

    def __new__(cls, name: str, bases: tuple[type, ...], namespace: dict[str, Any], **options: Any) -> Any:
        fields = namespace.get("__annotations__", {})
        for field, kind in fields.items():
            if isinstance(kind, UnionType):
                fields[field] = Union[kind.__args__]  # noqa: UP007
        return super().__new__(cls, name, bases, namespace, **options)


class Strict(BaseModel, metaclass=_WithOldUnions):
    """A section of a file in which an unknown key is an error."""

    class Config:
        copy_on_model_validation = "none"

    @classmethod
    def validate(cls: type[Model], value: Any) -> Model:
        if not isinstance(value, dict | cls):
            raise ValueError(f"must be a mapping ({', '.join(cls.__fields__)}), but is {describe(value)}")
        return cls(**value) if isinstance(value, dict) else value

    @root_validator(pre=True)
    @classmethod
    def _refuse_unknown_keys(cls, values: dict[str, Any]) -> dict[str, Any]:
        for key in values:
            if key.isdigit() and values[key] is None:  # YAML reads {radius: 0,5} as two keys
                raise PartError([key], f"unknown key '{key}'{_POINT_HINT}")
            if key not in cls.__fields__:
                raise PartError([key], unknown_name("key", key, cls.__fields__))
        return values


def describe(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    return "empty" if value is None else "a mapping" if isinstance(value, dict) else repr(value)[:60]


def number(value: Any) -> float:
    try:
        result = float(None if isinstance(value, bool) else value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        hint = _POINT_HINT if isinstance(value, str) and "," in value else ""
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


def length(value: Any) -> float:
    if (result := positive(value)) < MIN_LENGTH:
        raise ValueError(f"{result:g} is below the limit of {MIN_LENGTH:g} m")
    return result


def whole(value: Any) -> int:
    if not (result := number(value)).is_integer():
        raise ValueError(f"must be a whole number, but is {result:g}")
    return int(result)


def truth(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"must be true or false, but is {describe(value)}")
    return value


def numbers(*layouts: str, each: Callable[[Any], float] = number) -> Callable[[Any], tuple[float, ...]]:
    """A check for a short list of numbers, laid out as one of e.g. "x, y" and "x, y, heading"."""
    lengths = {layout.count(",") + 1 for layout in layouts}

    def check(value: Any) -> tuple[float, ...]:
        if not isinstance(value, list | tuple) or len(value) not in lengths:
            is_split = isinstance(value, list) and len(value) > max(lengths) and all(type(n) is int for n in value)
            expected = " or ".join(f"[{layout}]" for layout in layouts)
            raise ValueError(f"must be {expected}, but is {describe(value)}{_POINT_HINT * is_split}")
        return tuple(map(each, value))

    return check


def checked_list(value: Any, check: Callable[[Any], Any], what: str, limit: int) -> list[Any]:
    """Stops at the first fault. pydantic would gather them all, which takes a long time in a big file."""
    if not isinstance(value, list):
        raise ValueError(f"must be a list of {what}, but is {describe(value)}")
    if len(value) > limit:
        raise ValueError(f"has more than the limit of {limit} {what}")
    checked = []
    for index, item in enumerate(value):
        try:
            checked.append(check(item))
        except ValidationError as error:
            place, cause = first_fault(error)
            raise PartError([index, *place], cause) from None
        except ValueError as error:
            raise PartError([index], str(error)) from None
    return checked


def within(low: float, high: float, unit: str, *fields: str) -> Any:
    """A validator that holds some of a model's fields to a range."""

    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"must be from {low:g} to {high:g} {unit}, but is {value:g}")
        return value

    return validator(*fields, allow_reuse=True)(check)


def _corners(value: Any) -> list[tuple[float, float]]:
    return simple_polygon(checked_list(value, numbers("x, y"), "corners", MAX_CORNERS))


def _checked_by(check: Callable[[Any], Any]) -> type:
    class Checked:
        @classmethod
        def __get_validators__(cls) -> Iterator[Callable[[Any], Any]]:
            yield lambda value: check(value)

    return Checked


if TYPE_CHECKING:
    Number = float
    Positive = float
    Length = float
    Whole = int
    Truth = bool
    Corners = list[tuple[float, float]]
    Point = tuple[float, float]
    Size = tuple[float, float]
    PointAndHeading = tuple[float, float, float]
    PointOrPose = tuple[float, ...]
else:
    Number = _checked_by(number)
    Positive = _checked_by(positive)
    Length = _checked_by(length)
    Whole = _checked_by(whole)
    Truth = _checked_by(truth)
    Corners = _checked_by(_corners)
    Point = _checked_by(numbers("x, y"))
    Size = _checked_by(numbers("length, width", each=length))
    PointAndHeading = _checked_by(numbers("x, y, heading"))
    PointOrPose = _checked_by(numbers("x, y", "x, y, heading"))


def first_fault(error: ValidationError) -> tuple[Place, str]:
    fault = error.errors()[0]
    place = [step for step in fault["loc"] if step != "__root__"]
    place += fault.get("ctx", {}).get("part", ())
    wording = {
        "value_error.missing": "is missing",
        "type_error.none.not_allowed": "has no value",
        "type_error.str": "must be text",
    }
    return place, wording.get(fault["type"], fault["msg"])


def validated(model: type[Model], file: YamlFile, newest_version: int) -> Model:
    """A file's content as a model, or an InputError that says where it is wrong."""
    if not isinstance(file.content, dict):
        keys = ", ".join(name for name, field in model.__fields__.items() if field.required)
        raise file.error([], f"needs the keys {keys}, but is {describe(file.content)}")
    version = file.content.get("version", 1)
    if not any(version in (known, str(known)) for known in range(1, newest_version + 1)):
        raise file.error(["version"], f"this release reads up to version {newest_version}, not {describe(version)}")
    try:
        return model.parse_obj(file.content)
    except ValidationError as error:
        raise file.error(*first_fault(error)) from None
