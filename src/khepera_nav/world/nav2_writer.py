"""Saving a map in Nav2's format."""

from collections.abc import Sequence
from math import inf
from pathlib import Path

import numpy as np
import yaml

from khepera_nav.geometry import Pose
from khepera_nav.inputs.output import write_bytes, write_text
from khepera_nav.world.occupancy import FREE, LIKELY_OCCUPIED, Cells

_BLACK, _GREY, _WHITE = np.array([0, 205, 254], np.uint8)
# At 0.25, which Humble's map_saver writes, the grey would come back as free.
_THRESHOLDS = {"occupied_thresh": 0.65, "free_thresh": 0.196}


def write_nav2_map(
    path: Path,
    cells: Cells,
    cell_size: float,
    origin: Pose,
    *,
    start: Sequence[float] | None = None,
    goal: Sequence[float] | None = None,
) -> Path:
    """Write the YAML file at `path`, and return the path of the PGM image beside it."""
    image, (height, width) = path.with_suffix(".pgm"), cells.shape
    greys = np.select([cells >= LIKELY_OCCUPIED, cells >= FREE], [_BLACK, _WHITE], _GREY)
    write_bytes(image, f"P5\n{width} {height}\n255\n".encode() + greys[::-1].tobytes())
    places = {key: list(map(float, place)) for key, place in (("start", start), ("goal", goal)) if place is not None}
    description = {
        "image": image.name,
        "mode": "trinary",
        "resolution": float(f"{cell_size:.7g}"),  # a message holds it in single precision
        "origin": [round(float(value), 9) for value in origin],
        "negate": 0,
        **_THRESHOLDS,
        "unknown_space": "open",  # infrared leaves nearly all of the floor unseen
        **places,
    }
    write_text(path, yaml.safe_dump(description, default_flow_style=None, sort_keys=False, width=inf))
    return image
