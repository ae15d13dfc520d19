"""One gzserver with the lockstep plugin, from its start to its end."""

import os
import re
import shutil
import signal
import socket
import struct
import subprocess
from contextlib import ExitStack, suppress
from pathlib import Path
from select import select
from tempfile import TemporaryDirectory
from time import monotonic

from khepera_nav.inputs.errors import RunError
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.robot.urdf import robot_urdf
from khepera_nav.sim.gazebo.installation import find_gazebo
from khepera_nav.sim.gazebo.plugin import provide_plugin
from khepera_nav.world.model import World
from khepera_nav.world.sdf import lockstep_sdf

START_TIMEOUT = 55.0
STEP_TIMEOUT = 20.0

_MODEL_CONFIG = '<model><name>robot</name><sdf version="1.7">robot.urdf</sdf></model>'
_REQUEST = struct.Struct("2d")


class Server:
    """The requests and replies are described in lockstep_plugin.cc."""

    def __init__(self, world: World, robot: RobotProfile) -> None:
        gazebo = find_gazebo()
        self._plugin = provide_plugin(gazebo)
        self._reply = struct.Struct(f"{6 + len(robot.ir.sensors)}d")
        with ExitStack() as resources:
            folder = Path(resources.enter_context(TemporaryDirectory(prefix="khepera_nav_")))
            self._write_files(folder, world, robot)
            self._log = resources.enter_context((folder / "log").open("a+", errors="replace"))
            self._socket, far_end = socket.socketpair()
            resources.enter_context(self._socket)
            variables = {
                "KHEPERA_NAV_SOCKET": str(far_end.fileno()),
                "GAZEBO_MASTER_URI": f"http://127.0.0.1:{_free_port()}",
                "GAZEBO_MODEL_PATH": ".",
                "GAZEBO_PLUGIN_PATH": ".",
            }
            program = ["gzserver", "--verbose", "--minimal_comms", "--seed", "1", "./lockstep.world"]
            with far_end:
                self._process = subprocess.Popen(
                    gazebo.command(program, folder, variables),
                    stdin=subprocess.DEVNULL,
                    stdout=self._log,
                    stderr=self._log,
                    pass_fds=[far_end.fileno()],
                    start_new_session=True,  # Ctrl-C is for whoever steps it
                )
            resources.callback(self._kill)
            self.first_reply = self._wait_for_start()
            shutil.rmtree(folder, ignore_errors=True)  # now, so that nothing stays if this process is killed
            self._resources = resources.pop_all()

    def step(self, rates: WheelRates) -> tuple[float, ...]:
        with suppress(OSError):  # if it has died, reading from it says so
            self._socket.send(_REQUEST.pack(*rates), socket.MSG_NOSIGNAL)
        return self._receive()

    def close(self) -> None:
        self._resources.close()

    def _write_files(self, folder: Path, world: World, robot: RobotProfile) -> None:
        shutil.copy(self._plugin, folder)
        (folder / "robot").mkdir()
        (folder / "robot" / "model.config").write_text(_MODEL_CONFIG)
        (folder / "robot" / "robot.urdf").write_text(robot_urdf(robot, "lockstep"))
        (folder / "lockstep.world").write_text(lockstep_sdf(world, robot, "model://robot"))

    def _wait_for_start(self) -> tuple[float, ...]:
        """Gazebo carries on without a plugin that it cannot load, and only its log says so."""
        deadline = monotonic() + START_TIMEOUT
        while not select([self._socket], [], [], 0.2)[0]:
            if refusals := [line for line in self._errors() if "Failed to load plugin" in line]:
                raise RunError(
                    f"gzserver cannot load the plugin ({refusals[0]}). Remove {self._plugin.parent} and try again."
                )
            if monotonic() > deadline:
                raise self._failure(f"did not start within {START_TIMEOUT:g} s")
        self._socket.settimeout(STEP_TIMEOUT)
        return self._receive()

    def _receive(self) -> tuple[float, ...]:
        data = b""
        while len(data) < self._reply.size:
            try:
                part = self._socket.recv(self._reply.size - len(data))
            except TimeoutError:
                raise self._failure(f"did not answer within {STEP_TIMEOUT:g} s") from None
            except OSError:
                part = b""
            if not part:
                raise self._failure("died")
            data += part
        return self._reply.unpack(data)

    def _failure(self, what: str) -> RunError:
        said = "".join(f" Its last error was: {line}." for line in self._errors()[-1:])
        return RunError(
            f"gzserver {what}.{said} Try again, with fewer --jobs if memory is short; `make gazebo` checks Gazebo."
        )

    def _errors(self) -> list[str]:
        """Without those about the display and the sound card, which it does not need."""
        log = os.pread(self._log.fileno(), 2**20, 0).decode(errors="replace")
        lines = re.sub(r"\x1b\[[\d;]*m", "", log).splitlines()
        return [
            line.strip(" .")
            for line in lines
            if re.search(r"\[Err\]|^Error|^bwrap:|^env:|error while", line)
            and not re.search("Render|Audio|OpenAL", line)
        ]

    def _kill(self) -> None:
        """It has nothing to save. It ends by itself when the socket closes, and then everything has been reaped."""
        with suppress(OSError, subprocess.TimeoutExpired):
            self._socket.shutdown(socket.SHUT_RDWR)
            self._process.wait(1.0)
        if self._process.poll() is None:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()


def _free_port() -> int:
    """It matters only where gzserver cannot be given a network of its own."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])
