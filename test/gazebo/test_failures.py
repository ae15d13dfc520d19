import os
import socket
import tempfile
from contextlib import closing, suppress

import psutil
import pytest

from khepera_nav.inputs.errors import RunError
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.sim.gazebo import plugin, server
from khepera_nav.sim.gazebo.lockstep import LockstepGazebo
from khepera_nav.world.loading import load_world
from ros_rig import wait_for


def own_servers():
    with suppress(psutil.NoSuchProcess):
        return [child for child in psutil.Process().children(recursive=True) if child.name().startswith("gzserver")]


@pytest.fixture(autouse=True)
def _nothing_is_left(tmp_path_factory, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(folder := tmp_path_factory.mktemp("scratch")))
    yield
    wait_for(lambda: own_servers() == [], "the end of gzserver")
    assert not os.listdir(folder)  # noqa: PTH208


def test_a_damaged_plugin_is_named_with_advice(tmp_path, monkeypatch, robot):
    (damaged := tmp_path / "libkhepera_nav_lockstep.so").write_text("not a library")
    monkeypatch.setattr(server, "provide_plugin", lambda _: damaged)
    with pytest.raises(RunError, match=f"cannot load the plugin.*Remove {tmp_path}"):
        LockstepGazebo(load_world("empty"), robot)


def test_a_plugin_that_does_not_compile_says_why(tmp_path, monkeypatch, gazebo):
    (source := tmp_path / "broken.cc").write_text("#include <no_such_header>\n")
    monkeypatch.setattr(plugin, "_SOURCE", source)
    monkeypatch.setenv("KHEPERA_NAV_CACHE", str(tmp_path))
    with pytest.raises(RunError, match=r"no_such_header.*Install g\+\+"):
        plugin.provide_plugin(gazebo)


def test_a_frozen_server_is_given_up_and_ended(monkeypatch, robot):
    monkeypatch.setattr(server, "STEP_TIMEOUT", 0.5)
    with closing(LockstepGazebo(load_world("empty"), robot)) as gazebo:
        (frozen,) = own_servers()
        frozen.suspend()
        wait_for(lambda: frozen.status() == psutil.STATUS_STOPPED)
        with pytest.raises(RunError, match="did not answer"):
            gazebo.step(WheelRates())


def test_the_users_own_gazebo_port_may_be_busy(monkeypatch, robot):
    with socket.create_server(("127.0.0.1", 0)) as other:
        monkeypatch.setenv("GAZEBO_MASTER_URI", f"http://127.0.0.1:{other.getsockname()[1]}")
        with closing(LockstepGazebo(load_world("empty"), robot)) as gazebo:
            gazebo.step(WheelRates(5, 5))
            assert gazebo.pose.x > 0
