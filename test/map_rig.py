"""Map files for tests, and a judge of runs that reads a map with none of the product's code."""

import json
import math

import numpy as np
import yaml
from PIL import Image
from shapely.geometry import MultiPoint, Point
from shapely.ops import unary_union

GREYS = {"#": 0, "?": 205, ".": 254}
DESCRIPTION = {
    "image": "map.pgm",
    "resolution": 0.5,
    "origin": [0, 0, 0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}
# From one end of each to the other, with obstacles on the straight line.
SHARED_MAPS = {
    "tb3_sandbox": ((-2.4, 0.0, 0.0), (2.0, 0.0)),
    "epuck_world_map": ((-0.52, 0.55, -0.8), (0.65, -0.55)),
}


def greys_of(drawing):
    return np.array([[GREYS[mark] for mark in row] for row in drawing.split()], np.uint8)


def write_map(folder, pixels, **changes):
    """`pixels` is an array, or rows of # ? and . with the top one first. A key that is None is left out."""
    description = {key: value for key, value in (DESCRIPTION | changes).items() if value is not None}
    if pixels is not None:
        array = greys_of(pixels) if isinstance(pixels, str) else np.array(pixels, np.uint8)
        Image.fromarray(array).save(folder / description["image"])
    (folder / "map.yaml").write_text(yaml.safe_dump(description, sort_keys=False, default_flow_style=None))
    return folder / "map.yaml"


def solid_at(obstacles, *points):
    whole = unary_union([obstacle.shape() for obstacle in obstacles])
    return [whole.intersects(Point(point)) for point in points]


def drive_across(shared_data, name, folder, *flags):
    """The result of a run that is seen to arrive without crossing a black pixel."""
    from ros_rig import khepera_nav

    file, (start, goal) = shared_data / "data" / "maps" / f"{name}.yaml", SHARED_MAPS[name]
    ends = ["--start", *map(str, start), "--goal", *map(str, goal)]
    finished = khepera_nav("run", file, *ends, *flags, "--out", folder, "--json")
    assert finished.returncode == 0, finished.stdout + finished.stderr
    track = np.loadtxt(folder / "trace.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    assert math.dist(track[-1], goal) < 0.06
    assert _nearest_black_pixel(file, np.linspace(start[:2], goal, 200).tolist()) < 0.048
    assert _nearest_black_pixel(file, track.tolist()) > 0.064  # half the body's width
    return json.loads(finished.stdout)


def _nearest_black_pixel(file, track):
    """The least distance from a track's points to the middle of a black pixel."""
    description = yaml.safe_load(file.read_text())
    greys = np.asarray(Image.open(file.parent / description["image"]))
    rows, columns = np.nonzero(greys == 0)
    middles = np.column_stack([columns + 0.5, len(greys) - rows - 0.5]) * description["resolution"]
    return MultiPoint((middles + description["origin"][:2]).tolist()).distance(MultiPoint(track))
