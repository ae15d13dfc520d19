import os
from importlib.util import find_spec

import pytest

# Without ROS these tests cannot even be imported. CI must fail then, not skip.
if find_spec("rclpy") is None and not os.environ.get("CI"):
    collect_ignore_glob = ["test_*.py"]


@pytest.fixture
def probe():
    from ros_rig import Probe

    with Probe() as opened:
        yield opened
