"""Gazebo as a `Backend`: it moves only when it is stepped."""

from math import isfinite

from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import RunError
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.sim.backend import clock_at
from khepera_nav.sim.gazebo.hardware import Hardware
from khepera_nav.sim.gazebo.limits import require_gazebo_can_model
from khepera_nav.sim.gazebo.server import Server
from khepera_nav.sim.light_sensors import light_sensors
from khepera_nav.sim.noise import NOISE_PRESETS, Noise
from khepera_nav.world.model import World


class LockstepGazebo:
    def __init__(self, world: World, robot: RobotProfile, noise: Noise = NOISE_PRESETS["none"], seed: int = 0) -> None:
        require_gazebo_can_model(world, robot)
        self._hardware = Hardware(robot, noise, seed)
        self._light = light_sensors(world, robot, noise, seed)
        self._period = robot.period
        self._steps = 0
        self._server = Server(world, robot)
        self._take(self._server.first_reply)

    def step(self, rates: WheelRates) -> None:
        self._steps += 1
        self._take(self._server.step(self._hardware.joint_rates(rates)))

    def close(self) -> None:
        self._server.close()

    def _take(self, reply: tuple[float, ...]) -> None:
        if not isfinite(sum(reply)):
            self.close()
            raise RunError("Gazebo's physics became unstable. Check the profile's mass and sizes.")
        x, y, heading, has_touched, left, right, *distances = reply
        self.time = clock_at(self._steps, self._period)
        self.pose = Pose(x, y, heading)
        self.collided = bool(has_touched)
        ambient = self._light.read(self.pose) if self._light else None
        self.readings = self._hardware.sense(self.time, left, right, distances, ambient)
