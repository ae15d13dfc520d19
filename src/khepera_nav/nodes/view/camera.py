"""Looking down on the floor, and finding the point of it that was clicked."""

from collections.abc import Callable, Mapping
from math import isclose, radians, tan

from viser import ClientHandle

from khepera_nav.geometry import Vector, Vectors
from khepera_nav.inputs.schema import MAX_MAGNITUDE
from khepera_nav.nodes.view.shapes import bounds

Triple = tuple[float, float, float]

_FIELD_OF_VIEW = radians(30)
_MARGIN = 1.12
_LEAST_SLOPE = 0.1  # nearer to the horizon, a pixel is many metres


class Cameras:
    """A page's camera is set once for each subject and shape of the page, and is then the person's."""

    def __init__(self) -> None:
        self._subject: object = None
        self._fitted_aspects: dict[int, float] = {}

    def forget(self, page_number: int) -> None:
        self._fitted_aspects.pop(page_number, None)

    def fit(self, pages: Mapping[int, ClientHandle], subject: object, extent: Callable[[], Vectors]) -> None:
        """A subject of None is the same as before."""
        if subject is not None and subject != self._subject:
            self._subject, self._fitted_aspects = subject, {}
        for number in self._fitted_aspects.keys() - pages.keys():
            self.forget(number)
        for number, page in pages.items():
            # A page changes its shape when the panel appears.
            aspect = max(page.camera.image_width, 1) / max(page.camera.image_height, 1)
            if not isclose(aspect, self._fitted_aspects.get(number, 0.0), rel_tol=0.02):
                self._fitted_aspects[number] = aspect
                _look_down(page, aspect, extent())


def _look_down(page: ClientHandle, aspect: float, points: Vectors) -> None:
    """Fit the points into the page, with x to the right and y up."""
    low, high = bounds(points) if points.size else (-1 - 1j, 1 + 1j)
    centre, size, camera = (low + high) / 2, high - low, page.camera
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
