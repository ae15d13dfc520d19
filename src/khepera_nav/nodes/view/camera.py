"""Looking down on the floor, and finding the point of it that was clicked."""

from math import radians, tan

from viser import ClientHandle

from khepera_nav.geometry import Vector, Vectors
from khepera_nav.inputs.schema import MAX_MAGNITUDE
from khepera_nav.nodes.view.shapes import bounds

Triple = tuple[float, float, float]

_FIELD_OF_VIEW = radians(30)
_MARGIN = 1.12
_LEAST_SLOPE = 0.1  # nearer to the horizon, a pixel is many metres


def look_down(page: ClientHandle, points: Vectors) -> None:
    """Fit the points into the page, with x to the right and y up."""
    low, high = bounds(points) if points.size else (-1 - 1j, 1 + 1j)
    centre, size, camera = (low + high) / 2, high - low, page.camera
    aspect = max(camera.image_width, 1) / max(camera.image_height, 1)
    height = _MARGIN * max(size.imag, size.real / aspect) / 2 / tan(_FIELD_OF_VIEW / 2)
    with page.atomic():
        camera.fov, camera.near, camera.far = _FIELD_OF_VIEW, height / 30, height * 30
        # From exactly above, nothing would say which way is up in the picture.
        camera.position = centre.real, centre.imag - height / 1000, height
        camera.look_at = centre.real, centre.imag, 0.0


def floor_point(origin: Triple, direction: Triple) -> Vector | None:
    """Where a ray meets the floor, if it comes from above."""
    if not (origin[2] > 0 and direction[2] < -_LEAST_SLOPE):
        return None
    point = complex(*origin[:2]) - complex(*direction[:2]) * origin[2] / direction[2]
    return point if abs(point) < MAX_MAGNITUDE else None
