"""A black and white picture as a map."""

from pathlib import Path

import numpy as np

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.image import IMAGE_ENDINGS, read_image
from khepera_nav.inputs.schema import length
from khepera_nav.world.occupancy import FREE, OCCUPIED, OccupancyMap


def is_picture(name_or_path: str | Path) -> bool:
    return Path(name_or_path).suffix.lower() in IMAGE_ENDINGS


def read_picture(path: Path, scale: float | None) -> OccupancyMap:
    """Whatever looks dark on white paper is solid. The lower left corner is the origin."""
    if scale is None:
        raise InputError(f"{path}: a picture needs --scale, in metres a pixel; for a Nav2 map, give its YAML file")
    try:
        scale = length(scale)
    except ValueError as error:
        raise InputError(f"--scale: {error}") from None
    grey, opacity = read_image(path)
    is_dark = grey < 128 if opacity is None else (255 - grey).astype(np.uint16) * opacity > 255 * 255 // 2
    return OccupancyMap(path, path, np.where(is_dark[::-1], np.int8(OCCUPIED), np.int8(FREE)), scale)
