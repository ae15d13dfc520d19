"""`world import`, `world export` and `world show`."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from khepera_nav.cli.main import app
from khepera_nav.inputs.errors import InputError
from khepera_nav.world.loading import load_world
from map_rig import write_map

ROOM = "#..? .... ...."
ENDS = ["--start", "0.75", "0.75", "-1", "--goal", "1.25", "0.25"]


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        result = CliRunner().invoke(app, [*arguments, "--json"], catch_exceptions=False)
        return json.loads(result.stdout.splitlines()[-1])

    return call


@pytest.mark.parametrize(("source", "scale"), [("map.yaml", None), ("map.pgm", 0.5)])
def test_an_imported_or_exported_map_is_the_same_world(command, tmp_path, source, scale):
    write_map(tmp_path, ROOM)
    world = load_world(source, start=(0.75, 0.75, -1), goal=(1.25, 0.25), scale=scale)
    for verb in ("import", "export"):
        assert load_world(command("world", verb, source, *ENDS, *["--scale", str(scale)] * bool(scale))["out"]) == world


def test_a_world_gives_the_same_noisy_run_after_a_trip_through_sdf(command, tmp_path):
    command("world", "export", "demo", "--out", "there.sdf")
    command("world", "import", "there.sdf", "--out", "back.yaml")
    traces = set()
    for world in ("demo", "back.yaml"):
        command("run", world, "--no-ros", "--noise", "realistic", "--time-limit", "8", "--out", "out")
        traces.add((tmp_path / "out" / "trace.csv").read_text())
    assert len(traces) == 1


def test_a_missing_goal_is_said_and_never_made_up_in_sdf(command, tmp_path):
    (tmp_path / "a.sdf").write_text("<sdf><world/></sdf>")
    assert "has no goal" in command("world", "import", "a.sdf")["warnings"][0]
    assert "goal" not in (tmp_path / command("world", "export", "a.sdf")["out"]).read_text()


@pytest.mark.parametrize(("verb", "out"), [("import", "map.yaml"), ("import", "link.yaml"), ("show", "map.png")])
def test_no_input_is_overwritten(command, tmp_path, verb, out):
    (tmp_path / "link.yaml").symlink_to(write_map(tmp_path, ROOM, image="map.png"))
    before = (tmp_path / out).read_bytes()
    with pytest.raises(InputError, match="which would be lost"):
        command("world", verb, "map.yaml", *ENDS, "--out", out)
    assert (tmp_path / out).read_bytes() == before


def test_a_map_is_drawn_the_right_way_up_without_a_start(command, tmp_path):
    write_map(tmp_path, ROOM)
    greys = np.asarray(Image.open(command("world", "show", "map.yaml")["out"]).convert("L"))
    rows, columns = np.nonzero(greys < 60)
    assert len(rows) > greys.size / 50
    assert np.median(rows) < 0.4 * greys.shape[0]
    assert np.median(columns) < 0.4 * greys.shape[1]


def test_names_stay_text_in_a_drawing(command, tmp_path):
    name = "<b>$x^$&.sdf"
    (tmp_path / name).write_text("<sdf><world><actor name='&lt;script>'/></world></sdf>")
    command("world", "show", name, "--out", "a.svg")
    assert "<b>$x^$&" in ElementTree.parse("a.svg").getroot().itertext()
    command("world", "show", name, "--out", "a.html")
    page = (tmp_path / "a.html").read_text()
    assert ("&lt;script&gt;" in page, "<script" in page, "<b>" in page) == (True, False, False)


def test_an_unknown_ending_is_refused(command):
    with pytest.raises(InputError, match=r"--out: must name a \.png, \.svg or \.html file"):
        command("world", "show", "demo", "--out", "a.pdf")


def test_lamps_and_moving_obstacles_are_drawn_and_survive_sdf_with_a_warning(command, tmp_path):
    (tmp_path / "a.yaml").write_text(
        "start: [0, 0, 0]\ngoal: [1, 0]\nlamps: [{position: [1, 1], intensity: 0.004}]\n"
        "moving_obstacles: [{circle: {center: [0, 0], radius: 0.1}, script: [[0, 1, -1], [9, 1, 2]]}]"
    )
    assert "Gazebo will ignore the lamps and moving_obstacles" in command("world", "export", "a.yaml")["warnings"][0]
    assert load_world(command("world", "import", "a.world")["out"]) == load_world("a.yaml")
    command("world", "show", "a.world", "--out", "a.svg")
    assert {"lamp", "moving"} < set(ElementTree.parse("a.svg").getroot().itertext())
    with pytest.raises(InputError, match="moving_obstacles: number 1 begins inside"):
        command("world", "import", "a.world", "--start", "1", "-1", "0")
