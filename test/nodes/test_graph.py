"""The whole graph against a robot whose clock the test holds, so that "within 0.3 s" does not depend on the machine."""

import math

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Image, JointState, PointCloud2
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker, MarkerArray

from ros_rig import (
    BEST_EFFORT,
    EMPTY,
    LATCHED,
    ZERO,
    Probe,
    drive,
    goal,
    raw_ir,
    reading,
    stamp_at,
    ticks,
    up,
    wait_for,
)

WALL_AHEAD = [18, 18, 18, reading(0.021), reading(0.021), 18, 18, 18, 18]


class Rig:
    """The robot's wheels are off the ground: it stays at the origin whatever it is told."""

    def __init__(self, probe, command):
        self.probe, self.command = probe, command
        self.now = 100.0
        self.ir = EMPTY
        self.wheels, self.states = probe.record_wheels(), probe.record_states()
        self.statuses = probe.record(
            DiagnosticArray, "nav_status", LATCHED, lambda m: {item.key: item.value for item in m.status[0].values}
        )
        self.odometry = probe.record(Odometry, "odom")

    def advance(self, seconds=0.05):
        self.now += seconds
        clock = Clock()
        stamp_at(clock.clock, self.now)
        self.probe.send("/clock", clock)

    def step(self, encoders=True, ir=True, offset=0.0):
        self.advance()
        if encoders:
            self.probe.send("encoder_ticks", ticks(40, 40, self.now + offset))
        if ir:
            self.probe.send("ir/raw", raw_ir(self.ir, self.now + offset))

    def until(self, condition, what="", each_step=lambda: None):
        return wait_for(condition, what, meanwhile=lambda: (self.step(), each_step()))

    def until_wheels(self, condition, each_step=lambda: None):
        self.wheels.clear()
        self.until(lambda: self.wheels and condition(*self.wheels[-1]), "the wheels", each_step)

    def set_off(self):
        self.until_wheels(
            lambda left, right: left + right > 1, lambda: self.probe.send("goal_pose", goal(5, 0), BEST_EFFORT)
        )

    def by_hand(self, v, omega=0.0):
        return lambda: self.probe.send("cmd_vel_teleop", drive(v, omega))

    def set(self, node, name, value):
        request = SetParameters.Request(parameters=[Parameter(name, value=value).to_parameter_msg()])
        return self.probe.call(SetParameters, f"{node}/set_parameters", request).results[0]


@pytest.fixture(scope="module")
def graph():
    with (
        Probe() as probe,
        up(probe, "--backend", "external", "-p", "use_sim_time=true", "-p", "patience=1e6") as command,
    ):
        yield Rig(probe, command)


@pytest.fixture
def rig(graph):
    graph.ir, calm = EMPTY, graph.now + 0.7
    # The last test's goals may still be on their way, so one cancel is not enough.
    graph.until_wheels(
        lambda left, right: graph.now > calm and left == right == 0, lambda: graph.probe.call(Trigger, "cancel")
    )
    yield graph
    assert graph.command.process.poll() is None, graph.command.output


def test_it_starts_idle(graph):
    assert wait_for(lambda: graph.states)[0] == "idle"


@pytest.mark.parametrize("silent", ["encoders", "ir"])
def test_the_wheels_get_zero_within_300_ms_of_a_sensor_falling_silent_and_go_on_when_it_returns(rig, silent):
    rig.set_off()
    for _ in range(6):
        rig.step(**{silent: False})
    wait_for(lambda: rig.wheels[-1] == ZERO, "a zero", meanwhile=lambda: rig.advance(0))
    rig.until_wheels(lambda left, right: left + right > 1)
    assert rig.states[-1] == "active"


def test_the_guard_names_the_input_that_fell_silent_first(rig):
    said = rig.probe.record(DiagnosticArray, "diagnostics", read=lambda message: message.status[0].message)
    rig.until(lambda: said[-1:] == ["clear"])
    since = rig.now
    wait_for(lambda: rig.now > since + 2 and said[-1] == "no IR", meanwhile=lambda: rig.step(ir=False))
    said.clear()
    wait_for(lambda: len(said) > 1, meanwhile=rig.advance)
    assert set(said) == {"no IR"}
    wait_for(lambda: said[-1] == "no odometry", meanwhile=lambda: rig.step(encoders=False))


def test_the_wheels_get_zero_within_300_ms_of_commands_falling_silent(rig):
    rig.until_wheels(lambda left, right: left == right == pytest.approx(0.1 / 0.021), rig.by_hand(0.1))
    for _ in range(6):
        rig.step()
    wait_for(lambda: rig.wheels[-1] == ZERO, "a zero", meanwhile=lambda: rig.advance(0))


def test_driving_by_hand_is_refused_without_sensors(rig):
    rig.advance(0.5)
    wait_for(lambda: rig.wheels[-1] == ZERO)
    heard = rig.probe.record(type(drive(0)), "cmd_vel")
    wait_for(lambda: len(heard) > 5, meanwhile=lambda: (rig.advance(), rig.by_hand(0.1)()))
    assert heard[-1].twist.linear.x == 0


def test_driving_by_hand_overrides_the_planner_while_it_keeps_coming(rig):
    rig.set_off()
    rig.until_wheels(lambda left, right: left == -right == pytest.approx(-0.0885 / 2 / 0.021), rig.by_hand(0, 1.0))
    rig.wheels.clear()
    rig.until(lambda: len(rig.wheels) > 10, each_step=rig.by_hand(0, 1.0))
    assert all(left == -right for left, right in rig.wheels)
    rig.until_wheels(lambda left, right: left + right > 1)


def test_the_guard_holds_at_a_wall_lets_the_robot_away_and_can_be_switched_off(rig):
    rig.until_wheels(lambda left, right: left > 0, rig.by_hand(0.2))
    rig.ir = WALL_AHEAD
    rig.until_wheels(lambda left, right: left == right == 0, rig.by_hand(0.2))
    rig.until_wheels(lambda left, right: left == right < -2, rig.by_hand(-0.1))
    rig.until_wheels(lambda left, right: left == -right < -2, rig.by_hand(0, 1.0))
    assert rig.set("guard", "enabled", False).successful
    rig.until_wheels(lambda left, right: left == right > 9, rig.by_hand(0.2))
    assert rig.set("guard", "enabled", True).successful


def test_cancel_stops_the_robot_and_its_goal_is_no_longer_drawn(rig):
    drawn = rig.probe.record(MarkerArray, "markers", read=lambda message: {marker.ns for marker in message.markers})
    rig.set_off()
    rig.until(lambda: drawn and "goal" in drawn[-1])
    assert rig.probe.call(Trigger, "cancel").success
    wait_for(lambda: rig.wheels[-1] == ZERO and rig.states[-1] == "idle" and rig.statuses[-1]["reason"] == "cancelled")
    rig.until(lambda: "goal" not in drawn[-1])


def test_waypoints_are_taken_in_order(rig):
    route = Path(poses=[goal(0, 0), goal(1, 2), goal(3, 4, frame="")])
    rig.until(lambda: rig.statuses[-1]["waypoints_left"] == "1", each_step=lambda: rig.probe.send("waypoints", route))
    status = rig.until(lambda: [status for status in rig.statuses if status["waypoints_left"] == "1"])[-1]
    assert (status["state"], float(status["goal_x"]), float(status["goal_y"])) == ("active", 1.0, 2.0)
    assert float(status["distance"]) == pytest.approx(math.sqrt(5))


def test_the_planner_shows_its_state_vectors_plan_and_map(rig):
    markers = rig.probe.record(MarkerArray, "markers", read=lambda message: message.markers)
    plans, maps = rig.probe.record(Path, "plan", LATCHED), rig.probe.record(OccupancyGrid, "map", LATCHED)
    rig.ir = [*EMPTY[:8], reading(0.1)]
    rig.set_off()

    def behind():
        info = maps[-1].info
        row, column = (
            int((at - edge) / info.resolution)
            for at, edge in ((0.001, info.origin.position.y), (-0.148, info.origin.position.x))
        )
        return [maps[-1].data[at * info.width + column] for at in (row - 1, row)] if column >= 0 else []

    rig.until(lambda: maps and 100 in behind(), "the wall behind on the map")
    assert {0, -1} < set(maps[-1].data)
    rig.until(lambda: plans and plans[-1].poses and plans[-1].poses[-1].pose.position.x == pytest.approx(5))
    rig.until(lambda: markers and {Marker.TEXT_VIEW_FACING, Marker.SPHERE} < {marker.type for marker in markers[-1]})
    assert any(marker.ns == "aim" and marker.points[1].x > 0 for marker in markers[-1])


def test_a_parameter_takes_1_for_1_point_0_and_refuses_what_is_out_of_range(rig):
    assert rig.set("wheel_command", "max_acceleration", 1).successful
    assert not rig.set("wheel_command", "max_acceleration", -1).successful
    assert not rig.set("wheel_command", "max_acceleration", math.nan).successful
    assert not rig.set("mapping", "cell_size", 0.05).successful
    request = DescribeParameters.Request(names=["max_acceleration"])
    assert (
        "m/s²"
        in rig.probe.call(DescribeParameters, "wheel_command/describe_parameters", request).descriptors[0].description
    )


def in_frame(message, frame):
    message.header.frame_id = frame
    return message


def nan_odometry():
    message = Odometry()
    message.pose.pose.position.x = math.nan
    return message


BAD_MESSAGES = [
    ("encoder_ticks", ticks(math.nan, 9000, 0)),
    ("encoder_ticks", ticks(9000, math.inf, 0)),
    ("encoder_ticks", JointState(name=["left_wheel_joint"], position=[9000.0])),
    ("encoder_ticks", JointState(name=["left_wheel_joint", "right_wheel_joint"], position=[9000.0])),
    ("ir/raw", raw_ir([4000] * 8, 0)),
    ("ir/raw", Image()),
    ("ir/raw", Image(height=1, width=9, encoding="mono16", data=bytes(5))),
    ("ir/points", PointCloud2()),
    ("ir/points", PointCloud2(height=1, width=9)),
    ("odom", nan_odometry()),
    ("goal_pose", goal(math.nan, 0)),
    ("goal_pose", goal(1e300, 0)),
    ("goal_pose", goal(1, 0, frame="kitchen")),
    ("waypoints", Path()),
    ("waypoints", Path(poses=[goal(1, 0), goal(2, math.nan)])),
    ("waypoints", in_frame(Path(poses=[PoseStamped()]), "kitchen")),
    ("cmd_vel_teleop", drive(math.nan)),
    ("cmd_vel_teleop", in_frame(drive(0.1), "kitchen")),
    ("cmd_vel_nav", drive(0.1, math.inf)),
    ("cmd_vel", drive(math.nan)),
]


def test_bad_messages_are_dropped_with_a_throttled_warning_and_move_nothing(rig):
    def send_all():
        nonlocal rounds
        rounds += 1
        for topic, message in BAD_MESSAGES:
            rig.probe.send(topic, message)

    rounds = 0
    for heard in (rig.wheels, rig.states, rig.odometry):
        heard.clear()
    topics = {topic for topic, _ in BAD_MESSAGES}
    rig.until(
        lambda: rounds > 20 and all(f"message on {topic}:" in rig.command.output for topic in topics),
        each_step=send_all,
    )
    assert rig.command.output.count("message on ir/raw:") < rounds / 4
    assert all(rates == ZERO for rates in rig.wheels)
    assert not rig.states
    assert {message.pose.pose.position.x for message in rig.odometry if message.child_frame_id} == {0.0}
    rig.set_off()


def test_readings_from_another_clock_move_nothing_and_the_warning_names_use_sim_time(rig):
    rig.set_off()
    wait_for(lambda: rig.wheels[-3:] == [ZERO] * 3, meanwhile=lambda: rig.step(offset=1e9))
    rig.command.wait_for_output("use_sim_time is true here")
    rig.until_wheels(lambda left, right: left + right > 1)


def test_the_robot_goes_on_after_the_clock_has_jumped_back(rig):
    rig.set_off()
    rig.advance(-50)
    since = rig.now
    rig.until_wheels(lambda left, right: rig.now > since + 1 and left + right > 1)
