"""What the oldest pydantic that ROS ships needs of a model."""

from types import UnionType

import khepera_nav.experiments.bags.recorded_setup  # noqa: F401 (with the profile's and the world's models)
from khepera_nav.inputs.schema import Strict


def models_under(model):
    return [each for child in model.__subclasses__() for each in (child, *models_under(child))]


def test_no_field_reaches_pydantic_as_a_union_that_humbles_cannot_read():
    fields = [(model, *field) for model in models_under(Strict) for field in model.__annotations__.items()]
    assert "left_radius" in [name for _, name, _ in fields]
    assert [(model, name) for model, name, kind in fields if isinstance(kind, UnionType)] == []
