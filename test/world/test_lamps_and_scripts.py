import re

import pytest

from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.world.loading import load_world
from khepera_nav.world.writer import world_text

MOVING = "moving_obstacles:\n  - circle: {center: [0, 0], radius: 0.1}\n    "


@pytest.mark.parametrize("name", ["lamp", "crossing"])
def test_a_world_comes_back_from_its_text_and_from_its_json(tmp_path, name):
    world = load_world(name)
    for text in (world_text(world), world.json(exclude_none=True)):
        (tmp_path / "w.yaml").write_text(text)
        assert load_world(tmp_path / "w.yaml") == world


def test_a_moving_obstacle_is_in_the_way_where_its_script_begins(robot):
    world = load_world("crossing")
    assert [world.moving_obstacle_under(robot, Pose(x, 0.1)) for x in (0, 0.56, 0.57)] == [None, None, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lamps: [[1, 2]]", "lamps[0]: must be a mapping (position, intensity)"),
        ("lamps: [{position: [1, 2], intensity: 0}]", "lamps[0].intensity: must be positive"),
        ("lamps: [{positon: [1, 2]}]", "did you mean 'position'?"),
        (MOVING + "repeat: true", "moving_obstacles[0].script: is missing"),
        (MOVING + "script: [[0, 1, 1]]", "script: needs at least two rows"),
        (MOVING + "script: [[0, 1, 1], [2, 2]]", "script[1]: must be [time, x, y] or"),
        (MOVING + "script: [[1, 1, 1], [1, 2, 2]]", "script[1]: from row to row, times must rise"),
        (MOVING + "script: [[0, 1, 1], [0.01, 2, 1]]", "script[1]: it would move at 100 m/s"),
        (MOVING + "script: [[0, 1, 1], [1, 2, 1]]\n    repeat: true", "script[1]: a script that repeats must end"),
        (MOVING + "script: [[0, 1, 1], [1, 2, 1]]\n    repeat: 3", "repeat: must be true or false"),
        ("moving_obstacles: [script: [[0, 1, 1], [1, 2, 1]]]", "needs exactly one of box, circle and polygon"),
    ],
)
def test_a_fault_is_refused_with_its_place(tmp_path, text, message):
    (tmp_path / "w.yaml").write_text(f"start: [0, 0, 0]\ngoal: [1, 0]\n{text}\n")
    with pytest.raises(InputError, match=rf"w.yaml, line \d+: .*{re.escape(message)}"):
        load_world(tmp_path / "w.yaml")
