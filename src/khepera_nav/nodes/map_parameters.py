"""The parameters that give the nodes a map, and a start on it. This imports no ROS."""

from khepera_nav.estimation.known_map import KnownMap
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.robot.profile import RobotProfile


class KnownMapParameters(Parameters):
    map: str = parameter("", "A known map: a world, a Nav2 map, a picture or SDF. `--known-map` sets this", fixed=True)
    map_scale: float = parameter(
        0.0, "The side of a pixel, if the map is a picture", unit="m", range=(0, 10), fixed=True
    )

    def load(self, robot: RobotProfile) -> KnownMap:
        from khepera_nav.world.loading import load_obstacles  # a node without a map need not load the readers

        return KnownMap(obstacle.shape() for obstacle in load_obstacles(self.map, robot, scale=self.map_scale or None))


class InitialPoseParameters(Parameters):
    set_initial_pose: bool = parameter(False, "Start at the pose below; else wait for `initialpose`", fixed=True)
    initial_x: float = parameter(0.0, "Where on the map the robot starts", unit="m", range=(-1e6, 1e6), fixed=True)
    initial_y: float = parameter(0.0, "Where on the map the robot starts", unit="m", range=(-1e6, 1e6), fixed=True)
    initial_theta: float = parameter(0.0, "Its heading there", unit="rad", range=(-7, 7), fixed=True)
