"""What tests and benchmarks need to meet the nodes as an outsider would: over real DDS, from another process.

Messages are built here without the product's converters.
"""

import math
import os
import signal
import struct
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import rclpy
from geometry_msgs.msg import PoseStamped, TwistStamped
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Image, JointState
from std_msgs.msg import Float64MultiArray, String

from khepera_nav.nodes.environment import name_ament_prefix
from khepera_nav.robot.kinematics import WheelRates
from khepera_nav.robot.profile import load_robot
from khepera_nav.sim.noise import noise_preset
from khepera_nav.sim.simulator import Simulator
from khepera_nav.world.loading import load_world

BIN = Path(sys.executable).parent
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
BEST_EFFORT = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
EMPTY = [18] * 9
ZERO = [0.0, 0.0]


def wait_for(condition, what="", timeout=60.0, meanwhile=lambda: None):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what or 'a condition'}"
        meanwhile()
        time.sleep(0.02)
    return result


def stamp_at(stamp, seconds):
    stamp.sec, stamp.nanosec = divmod(round(seconds * 1e9), 10**9)


def ticks(left, right, seconds):
    message = JointState(name=["right_wheel_joint", "left_wheel_joint"], position=[float(right), float(left)])
    stamp_at(message.header.stamp, seconds)
    return message


def raw_ir(values, seconds):
    data = struct.pack(f"<{len(values)}H", *values)
    message = Image(height=1, width=len(values), encoding="mono16", step=len(data), data=data)
    stamp_at(message.header.stamp, seconds)
    return message


def reading(distance):
    """The Khepera III's curve."""
    return round(3960 * math.exp(-30 * (min(max(distance, 0.02), 0.2) - 0.02)))


def goal(x, y, frame="odom"):
    message = PoseStamped()
    message.header.frame_id, message.pose.position.x, message.pose.position.y = frame, float(x), float(y)
    return message


def drive(v, omega=0.0, seconds=0.0):
    message = TwistStamped()
    message.twist.linear.x, message.twist.angular.z = float(v), float(omega)
    stamp_at(message.header.stamp, seconds)
    return message


class Probe:
    """A node in a fresh namespace that spins in the background."""

    def __init__(self, namespace=None):
        name_ament_prefix()
        self.namespace = f"test_{uuid.uuid4().hex[:8]}" if namespace is None else namespace
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=rclpy.SignalHandlerOptions.NO)
        self.node = rclpy.create_node("probe", namespace=f"/{self.namespace}", context=self._context)
        self._publishers, self._clients = {}, {}
        self._is_open = True
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._is_open = False
        self._thread.join()
        self.node.destroy_node()
        self._context.shutdown()

    def _spin(self):
        executor = SingleThreadedExecutor(context=self._context)
        executor.add_node(self.node)
        while self._is_open:
            executor.spin_once(timeout_sec=0.05)
        executor.shutdown()

    def record(self, kind, topic, qos=100, read=lambda message: message):
        """A list that grows with each message."""
        messages = []
        self.node.create_subscription(kind, topic, lambda message: messages.append(read(message)), qos)
        return messages

    def record_states(self):
        return self.record(String, "nav_state", LATCHED, lambda message: message.data)

    def record_wheels(self):
        return self.record(Float64MultiArray, "wheel_cmd", read=lambda message: list(message.data))

    def publisher(self, kind, topic, qos=10):
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(kind, topic, qos)
        return self._publishers[topic]

    def send(self, topic, message, qos=10):
        publisher = self.publisher(type(message), topic, qos)
        wait_for(publisher.get_subscription_count, f"a subscriber to {topic}")
        publisher.publish(message)

    def call(self, kind, service, request=None):
        """It asks again now and then: an answer is lost if the server has not yet discovered who asks."""
        if service not in self._clients:
            self._clients[service] = self.node.create_client(kind, service)
        client, futures, asked_at = self._clients[service], [], -math.inf

        def ask():
            nonlocal asked_at
            if client.service_is_ready() and time.monotonic() - asked_at > 5:
                asked_at = time.monotonic()
                futures.append(client.call_async(request or kind.Request()))

        return wait_for(lambda: [each.result() for each in futures if each.done()], service, meanwhile=ask)[0]


class ExternalRobot:
    """A robot on the wall clock that offers only ticks, raw IR and wheel commands, and has no watchdog."""

    def __init__(self, probe, world, noise="realistic", seed=1):
        robot = load_robot()
        self.simulator = Simulator(load_world(world), robot, noise_preset(noise), seed)
        self.rates = ZERO
        self.muted = set()
        self.sent_at = {}
        self.ir_sent_at = {}
        self._ticks = probe.publisher(JointState, "encoder_ticks", BEST_EFFORT)
        self._ir = probe.publisher(Image, "ir/raw", BEST_EFFORT)
        probe.node.create_subscription(Float64MultiArray, "wheel_cmd", self._on_command, 10)
        probe.node.create_timer(robot.period, self._step)

    @property
    def is_moving(self):
        return self.rates != ZERO

    def _on_command(self, message):
        self.rates = list(message.data)

    def _step(self):
        self.simulator.step(WheelRates(*self.rates))
        stamp, counts, ir, _ = self.simulator.readings
        measured_at = time.time() - (self.simulator.time - stamp)
        if counts is not None and "encoder_ticks" not in self.muted:
            self.sent_at["encoder_ticks"] = time.monotonic()
            self._ticks.publish(ticks(counts[0] + 70_000, counts[1] - 5_000, measured_at))
        if ir is not None and "ir/raw" not in self.muted:
            message = raw_ir(ir, measured_at + 1e-4)
            self.sent_at["ir/raw"] = time.monotonic()
            if counts is not None:  # else it must wait for the next ticks
                self.ir_sent_at[round(measured_at + 1e-4, 3)] = time.monotonic()
            self._ir.publish(message)


def set_off(probe, robot):
    wait_for(lambda: robot.is_moving, "the wheels to turn", meanwhile=lambda: probe.send("goal_pose", goal(50, 0)))


class Running:
    """A command in a process group of its own, as a terminal would start it."""

    def __init__(self, log, command):
        self._log = log
        self.process = subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True)

    @property
    def output(self):
        return Path(self._log.name).read_text()

    def members(self):
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, ProcessLookupError):
                if os.getpgid(process.pid) == self.process.pid and process.status() != psutil.STATUS_ZOMBIE:
                    found.append(process)
        return found

    def node(self, name):
        def find():
            with suppress(psutil.Error):  # a short-lived child may end meanwhile
                return [process for process in self.members() if f"__node:={name}" in process.cmdline()]

        return wait_for(find, f"the process of {name}")[0]

    def wait_for_output(self, text, meanwhile=lambda: None):
        try:
            wait_for(lambda: text in self.output, repr(text), meanwhile=meanwhile)
        except AssertionError as error:
            raise AssertionError(f"{error} in:\n{self.output}") from None


@contextmanager
def running(executable, *arguments):
    with tempfile.NamedTemporaryFile("ab") as log:
        command = Running(log, [BIN / executable, *map(str, arguments)])
        try:
            yield command
        finally:
            command.process.terminate()
            with suppress(subprocess.TimeoutExpired):
                command.process.wait(10)
            with suppress(ProcessLookupError):
                os.killpg(command.process.pid, signal.SIGKILL)
            command.process.wait()


@contextmanager
def up(probe, *arguments):
    with running("khepera-nav", "up", "--namespace", probe.namespace, *arguments) as command:
        command.wait_for_output("The nodes are up")
        yield command


def node(probe, executable, *parameters):
    """One node by its own executable."""
    assignments = [word for parameter in parameters for word in ("-p", parameter)]
    return running(executable, "--ros-args", "-r", f"__ns:=/{probe.namespace}", *assignments)


def khepera_nav(*arguments):
    return subprocess.run([BIN / "khepera-nav", *map(str, arguments)], capture_output=True, text=True, check=False)
