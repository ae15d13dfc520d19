"""Solid cells as few enough rectangles for a world."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]

_SPECK = 16  # cells
_KEPT_EXACT = 50  # cells to each side of a place that matters


class Rectangle(NamedTuple):
    """In cells; the right and the top are just beyond it."""

    left: int
    right: int
    bottom: int
    top: int


def exact_rectangles(solid: Mask, most: int) -> list[Rectangle] | None:
    """Each run of cells in a row, joined with its like in the next rows. None if that makes too many."""
    done: list[Rectangle] = []
    bottoms: dict[tuple[int, int], int] = {}
    padded = np.pad(solid, 1)
    for row in np.flatnonzero((padded[1:] != padded[:-1]).any(axis=1)).tolist():
        cells = padded[row + 1]
        sides = np.flatnonzero(cells[1:] != cells[:-1]).tolist()
        going_on = {run: bottoms.pop(run, row) for run in zip(sides[::2], sides[1::2])}
        done += [Rectangle(*run, bottom, row) for run, bottom in bottoms.items()]
        bottoms = going_on
        if len(done) + len(bottoms) > most:
            return None
    return done


def fitting_rectangles(
    solid: Mask, occupied: Mask, most: int, places: Sequence[tuple[int, int]]
) -> tuple[list[Rectangle], list[str]]:
    """Exact if that fits. Else detail goes, except round the places (row, column), and the second list says which."""
    if (rectangles := exact_rectangles(solid, most)) is not None:
        return rectangles, []
    windows = [
        tuple(slice(max(middle - _KEPT_EXACT, 0), max(middle + _KEPT_EXACT, 0)) for middle in place) for place in places
    ]
    for simpler, losses in _ever_simpler(solid, occupied, most):
        for window in windows:
            simpler[window] = solid[window]
        if (rectangles := exact_rectangles(simpler, most)) is not None:
            return rectangles, losses
    raise AssertionError("one block and the windows always fit")


def _ever_simpler(solid: Mask, occupied: Mask, most: int) -> Iterator[tuple[Mask, list[str]]]:
    """What a sensor has seen only ever grows, unless its specks alone would use up the rectangles."""
    solid, losses = _without_specks(solid, occupied, most // 2)
    yield solid.copy(), losses
    side = 2
    while side < 4 * max(solid.shape):
        yield _in_blocks(solid, side), [*losses, f"solid space has grown to blocks of {side} by {side} pixels"]
        side += max(1, side // 3)


def _without_specks(solid: Mask, occupied: Mask, most_specks: int) -> tuple[Mask, list[str]]:
    from scipy.ndimage import label  # only now, to keep a node with an ordinary map small

    patches, count = label(solid, np.ones((3, 3)))
    sizes, is_seen = np.zeros(count + 1, np.intp), np.zeros(count + 1, bool)
    for labels, seen in zip(np.array_split(patches, 16), np.array_split(occupied, 16)):  # in parts, to save memory
        sizes += np.bincount(labels[labels > 0], minlength=count + 1)
        is_seen[labels[seen]] = True
    is_speck = (sizes > 0) & (sizes <= _SPECK)
    dropped, losses = is_speck & ~is_seen, []
    if dropped.any():
        losses.append(f"{dropped.sum():,} specks of unknown space are left out")
    seen_sizes = np.sort(sizes[is_speck & is_seen])
    if len(seen_sizes) > most_specks:
        largest = seen_sizes[-most_specks - 1]
        dropped |= is_speck & (sizes <= largest)
        size = f"up to {largest} pixels" if largest > 1 else "one pixel"
        losses.append(f"{(seen_sizes <= largest).sum():,} occupied specks of {size} are left out")
    return solid & ~dropped[patches], losses


def _in_blocks(solid: Mask, side: int) -> Mask:
    """A block is solid if any of its cells is."""
    height, width = solid.shape
    rows = np.pad(solid, ((0, -height % side), (0, 0))).reshape(-1, side, width).any(axis=1)
    blocks = np.logical_or.reduceat(rows, np.arange(0, width, side), axis=1)
    grown: Mask = blocks.repeat(side, axis=1)[:, :width].repeat(side, axis=0)[:height]
    return grown
