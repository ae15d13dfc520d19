"""Flat layers of the scene, each in one colour.

viser keeps the last message about each property of each name, for pages that open later. A layer is therefore made
once and then only changed, which keeps that memory bounded.
"""

from math import cos, sin
from typing import Any

import numpy as np
from numpy.typing import NDArray
from viser import SceneApi

from khepera_nav.geometry import Pose, Vectors

Colour = tuple[int, int, int]

_LEVEL_HEIGHT = 0.0005  # a higher level covers a lower one
_LIGHT = 8.0  # strong enough for a patch to look white
# The page tone-maps by three.js's ACES curve: a matrix, a ratio of quadratics, and another matrix.
_ACES_IN = np.array([[0.59719, 0.35458, 0.04823], [0.076, 0.90834, 0.01566], [0.0284, 0.13383, 0.83777]])
_ACES_OUT = np.array([[1.60475, -0.53108, -0.07367], [-0.10208, 1.10813, -0.00605], [-0.00327, -0.07276, 1.07602]])


def rgb(colour: str) -> Colour:
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue


def light_evenly(scene: SceneApi) -> None:
    scene.configure_environment_map(None)
    scene.configure_default_lights(False, cast_shadow=False)
    scene.add_light_ambient("/light", intensity=_LIGHT * np.pi)


def _paint_for(colour: str) -> Colour:
    """The paint that looks like this colour on the page, whose tone mapping would turn every pale one grey."""
    mapped = np.linalg.solve(_ACES_OUT, (np.array(rgb(colour)) / 255) ** 2.2)
    a, b, c = 1 - 0.983729 * mapped, 0.0245786 - 0.432951 * mapped, -0.00009 - 0.238081 * mapped
    light = 0.6 * np.linalg.solve(_ACES_IN, (np.sqrt(b * b - 4 * a * c) - b) / (2 * a))
    red, green, blue = (round(255 * part ** (1 / 2.2)) for part in (light / _LIGHT).clip(0, 1))
    return red, green, blue


class Layer:
    def __init__(self, handle: Any, level: int) -> None:
        self._handle, self._height = handle, level * _LEVEL_HEIGHT
        self._place: Pose | None = None
        self._is_empty = True
        handle.visible = False

    def draw(self, points: Vectors) -> None:
        self._is_empty = not points.size
        if points.size:
            self._fill(np.stack([points.real, points.imag, np.zeros(points.shape)], axis=-1).astype(np.float32))

    def put(self, place: Pose | None) -> None:
        """Show what was drawn, with its frame at that place; None hides it."""
        if (is_visible := place is not None and not self._is_empty) != self._handle.visible:
            self._handle.visible = is_visible
        if is_visible and place and place != self._place:
            self._place = place
            self._handle.position = place.x, place.y, self._height
            self._handle.wxyz = cos(place.theta / 2), 0.0, 0.0, sin(place.theta / 2)

    def show(self, points: Vectors, place: Pose | None) -> None:
        self.draw(points)
        self.put(place)

    def _fill(self, vertices: NDArray[np.float32]) -> None:
        self._handle.points = vertices


class Lines(Layer):
    """Of segments, `pixels` wide at any distance."""

    def __init__(self, scene: SceneApi, name: str, level: int, colour: str, pixels: float) -> None:
        handle = scene.add_line_segments(
            f"/{name}", np.zeros((1, 2, 3)), rgb(colour), thickness=pixels, thickness_units="screen"
        )
        super().__init__(handle, level)

    def paint(self, colour: Colour) -> None:
        self._handle.colors = np.array(colour, np.uint8)


class Patches(Layer):
    """Of triangles."""

    def __init__(self, scene: SceneApi, name: str, level: int, colour: str) -> None:
        handle = scene.add_mesh_simple(
            f"/{name}", np.zeros((3, 3)), np.array([[0, 1, 2]]), color=_paint_for(colour), side="double",
            cast_shadow=False, receive_shadow=False,
        )  # fmt: skip
        super().__init__(handle, level)

    def _fill(self, vertices: NDArray[np.float32]) -> None:
        self._handle.vertices = vertices.reshape(-1, 3)
        self._handle.faces = np.arange(3 * len(vertices), dtype=np.uint32).reshape(-1, 3)
