import os
from importlib.util import find_spec

# Without ROS these tests cannot even be imported. CI must fail then, not skip.
if find_spec("rclpy") is None and not os.environ.get("CI"):
    collect_ignore_glob = ["test_*_live.py"]
