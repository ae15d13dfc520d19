"""The parameters that belong to the nodes rather than to the logic inside them. This imports no ROS."""

from khepera_nav.drivers.loop import DriverParameters
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.nodes.bringup import bringup_parameters
from khepera_nav.nodes.map_parameters import InitialPoseParameters, KnownMapParameters
from khepera_nav.planners.registry import PlannerChoice, planner_node
from khepera_nav.robot.profile import DEFAULT_ROBOT
from khepera_nav.sim.noise import NOISE_PRESETS
from khepera_nav.stack import stack_parameters

DEFAULT_WORLD = "demo"
LAUNCHED_GAZEBOS = ("gazebo_ros", "ros_gz")
"""The backends that only a launch file can start. Each has a file of its name in urdf/."""


class CommonParameters(Parameters):
    robot: str = parameter(DEFAULT_ROBOT, "A bundled profile's name, or a profile file", fixed=True)
    frame_prefix: str = parameter(
        "", "Goes before every frame; `up` and the launch files use the namespace", fixed=True
    )
    use_sim_time: bool = parameter(False, "Follow `/clock` instead of the wall clock")
    max_stamp_offset: float = parameter(
        1.0, "A reading stamped farther than this from the node's clock moves nothing", unit="s", range=(0.05, 1e6)
    )


class CommandTopicParameters(Parameters):
    stamped_cmd_vel: bool = parameter(True, "Commands are `TwistStamped`; false makes them `Twist`", fixed=True)


class OwnPlannerParameters(Parameters):
    planner: str = parameter("", "`FILE.py:Class`; `up` and the launch files set this", fixed=True)


class OdometryNodeParameters(Parameters):
    publish_tf: bool = parameter(True, "Publish the transform from `odom` to `base_link`", fixed=True)
    publish_joint_states: bool = parameter(True, "Publish the wheel angles", fixed=True)


class RangingNodeParameters(Parameters):
    publish_sensor_tf: bool = parameter(True, "Publish the sensors' frames; off if a URDF has them", fixed=True)


class SimulatorParameters(Parameters):
    world: str = parameter(DEFAULT_WORLD, "A bundled world's name, or a world file", fixed=True)
    noise: str = parameter("none", "The noise preset", choices=tuple(NOISE_PRESETS), fixed=True)
    seed: int = parameter(0, "Seeds the noise", range=(0, 2**32), fixed=True)
    real_time_factor: float = parameter(1.0, "Simulated seconds in a real one", range=(0.01, 20), fixed=True)
    lockstep: bool = parameter(
        False, "Wait for a goal, then step whenever the nodes have answered; `run` sets this", fixed=True
    )
    world_child_frame: str = parameter(
        "odom", "The frame that TF has under `world`; a known map sets this", choices=("odom", "map"), fixed=True
    )
    paced: bool = parameter(False, "In lockstep, go no faster than `real_time_factor`; `--view` sets this", fixed=True)


class GazeboParameters(Parameters):
    connection: str = parameter(
        "lockstep",
        "How the node meets Gazebo; `up` and the launch files set this",
        choices=("lockstep", *LAUNCHED_GAZEBOS),
        fixed=True,
    )


class GazeboTopicParameters(Parameters):
    start_timeout: float = parameter(
        60.0, "Give up if a launched Gazebo has sent no readings by then", unit="s", range=(0.1, 3600)
    )


def node_parameters(planner: PlannerChoice) -> dict[str, list[type[Parameters]]]:
    """Every set of parameters of every node, by the node's name."""
    own: dict[str, list[type[Parameters]]] = {
        "odometry": [OdometryNodeParameters],
        "ir_ranges": [RangingNodeParameters],
        "localisation": [KnownMapParameters, InitialPoseParameters],
        planner_node(planner): [CommandTopicParameters, KnownMapParameters],
    }
    bringup = bringup_parameters(planner_node(planner))
    table = {
        node: [logic, *own.get(node, [CommandTopicParameters]), *bringup[node], CommonParameters]
        for node, logic in stack_parameters(planner).items()
    }
    table["serial_driver"] = [DriverParameters, CommonParameters]
    return {**table, "simulator": [SimulatorParameters, GazeboParameters, GazeboTopicParameters, CommonParameters]}
