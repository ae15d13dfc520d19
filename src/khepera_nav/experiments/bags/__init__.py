"""Recordings as ROS 2 bags. Only this package uses `rosbags`, which rosdep does not provide."""

from importlib.util import find_spec

from khepera_nav.inputs.errors import RunError

BAG_SUFFIXES = (".mcap", ".db3")


def require_rosbags() -> None:
    if find_spec("rosbags") is None:
        raise RunError("recordings need the Python package rosbags; install it with `pip install rosbags`")
