"""Formulas as outlines, so that they look the same in every browser and need no font."""

import io
from functools import cache

import matplotlib.style
from markupsafe import Markup
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import math_to_image

from khepera_nav.report import colours
from khepera_nav.report.charts import svg_element

_POINTS = 13
_STYLE = {"svg.hashsalt": "khepera_nav", "savefig.transparent": True, "text.color": colours.INK}


@cache
def typeset(formula: str) -> Markup:
    """An inline picture that stands on the text's baseline."""
    file = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]):
        font = FontProperties(size=_POINTS, math_fontfamily="stix")
        depth = math_to_image(f"${formula}$", file, prop=font, format="svg")
    picture = svg_element(file.getvalue().decode(), formula)
    return Markup('<span class="math" style="vertical-align: {:.1f}pt">{}</span>').format(-depth, picture)


def with_mathematics(text: str) -> Markup:
    """The text escaped, and whatever stands between dollars typeset."""
    return Markup().join(typeset(part) if index % 2 else part for index, part in enumerate(text.split("$")))
