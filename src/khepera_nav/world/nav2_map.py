"""Reading a map in Nav2's format, with the cells that Jazzy's map_server would publish."""

from dataclasses import replace
from typing import Any

import numpy as np

from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError, unknown_name
from khepera_nav.inputs.image import read_image
from khepera_nav.inputs.schema import (
    Length,
    Number,
    PointAndHeading,
    PointOrPose,
    Strict,
    describe,
    validated,
    validator,
    whole,
)
from khepera_nav.inputs.yaml_file import YamlFile
from khepera_nav.world.occupancy import FREE, OCCUPIED, UNKNOWN, Cells, OccupancyMap

_CHOICES = {"mode": ("trinary", "scale", "raw"), "unknown_space": ("solid", "open")}


class _Description(Strict):
    image: str
    resolution: Length
    origin: PointAndHeading
    negate: bool
    occupied_thresh: Number
    free_thresh: Number
    mode: str = "trinary"
    # map_server ignores the rest.
    unknown_space: str = "solid"
    start: PointAndHeading | None = None
    goal: PointOrPose | None = None

    @validator("image")
    def _names_a_file(cls, image: str) -> str:
        if not image or "://" in image or not image.isprintable():
            raise ValueError(f"must be the path of a file on this computer, but is {describe(image)}")
        return image

    @validator("negate", pre=True)
    def _is_a_switch(cls, negate: Any) -> bool:
        if isinstance(negate, str) and negate.lower() in ("true", "false"):
            return negate.lower() == "true"
        return negate if isinstance(negate, bool) else whole(negate) != 0

    @validator("occupied_thresh", "free_thresh")
    def _is_a_threshold(cls, threshold: float, values: dict[str, Any]) -> float:
        if not 0 <= threshold <= 1:
            raise ValueError(f"must be from 0 to 1, but is {threshold:g}")
        if threshold > values.get("occupied_thresh", 1):
            raise ValueError(f"{threshold:g} must not be above occupied_thresh")
        return threshold

    @validator(*_CHOICES)
    def _is_a_choice(cls, word: str, field: Any) -> str:
        if word.lower() not in _CHOICES[field.name]:
            raise ValueError(unknown_name("value", word, _CHOICES[field.name]))
        return word.lower()


def is_nav2_map(file: YamlFile) -> bool:
    return isinstance(file.content, dict) and not file.content.keys().isdisjoint(("image", "resolution"))


def read_nav2_map(file: YamlFile) -> OccupancyMap:
    keys = _Description.__fields__
    # Other programs add keys of their own, so one that is unknown here is no error.
    notes = [
        str(file.error([key], f"ignored: {unknown_name('key', key, keys)}")) for key in file.content if key not in keys
    ]
    known = replace(file, content={key: value for key, value in file.content.items() if key in keys})
    described = validated(_Description, known, 1)
    image = file.path.parent / described.image
    try:
        grey, opacity = read_image(image)
    except InputError as error:
        raise file.error(["image"], str(error)) from None
    cells = _cell_for_each_grey(described)[grey]
    if opacity is not None and described.mode != "raw":
        cells[opacity < 255] = UNKNOWN
    return OccupancyMap(
        file.path,
        image,
        cells[::-1],
        described.resolution,
        Pose(*described.origin),
        is_unknown_solid=described.unknown_space == "solid",
        start=described.start,
        goal=described.goal,
        notes=notes,
    )


def _cell_for_each_grey(described: _Description) -> Cells:
    greys = np.arange(256)
    if described.mode == "raw":
        return np.where(greys <= OCCUPIED, greys, UNKNOWN).astype(np.int8)
    # In single precision, so that a grey right on a threshold falls to the same side as in map_server.
    free, occupied = np.float32(described.free_thresh), np.float32(described.occupied_thresh)
    lightness = greys.astype(np.float32) / np.float32(255)
    chance = lightness if described.negate else 1 - lightness
    between = np.full(256, UNKNOWN)
    if described.mode == "scale" and free < occupied:
        between = np.floor(OCCUPIED * (chance - free) / (occupied - free) + 0.5)
    return np.select([chance <= free, chance >= occupied], [FREE, OCCUPIED], between).astype(np.int8)
