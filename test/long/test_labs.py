"""Every lab as a user runs it."""

import csv
import re
from functools import cache
from time import process_time
from typing import NamedTuple

import pytest

from calibration_rig import command
from khepera_nav.experiments.lab.registry import LABS


class Done(NamedTuple):
    measured: dict
    page: str
    tables: dict
    seconds: float


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    @cache
    def run(*arguments):
        folder, began = tmp_path_factory.mktemp("lab"), process_time()
        status, result = command("lab", *arguments, "--out", folder)
        assert status == 0, result
        tables = {file: list(csv.reader((folder / file).read_text().splitlines())) for file in result["data"]}
        return Done(result["measured"], (folder / "report.html").read_text(), tables, process_time() - began)

    return run


@pytest.mark.parametrize("name", LABS)
def test_a_lab_gives_a_whole_report_and_its_data_within_a_minute(lab, name):
    done = lab(name)
    assert done.seconds < 60
    for part in ('class="question"', 'class="equation"', "<figcaption>", 'class="finding"', "<h2>Parameters"):
        assert part in done.page
    assert not re.search(r'(src|href)="(?!#|data:)', done.page)
    assert not re.search(r"\b(nan|inf)\b|\$", re.sub(r"<svg.*?</svg>", "", done.page, flags=re.DOTALL))
    assert done.measured
    assert None not in done.measured.values()
    assert done.tables
    for header, *rows in done.tables.values():
        assert {len(row) for row in rows} == {len(header)}


def test_95_percent_of_the_cloud_lies_in_the_ellipse(lab):
    done = lab("odometry-drift")
    assert done.measured["share_inside_ellipse"] == pytest.approx(0.95, abs=0.02)
    assert "the covariance describes the cloud" in done.page


def test_with_much_slip_the_report_says_that_the_ellipse_fails(lab):
    done = lab("odometry-drift", "-p", "slip=0.3", "-p", "legs=1", "-p", "leg_length=2", "-p", "runs=300")
    assert done.measured["share_inside_ellipse"] < 0.85
    assert "does not describe this cloud" in done.page


def test_the_seed_repeats_a_report_exactly(lab):
    assert lab("light-range").page == lab("light-range", "--seed", 0).page
    assert lab("light-range").measured != lab("light-range", "--seed", 1).measured


def test_the_field_has_three_regimes_and_an_escape(lab):
    measured = lab("potential-field").measured
    assert measured["low_goal_distance_m"] < 0.05 < measured["medium_goal_distance_m"] < 0.2
    assert measured["high_goal_distance_m"] > 0.35
    assert (measured["trap_classic_outcome"], measured["trap_improved_outcome"]) == ("stuck", "reached")


def test_the_drawn_field_is_the_textbooks(lab):
    rows = [list(map(float, row)) for row in lab("potential-field").tables["field.csv"][1:]]
    for x, y, *forces in rows:
        to_goal = complex(1.3 - x, 0.55 - y)
        assert complex(*forces[:2]) == pytest.approx(to_goal * min(1, 0.5 / abs(to_goal)), abs=1e-5)
    pushes_off_the_lower_wall = [push for x, y, *_, push in rows if y < 0.1 and 0.3 < x < 1.2]
    assert min(pushes_off_the_lower_wall) > 10


def test_wall_following_ends_the_zeno_switching_and_holds_its_standoff(lab):
    measured = lab("behaviours").measured
    assert measured["switches_without_following"] > 200
    assert measured["switches_with_following"] < 20
    assert measured["standoff_held_m"] == pytest.approx(0.15, abs=0.005)
    assert "60 mm collides" in lab("behaviours").page  # the body is wider
    assert "300 mm loses the wall" in lab("behaviours").page  # the sensors do not reach
