import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from khepera_nav.robot.profile import load_robot

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")

# Tests keep to this computer and to a domain of their own, where no real robot is.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_DOMAIN_ID"] = os.environ.get("KHEPERA_NAV_TEST_DOMAIN", str(60 + os.getpid() % 40))
for name in ("ROS_NAMESPACE", "ROS_LOCALHOST_ONLY", "ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
    os.environ.pop(name, None)

# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def robot():
    return load_robot("khepera3")


@pytest.fixture
def probe():
    from ros_rig import Probe

    with Probe() as opened:
        yield opened


@pytest.fixture(scope="session")
def shared_data():
    """Other people's courses and measurements, which are not part of this repository."""
    if not os.environ.get("KHEPERA_NAV_DATA"):
        pytest.skip("KHEPERA_NAV_DATA is not set")
    return Path(os.environ["KHEPERA_NAV_DATA"])
