"""A user's own planner through the commands, and through the nodes."""

import json
import os
import signal
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from command_rig import COMMAND, faulty, files_in, in_a_process, write_course, write_planner
from khepera_nav import go_through, go_to

EXAMPLES = Path(__file__).parents[2] / "examples"
AVOID = f"{EXAMPLES}/02_avoid_obstacles.py:Avoid"
# It holds the interpreter's lock and ignores signals, so no Python in its process runs again.
NATIVE_HANG = "lock = ctypes.create_string_buffer(64); [ctypes.PyDLL(None).pthread_mutex_lock(lock) for _ in 'ab']"

needs_ros = pytest.mark.skipif(find_spec("rclpy") is None and not os.environ.get("CI"), reason="ROS is missing")


def test_bench_outlives_a_native_hang_and_resume_notices_an_edited_sibling(tmp_path):
    course, out = write_course(tmp_path / "course", 1), tmp_path / "out"
    hanging, place = write_planner(tmp_path / "a b" / "hangs.py", faulty(NATIVE_HANG))
    working, _ = write_planner(tmp_path / "a b" / "works.py", faulty("import pace; return Decision(pace.V, 0)"))
    (pace := tmp_path / "a b" / "pace.py").write_text("V = 0.1")
    bench = ["bench", course, "--out", out, "--jobs", 1, "--time-limit", 1, "--json", "--resume"]

    status, output, errors = in_a_process(*bench, "--planner", hanging, "--planner", working, "-p", "step_timeout=0.5")
    assert status == 2
    assert (place in errors, errors.count("could not be interrupted")) == (True, 1)
    assert [scores["verdicts"] for scores in json.loads(output)["planners"].values()] == [{"error": 1}, {"timeout": 1}]
    assert (out / "works.py:Mine" / "w0" / "trace.csv").exists()

    in_a_process(*bench, "--planner", working)
    assert in_a_process(*bench, "--planner", working)[2].startswith("1/1 runs")
    pace.write_text("V = 0.2")
    assert in_a_process(*bench, "--planner", working)[2].startswith("0/1 runs")


def test_a_killed_tuning_resumes_to_the_same_result_with_any_jobs(tmp_path):
    tune = ["tune", write_course(tmp_path / "course", 6), "--planner", AVOID, "--time-limit", 10, "--generations", 3]
    tune += ["--population", 5, "--batch", 2]
    assert in_a_process(*tune, "--out", tmp_path / "whole", "--jobs", 1)[0] == 0
    with subprocess.Popen([*COMMAND, *map(str, tune), "--out", tmp_path / "cut"], stderr=subprocess.PIPE) as cut:
        assert any(line.startswith(b"generation 1/") for line in cut.stderr)
        cut.kill()
    status, _, progress = in_a_process(*tune, "--out", tmp_path / "cut", "--resume", "--jobs", 2)
    assert (status, "resuming" in progress) == (0, True)
    whole, resumed = files_in(tmp_path / "whole"), files_in(tmp_path / "cut")
    assert sorted(whole.pop("runs.jsonl").splitlines()) == sorted(resumed.pop("runs.jsonl").splitlines())
    assert whole == resumed


@needs_ros
def test_through_the_nodes_it_drives_just_as_it_does_without_ros(tmp_path):
    (file := tmp_path / "my planner: 'ü'.py").write_text((EXAMPLES / "02_avoid_obstacles.py").read_text())
    (values := tmp_path / "values.yaml").write_text("/**/planner: {ros__parameters: {reach: 0.13}}")
    run = ["run", "pillar", "--planner", f"{file}:Avoid", "--params", values, "-p", "speed=0.15", "--out"]
    assert in_a_process(*run, tmp_path / "nodes")[0] == in_a_process(*run, tmp_path / "alone", "--no-ros")[0] == 0
    nodes, alone = (
        [line.split(",")[:4] for line in (tmp_path / name / "trace.csv").read_text().splitlines()]
        for name in ("nodes", "alone")
    )
    assert nodes == alone


@needs_ros
def test_on_a_live_robot_a_hang_stops_the_wheels_and_a_native_one_ends_the_nodes(probe, tmp_path):
    from ros_rig import ExternalRobot, goal, up, wait_for

    lines = ["if seen.velocity.v < 0.05: return Decision(0.1, 0.0)", "while goal.real > 0: pass  # here", NATIVE_HANG]
    text = faulty(f"\n{' ' * 16}".join(lines), after=20)
    flag, place = write_planner(tmp_path / "mine.py", text)
    robot, wheels = ExternalRobot(probe, "empty"), probe.record_wheels()
    with up(probe, "--backend", "external", "--planner", flag, "-p", "step_timeout=1") as command:
        status = go_to(50, 0, namespace=probe.namespace)
        assert (status.state, f"{place}, in step: no answer" in status.reason) == ("stuck", True)
        assert any(map(any, wheels))
        wait_for(lambda: not robot.is_moving, "the wheels to stop")

        wait_for(lambda: robot.is_moving, "a new planner", meanwhile=lambda: probe.send("goal_pose", goal(-50, 0)))
        wait_for(lambda: not robot.is_moving, "the wheels to stop")
        assert command.process.wait() == 1
        assert "could not be interrupted" in command.output
        wait_for(lambda: not command.members(), "the nodes to end")


@needs_ros
def test_python_sends_goals_and_cancels_them_if_it_is_cut_short(probe):
    from rcl_interfaces.srv import SetParameters
    from rclpy.parameter import Parameter

    from ros_rig import running, up, wait_for

    states, script = probe.record_states(), [EXAMPLES / "05_send_goals.py", probe.namespace]
    with up(probe, "--world", "empty", "--planner", AVOID, "-p", "real_time_factor=2"):
        changes = [Parameter("speed", value=speed).to_parameter_msg() for speed in (0.25, 9.0)]
        answer = probe.call(SetParameters, "planner/set_parameters", SetParameters.Request(parameters=changes))
        assert [result.successful for result in answer.results] == [True, False]
        assert subprocess.check_output([sys.executable, *script], text=True).count("reached") == 2

        heard = []
        status = go_through([(50, 0), (60, 0, 1.0)], namespace=probe.namespace, timeout=0.3, on_status=heard.append)
        assert (status.state, heard[0].state, heard[0].waypoints_left) == ("timeout", "active", 1)
        with pytest.raises(ZeroDivisionError):
            go_to(50, 0, namespace=probe.namespace, on_status=lambda _: 1 / 0)
        wait_for(lambda: states[-4:] == ["active", "idle"] * 2, "both goals to be cancelled")
        with running("python", *script) as interrupted:
            wait_for(lambda: states[-1] == "active")
            interrupted.process.send_signal(signal.SIGINT)
            assert interrupted.process.wait() == -signal.SIGINT
        wait_for(lambda: states[-1] == "idle")


def test_a_launch_file_starts_the_same_node(tmp_path, monkeypatch):
    from khepera_nav.nodes.graph import node_graph
    from khepera_nav.nodes.launch_arguments import arguments_of, setup_from

    monkeypatch.chdir(EXAMPLES)
    given = {name: default for name, (default, _) in arguments_of("sim").items()}
    graph = node_graph(setup_from({**given, "planner": "02_avoid_obstacles.py:Avoid"}, "sim"))
    [node] = [node for node in graph if node.name == "planner"]
    assert (node.executable, node.parameters["planner"]) == ("planner", AVOID)
