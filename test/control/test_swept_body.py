import cmath
import math
from random import Random

import pytest
from shapely.geometry import Point, Polygon

from khepera_nav.control.swept_body import SweptBody
from khepera_nav.robot.profile import Body, load_robot

BODIES = [
    load_robot("khepera3").body,
    load_robot("epuck").body,
    Body(outline=[[0.15, 0.05], [-0.02, 0.05], [-0.02, -0.05], [0.15, -0.05]], height=0.1, mass=1),
]


@pytest.mark.parametrize("body", BODIES)
def test_the_gap_is_the_distance_to_the_outline(body):
    random, outline, swept = Random(1), Polygon(body.outline), SweptBody(body)
    for _ in range(500):
        x, y = random.uniform(-0.25, 0.25), random.uniform(-0.25, 0.25)
        assert max(swept.gap(complex(x, y)), 0) == pytest.approx(outline.distance(Point(x, y)), abs=1e-9)


@pytest.mark.parametrize("body", BODIES)
def test_the_time_to_contact_agrees_with_stepping_finely(body):
    random, outline, swept, contacts = Random(2), Polygon(body.outline), SweptBody(body), 0
    for _ in range(150):
        v, omega = random.uniform(-0.3, 0.3), random.uniform(-2, 2)
        point = cmath.rect(body.radius + random.uniform(0.012, 0.06), random.uniform(-math.pi, math.pi))
        seen = [(point - v / omega * 1j) * cmath.rect(1, -omega * k / 200) + v / omega * 1j for k in range(101)]
        gaps = [outline.distance(Point(at.real, at.imag)) for at in seen]
        found = swept.time_to_contact([point], v, omega, horizon=0.5, clearance=0.01)
        if min(gaps) < 0.008:
            contacts += 1
            assert found == pytest.approx(next(k for k, gap in enumerate(gaps) if gap < 0.01) / 200, abs=0.03)
        elif min(gaps) > 0.01:
            assert found > 0.49
    assert contacts > 5
