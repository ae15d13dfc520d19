"""A user's own planner, in one process."""

import json
import re

import pytest

from command_rig import faulty, write_planner
from khepera_nav import Decision, InputError, Planner, run_world
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose
from khepera_nav.planners.navigator import Navigator
from khepera_nav.planners.own import loading
from khepera_nav.planners.registry import choose_planner, planner_class
from khepera_nav.robot.kinematics import STOP

SEEN = Observation(0.0, 0.05, Pose(), STOP, [1.0] * 9, [])
STEP = "    def step(self, seen, goal): return Decision(0.1, 0)"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "my plänner's" / "1 first.try.py"


def under_way(robot, flag):
    kind = planner_class(choose_planner(flag))
    navigator = Navigator(robot, kind, kind.Parameters(step_timeout=0.1))
    navigator.go([Pose(5, 0)])
    return navigator


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero"),
        ("import json; json.loads('')", "JSONDecodeError"),
        ("raise BaseException('a\\nb\\0')", "BaseException: a b"),
        ("sys.exit(0)", "it called sys.exit(0)"),
        ("self.step(seen, goal)", "RecursionError"),
        ("while True: pass", "no answer within 0.1 s"),
        ("time.sleep(600)", "no answer within 0.1 s"),
        ("return Decision(float('nan'), 0)", "v must be a finite number, but is NaN"),
        ("return Decision(0, 1e300)", "omega 1e+300 is beyond the limit"),
        ("return Decision('0.1', 0)", "v must be a real number, but is '0.1'"),
        ("return Decision(goal, 0)", "v must be a real number"),
        ("return Decision(0, 0, 3)", "behaviour must be text"),
        ("return Decision(0, 0, 'a', {'b': (1, 2)})", "vectors must be finite complex numbers"),
        ("return 0.1, 0.0", "must return Decision(v, omega), but returned (0.1, 0.0)"),
        ("return", "but returned None"),
    ],
)
def test_a_fault_stops_the_robot_and_names_the_line_and_the_next_goal_starts_afresh(robot, file, fault, cause):
    flag, place = write_planner(file, faulty(fault))
    navigator = under_way(robot, flag)
    assert [navigator.step(SEEN)[:2] for _ in range(7)] == [(0.1, 0)] * 5 + [(0, 0)] * 2
    assert navigator.state == "stuck"
    assert navigator.reason.startswith(f"the planner failed: {place}, in step: ")
    assert cause in navigator.reason
    navigator.go([Pose(5, 0)])
    assert navigator.step(SEEN).v == 0.1


def test_a_bare_except_cannot_hide_a_hang(robot, file):
    text = """
        import time
        class Mine(Planner):
            def step(self, seen, goal):
                try:
                    time.sleep(600)  # here
                except:
                    return Decision(0.1, 0)
    """
    flag, place = write_planner(file, text)
    navigator = under_way(robot, flag)
    assert navigator.step(SEEN).v == 0
    assert f"{place}, in step: no answer" in navigator.reason


@pytest.mark.parametrize(
    "method", ["observe(self, seen): 1 / 0", "start(self): pass", "plan(self): return [None]", "grid(self): return 3"]
)
def test_a_fault_in_any_other_method_ends_the_goal_too(robot, file, method):
    flag, place = write_planner(file, f"class Mine(Planner):\n{STEP}\n    def {method}  # here")
    navigator = under_way(robot, flag)
    assert (navigator.planner.plan(), navigator.planner.grid()) == (None, None)
    assert (navigator.step(SEEN).v, navigator.state) == (0, "stuck")
    assert place in navigator.reason


def test_giving_up_is_an_answer_and_not_a_fault(file):
    run = run_world("empty", write_planner(file, faulty("raise Unreachable('shut in')"))[0])
    assert (run.outcome, run.reason) == ("unreachable", "shut in")


def test_a_planner_can_neither_blind_the_guard_nor_print_among_results(robot, file, capsys):
    flag, _ = write_planner(file, faulty("seen.hits.clear(); seen.ranges[0] = 9; print('hello')", after=0))
    seen = SEEN._replace(hits=[0.1j], ranges=[0.1] * 9)
    assert under_way(robot, flag).step(seen).v == 0.1
    assert (seen.hits, seen.ranges[0], tuple(capsys.readouterr())) == ([0.1j], 0.1, ("", "hello\n"))


def declaring(line):
    return f"class Mine(Planner):  # here\n{STEP}\n    class Parameters(PlannerParameters):\n        {line}"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("class Mine(Planner)  # here", "SyntaxError"),
        ("import no_such_library  # here", "No module named 'no_such_library'"),
        ("raise SystemExit  # here", "sys.exit()"),
        ("while True: pass  # here", "no answer within 0.5 s"),
        (f"class Mine:  # here\n{STEP}", "derives from khepera_nav.Planner"),
        ("class Mine(Planner): pass  # here", "needs a method step"),
        (f"class Mine(Planner):  # here\n{STEP}\n    def __init__(self): pass", "takes 1 positional argument"),
        (f"class Mine(Planner):\n{STEP}\n    def __init__(self, *_): [][0]  # here", "IndexError"),
        (f"class Mine(Planner):\n{STEP}\n    def __init__(self, *_):\n        while 1: pass  # here", "no answer"),
        (f"class Mine(Planner):  # here\n{STEP}\n    gain = parameter(1.0, '')", "declare 'gain' in an inner"),
        (declaring("gain = parameter(9.0, '', range=(0, 1))"), "'gain': its default must be from 0 to 1"),
        (declaring("gain = parameter(1.0, '', range=(2, 1))"), "its range must be"),
        (declaring("gain = parameter([1], '')"), "must be a bool, an int"),
        (declaring("robot = parameter(1.0, '')"), "its node has one of that name"),
        (declaring("update = parameter(1.0, '')"), "choose another name"),
    ],
)
def test_a_planner_that_cannot_start_is_refused_with_its_line(file, monkeypatch, text, cause):
    monkeypatch.setattr(loading, "IMPORT_TIMEOUT", 0.5)
    flag, place = write_planner(file, text)
    with pytest.raises(InputError, match=f"^{re.escape(place)}[,:].*{re.escape(cause)}"):
        run_world("empty", flag, parameters={"step_timeout": 0.1})


@pytest.mark.parametrize(
    ("flag", "cause"),
    [("{}", "write FILE.py:Class"), ("{}:Mien", "choose from Mine"), ("gone.py:Mine", "gone.py: cannot read it")],
)
def test_a_wrong_name_is_refused(file, flag, cause):
    write_planner(file, faulty("pass"))
    with pytest.raises(InputError, match=cause):
        run_world("empty", flag.format(file))


def test_each_planner_has_its_own_siblings_and_runs_as_it_was_read(robot, tmp_path):
    text = """
        import parts.wheels
        from dataclasses import dataclass
        @dataclass
        class Note:
            text: "str"
        class Mine(Planner):
            def step(self, seen, goal):
                from geometry import TURN
                return Decision(parts.wheels.SPEED, TURN)
    """
    chosen = []
    for number in (1, 2):
        flag, _ = write_planner(tmp_path / str(number) / "mine.py", text)
        (parts := tmp_path / str(number) / "parts").mkdir()
        (parts / "wheels.py").write_text("from .table import SPEED")
        (parts / "table.py").write_text(f"SPEED = 0.{number}")
        (parts.parent / "geometry.py").write_text(f"TURN = {number}")
        chosen.append(choose_planner(flag))
        (parts.parent / "geometry.py").unlink()
    assert [under_way(robot, planner).step(SEEN)[:2] for planner in chosen] == [(0.1, 1), (0.2, 2)]


def test_a_fault_in_a_sibling_names_both_lines(robot, file):
    flag, place = write_planner(file, faulty("import helper; helper.divide()", after=0))
    (helper := file.with_name("helper.py")).write_text("def divide():\n    return 1 / 0\n")
    navigator = under_way(robot, flag)
    navigator.step(SEEN)
    assert f"{helper}, line 2, in divide: ZeroDivisionError" in navigator.reason
    assert f"(called from {place}, in step)" in navigator.reason


def test_declared_parameters_come_from_files_and_assignments(file, tmp_path):
    text = """
        class Mine(Planner):
            class Parameters(PlannerParameters):
                pace: float = parameter(0.1, "Speed", range=(0, 0.3))
                word: str = parameter("a", "A word")
            def step(self, seen, goal):
                return Decision(self.params.pace, 0, self.params.word)
    """
    flag, _ = write_planner(file, text)
    (values := tmp_path / "values.yaml").write_text("planner: {ros__parameters: {pace: 0.2, word: b}}")
    trace = run_world("empty", flag, parameter_files=[values], parameters={"word": "c"}, time_limit=0.2).trace
    assert (set(trace.numbers("v_nav")), set(trace.behaviours())) == ({0.2}, {"c"})
    with pytest.raises(InputError, match=r"must be from 0 to 0\.3"):
        run_world("empty", flag, parameters={"pace": 1})


def test_a_class_runs_from_python_and_a_failed_run_is_saved_before_the_error(tmp_path):
    class Mine(Planner):
        def step(self, seen, goal):
            return Decision(0.2 / (seen.pose.x < 0.1), 0)

    with pytest.raises(InputError, match=r"test_own.py, line \d+, in step: ZeroDivisionError"):
        run_world("empty", Mine, out=tmp_path)
    result = json.loads((tmp_path / "result.json").read_text())
    assert (result["planner"], result["outcome"], round(result["path_length_m"], 1)) == ("Mine", "stuck", 0.1)
