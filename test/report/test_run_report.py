import json
import re
from math import cos, inf, radians, sin
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from khepera_nav.report.charts import as_svg, chart, envelope, literal
from khepera_nav.report.colours import OTHER, BehaviourColours
from khepera_nav.report.run_report import write_run_report
from khepera_nav.report.track import Track
from khepera_nav.robot.infrared import Sensor


class Map:
    """The map read as a person reads it: against the numbers on its axes."""

    def __init__(self, report):
        self.svg = ElementTree.fromstring(re.search(r'<svg [^>]*id="map".*?<rect.*?</svg>', report, re.DOTALL)[0])
        self._to_metres = [np.poly1d(np.polyfit(*zip(*self._ticks(axis)), 1)) for axis in "xy"]

    def _ticks(self, axis):
        return [(float(tick.get(axis)), float(tick.text.replace("−", "-"))) for tick in self.parts(f"{axis}-tick")]

    def parts(self, kind):
        return self.svg.findall(f".//*[@class='{kind}']")

    def points(self, kind, index=0):
        pairs = np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", self.parts(kind)[index].get("d")), dtype=float)
        return np.column_stack([to_metres(values) for to_metres, values in zip(self._to_metres, pairs.T)])


def near(points):
    return pytest.approx(np.array(points), abs=0.001)


def words_of(report):
    return " ".join(re.sub(r"<[^>]*>", " ", report).split())


@pytest.fixture
def report_of(tmp_path):
    def write(run):
        write_run_report(run, tmp_path / "report.html")
        return (tmp_path / "report.html").read_text()

    return write


@pytest.mark.parametrize(
    "expected",
    [
        "north stuck It gave up.",
        "Time 5.0 s",
        "Path length 1.00 m",
        "Mean speed 0.200 m/s",
        "True distance left 0.500 m",
        "Final odometry error 100.0 mm",
        "Slowed by the guard 1.0 s",
        "planner by_rote seed 7",
        "guard.enabled=true",
        *("x (m)", "y (m)", "time (s)", "speed (m/s)", "turn rate (rad/s)", "range (m)"),
    ],
)
def test_it_states_the_outcome_figures_settings_and_units(north_report, expected):
    assert expected in words_of(north_report.read_text())


def test_it_refers_to_no_other_file(north_report):
    links = re.findall(r'(?:href="|src="|url\(|@import)\s*(.{5})', north_report.read_text())
    assert links
    assert all(link.startswith(("#", "data:")) for link in links)


def test_the_true_path_changes_colour_where_the_behaviour_changes(north_report):
    drawn = Map(north_report.read_text())
    assert len({path.get("stroke") for path in drawn.parts("truth")}) == 2
    assert drawn.points("truth", 0)[[0, -1]] == near([(1, 2), (1, 2.6)])
    assert drawn.points("truth", 1)[[0, -1]] == near([(1, 2.6), (1, 3)])


def test_the_estimate_is_turned_from_the_frame_of_the_start_into_the_worlds(north_report):
    assert Map(north_report.read_text()).points("estimate")[[0, -1]] == near([(1, 2), (0.9, 3)])


def test_obstacles_are_where_the_world_has_them(north_report):
    assert Map(north_report.read_text()).points("obstacles") == near([(1.5, 3.3), (0.5, 3.3), (0.5, 3.2), (1.5, 3.2)])


def test_hits_lie_along_the_rays_and_too_near_is_the_minimum_range(north_report):
    front_left = (1 - 0.017 - 0.1 * sin(radians(13)), 3 + 0.07 + 0.1 * cos(radians(13)))
    back = (1, 3 - 0.048 - 0.02)
    assert Map(north_report.read_text()).points("hits") == near([front_left, back])


def test_the_same_run_gives_the_same_file_whatever_the_users_matplotlib_settings(north_report, make_run, report_of):
    with matplotlib.rc_context({"text.usetex": True, "svg.image_inline": False, "font.size": 30}):
        assert report_of(make_run()) == north_report.read_text()


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
def test_one_row_of_one_sensor_in_an_empty_world(make_run, robot, report_of):
    one_eyed = robot.copy(update={"ir": robot.ir.copy(update={"sensors": robot.ir.sensors[:1]})})
    run = make_run(steps=0, robot=one_eyed, obstacles=[])
    run.outcome = "collided"
    report = report_of(run)
    assert "Time 0.0 s" in words_of(report)
    assert Map(report).parts("collision")


def test_a_long_noisy_run_of_many_sensors_among_thousands_of_obstacles_stays_small(make_run, robot, report_of):
    random = np.random.default_rng(0)
    ring = [Sensor(name=f"s{index}", position=[0, 0], facing_deg=index * 5.6) for index in range(64)]
    pillars = [{"circle": {"center": centre, "radius": 0.1}} for centre in random.uniform(-60, 120, (4000, 2)).tolist()]
    many_eyed = robot.copy(update={"ir": robot.ir.copy(update={"sensors": ring})})
    run = make_run(12_000, many_eyed, pillars, behaviour=lambda step: f"step {step}")
    noise = random.uniform(0.02, 0.2, (12_001, 68)).tolist()
    run.trace.rows = [(*row[:7], *some[:4], row[11], *some[4:]) for row, some in zip(run.trace.rows, noise)]
    report = report_of(run)
    replay = json.loads(re.search(r'type="application/json">(.*?)</script>', report)[1])
    assert len(report) < 1_500_000
    assert (replay["t"][0], replay["t"][-1]) == (0, 600)
    assert f"keeps one step in {replay['stride']}" in report


def test_a_far_obstacle_does_not_shrink_the_path(make_run, report_of):
    far = {"circle": {"center": [500.0, 0.0], "radius": 1.0}}
    drawn = Map(report_of(make_run(obstacles=[far])))
    assert drawn.parts("obstacles")[0].get("d") == ""
    assert float(drawn.parts("x-tick")[-1].text) < 3


def test_thinning_a_line_keeps_its_spikes_ends_and_gaps():
    x, y = np.arange(12_000.0), np.zeros(12_000)
    y[4321], y[8765], y[6000:7000] = 5, -3, np.nan
    thin_x, thin_y = envelope(x, y)
    assert len(thin_x) < 1300
    assert {(0, 0), (4321, 5), (8765, -3), (11_999, 0)} <= set(zip(thin_x, thin_y))
    assert np.isnan(thin_y).any()


def test_a_label_is_neither_mathtext_nor_markup():
    with chart(height=1) as figure:
        figure.text(0, 0, literal(r"$\nonsense{$ <b> 迷路"))
        svg = ElementTree.fromstring(as_svg(figure, 'a "chart"'))
    assert r"$\nonsense{$ <b> 迷路" in "".join(svg.itertext())
    assert svg.get("aria-label") == 'a "chart"'


def test_the_commonest_behaviours_have_colours_of_their_own():
    words = [*"abcdefghij", *["wander", "follow_left"] * 5]
    palette = BehaviourColours(words)
    assert len({colour for _, colour in palette.legend}) == len(palette.legend) == 7
    assert palette.of("j") == OTHER != palette.of("wander")
    assert palette.of("follow_left") == BehaviourColours(["follow_left"]).of("follow_left")


def test_a_saved_trace_reads_back(make_run, tmp_path):
    make_run(behaviour=lambda step: 'left, then "right"').save(tmp_path)
    track = Track.read(tmp_path / "trace.csv")
    assert track.points[[0, -1]].tolist() == [1 + 2j, 1 + 3j]
    assert set(track.behaviours) == {'left, then "right"'}


@pytest.mark.parametrize("rows", ["", "0,0\n", "a,0,0,word\n", f"{inf},0,0,word\n"])
def test_a_damaged_trace_gives_no_track(tmp_path, rows):
    (tmp_path / "trace.csv").write_text("x,y,theta,behaviour\n" + rows)
    assert Track.read(tmp_path / "trace.csv") is None
