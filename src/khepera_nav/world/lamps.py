"""The lamps of a world."""

from khepera_nav.inputs.schema import Point, Positive, Strict, within
from khepera_nav.robot.light import USUAL_INTENSITY

MAX_LAMPS = 100


class Lamp(Strict):
    """A point of light, with no body to run into."""

    position: Point
    intensity: Positive = USUAL_INTENSITY

    _intensity_range = within(1e-6, 100, "m²", "intensity")
