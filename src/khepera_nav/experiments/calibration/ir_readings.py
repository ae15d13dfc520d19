"""Raw IR values, each with the distance or the heading at which it was read."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from khepera_nav.geometry import Floats
from khepera_nav.inputs.errors import InputError, unknown_name
from khepera_nav.inputs.schema import MAX_MAGNITUDE
from khepera_nav.inputs.table import Table, read_table
from khepera_nav.robot.infrared import IrRing

Indices = NDArray[np.intp]

_METRES_IN = {"distance_mm": 0.001, "distance_cm": 0.01, "distance_m": 1.0}
_FARTHEST = 5.0


@dataclass(frozen=True)
class Sweeps:
    sensors: Indices
    distances: Floats
    raw: Floats
    sweeps: Indices
    """Which pass over the distances a reading belongs to."""


@dataclass(frozen=True)
class Turn:
    path: Path
    sensors: Indices
    headings: Floats
    raw: Floats


def read_sweeps(paths: Sequence[Path], ring: IrRing) -> Sweeps:
    """A file without a `sweep` column is one sweep."""
    parts, numbered = [], dict[tuple[int, str], int]()
    for file, path in enumerate(paths):
        table = read_table(path, ("sensor", tuple(_METRES_IN), "raw"), optional=["sweep"], labels=["sensor", "sweep"])
        column = next(name for name in _METRES_IN if name in table.cells)
        distances = np.round(table.numbers(column) * _METRES_IN[column], 6)
        table.require((distances >= 0) & (distances <= _FARTHEST), column, f"must be from 0 to {_FARTHEST:g} m")
        names = table.cells.get("sweep", [""] * len(distances))
        sweeps = np.array([numbered.setdefault((file, name), len(numbered)) for name in names])
        parts.append((_sensors(table, ring), distances, _raw(table, ring), sweeps))
    return Sweeps(*map(np.concatenate, zip(*parts)))


def read_turn(path: Path, ring: IrRing) -> Turn:
    table = read_table(path, ("theta", "sensor", "raw"), labels=["sensor"])
    headings = table.numbers("theta")
    table.require(np.abs(headings) <= MAX_MAGNITUDE, "theta", f"must be within ±{MAX_MAGNITUDE:g}")
    return Turn(path, _sensors(table, ring), headings, _raw(table, ring))


def _sensors(table: Table, ring: IrRing) -> Indices:
    if not table.lines:
        raise InputError(f"{table.path}: has no rows below its header")
    names = [sensor.name for sensor in ring.sensors]
    known = {
        spelling: index
        for spell in (str.lower, str)  # the exact name last, so that it wins
        for index, name in enumerate(names)
        for spelling in (spell(name), str(index))
    }
    indices = []
    for row, cell in enumerate(table.cells["sensor"]):
        whole, _, fraction = cell.replace(",", ".").partition(".")
        key = (whole.lstrip("0") or "0") if whole.isdigit() and not fraction.strip("0") else cell.lower()
        if (index := known.get(cell, known.get(key))) is None:
            counted = f"the profile's sensors are numbered 0 to {len(names) - 1}, but this is {cell[:60]}"
            raise table.error(row, counted if key.isdigit() else unknown_name("sensor", cell, names))
        indices.append(index)
    return np.array(indices)


def _raw(table: Table, ring: IrRing) -> Floats:
    raw = table.counts("raw")
    table.require((raw >= 0) & (raw <= ring.max_value), "raw", f"must be from 0 to the profile's {ring.max_value}")
    return raw
