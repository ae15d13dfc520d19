"""Other people's maps in Gazebo."""

import pytest

from map_rig import SHARED_MAPS, drive_across


@pytest.mark.parametrize("name", SHARED_MAPS)
def test_a_real_map_is_driven_from_end_to_end(tmp_path, shared_data, name):
    assert drive_across(shared_data, name, tmp_path, "--backend", "gazebo")["backend"] == "gazebo"
