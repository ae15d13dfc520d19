"""Other people's maps in Gazebo."""

import subprocess

import pytest

from khepera_nav.world.loading import load_world
from khepera_nav.world.model import World
from khepera_nav.world.sdf import world_sdf
from map_rig import SHARED_MAPS, drive_across


@pytest.mark.parametrize("name", SHARED_MAPS)
def test_a_real_map_is_driven_from_end_to_end(tmp_path, shared_data, name):
    assert drive_across(shared_data, name, tmp_path, "--backend", "gazebo")["backend"] == "gazebo"


def test_an_export_that_libsdformat_has_rewritten_is_still_the_same_world(gazebo, tmp_path, robot):
    shapes = [{"polygon": [[1, 0], [2, 0], [1.5, 0.25], [1, 1]]}, {"box": {"center": [3, 3], "size": [1, 2], "yaw": 1}}]
    world = World(start=[0, -1, 0.5], goal=[5, 0], obstacles=shapes, lamps=[{"position": [1, 2]}])
    (tmp_path / "a.world").write_text(world_sdf(world, robot))
    command = gazebo.command(["gz", "sdf", "--print", "./a.world"], tmp_path)
    printed = subprocess.run(command, capture_output=True, text=True, check=True)
    (tmp_path / "b.world").write_text(printed.stdout)
    assert (printed.stderr, load_world(tmp_path / "b.world", robot)) == ("", world)
