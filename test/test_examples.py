"""The examples, by the commands in their docstrings, and the Python interface. `05` needs ROS: see long/."""

import ast
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

import khepera_nav

CHECKOUT = Path(__file__).parents[1]


@pytest.mark.parametrize("example", sorted(CHECKOUT.glob("examples/0[123]_*.py")), ids=lambda path: path.stem)
def test_an_example_planner_arrives(example, monkeypatch):
    monkeypatch.chdir(CHECKOUT)
    command = next(line for line in example.read_text().splitlines() if line.startswith("khepera-nav run"))
    _, _, world, _, planner, *flags = shlex.split(command)
    run = khepera_nav.run_world(world, planner, parameters=dict(flag.split("=") for flag in flags[1::2]))
    assert run.outcome == "reached"
    assert run.result()["goal_distance_m"] < 0.05


def test_the_script_runs_worlds(capsys):
    runpy.run_path(str(CHECKOUT / "examples/04_run_from_python.py"))
    assert capsys.readouterr().out.count("reached after") == 3


def test_a_script_can_drive_on_a_picture(tmp_path):
    Image.new("L", (50, 50), "white").save(tmp_path / "floor.png")
    run = khepera_nav.run_world(tmp_path / "floor.png", "behaviour", scale=0.02, start=(0.4, 0.5, 0), goal=(0.6, 0.5))
    assert run.outcome == "reached"
    assert run.trace.numbers("x")[[0, -1]] == pytest.approx([0.4, 0.6], abs=0.05)


def test_the_exported_names_are_those_that_are_typed_and_documented():
    imports = ast.walk(ast.parse(Path(khepera_nav.__file__).read_text()))
    typed = {node.asname for node in imports if isinstance(node, ast.alias) and node.asname}
    assert typed == {name for name in khepera_nav.__all__ if getattr(khepera_nav, name)}
    page = (CHECKOUT / "docs/own-planner.md").read_text()
    assert [name for name in typed if f"`{name}" not in page] == []


def test_the_package_loads_nothing_until_asked_and_never_ros():
    program = """if True:
        import sys, khepera_nav
        print('numpy' in sys.modules)
        from khepera_nav import *
        print(sorted({'rclpy', 'matplotlib', 'distributed', 'cmaes'} & sys.modules.keys()))
    """
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["False", "[]"]
