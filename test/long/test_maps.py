"""Real maps from end to end, a map too detailed for a world, and the robot's own map."""

import json

import numpy as np
import pytest
from nav_msgs.msg import MapMetaData, OccupancyGrid

from khepera_nav.nodes.map_client import read_grid
from khepera_nav.nodes.messages import BadMessageError
from khepera_nav.world.loading import load_obstacles, load_world
from map_rig import SHARED_MAPS, drive_across, write_map
from ros_rig import Probe, khepera_nav, up


@pytest.mark.parametrize("name", SHARED_MAPS)
def test_a_real_map_is_driven_from_end_to_end(tmp_path, shared_data, name):
    assert drive_across(shared_data, name, tmp_path, "--no-ros")["outcome"] == "reached"


def test_noise_is_simplified_until_it_fits_a_world_file(tmp_path, robot):
    greys = np.random.default_rng(1).choice(np.uint8([0, 205, 254]), (900, 900), p=[0.08, 0.04, 0.88])
    greys[-20:, :20] = 254
    file = write_map(tmp_path, greys, resolution=0.05, origin=[0, 0, -0.1], start=[0.5, 0.4, 0], goal=[0.7, 0.4])
    imported = khepera_nav("world", "import", file, "--out", tmp_path / "world.yaml")
    assert "too detailed for 40,000 obstacles" in imported.stderr
    assert load_world(tmp_path / "world.yaml", robot) == load_world(file, robot)


def test_the_map_of_running_nodes_is_saved_and_driven_again(tmp_path, robot):
    with Probe() as probe, up(probe, "--world", "pillar", "-p", "real_time_factor=5"):
        assert khepera_nav("goal", "--namespace", probe.namespace, "1.2", "0").returncode == 0
        saved = khepera_nav("world", "save-map", "--namespace", probe.namespace, "--out", tmp_path / "a.yaml", "--json")
    assert json.loads(saved.stdout)["frame"] == f"{probe.namespace}/odom"
    (pillar,) = load_world("pillar").obstacles
    seen = [obstacle.shape().centroid for obstacle in load_obstacles(tmp_path / "a.yaml", robot)]
    assert len(seen) > 3
    assert max(abs(pillar.gap_to(point)) for point in seen) < 0.03
    ends = ("--start", "0", "0", "0", "--goal", "1.2", "0")
    assert khepera_nav("run", tmp_path / "a.yaml", *ends, "--no-ros", "--out", tmp_path / "run").returncode == 0


def test_without_nodes_no_map_is_saved(tmp_path):
    ended = khepera_nav("world", "save-map", "--namespace", "nobody", "--timeout", "0.2", "--out", tmp_path / "a.yaml")
    assert (ended.returncode, list(tmp_path.iterdir())) == (1, [])
    assert "no map came on /nobody/map" in ended.stderr


@pytest.mark.parametrize(("width", "resolution", "cause"), [(3, 0.1, "2 cells for a size of 3 by 1"), (2, 0.0, "is 0")])
def test_a_map_message_that_makes_no_sense_is_refused(width, resolution, cause):
    with pytest.raises(BadMessageError, match=cause):
        read_grid(OccupancyGrid(info=MapMetaData(width=width, height=1, resolution=resolution), data=[0, 100]))
