"""Installing with pip into a new environment. This needs a package index, so `make test-install` runs it apart."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
pytestmark = pytest.mark.timeout(1200)


def run(*command, cwd, check=True):
    inherited = ("_ROS_WHEELS_BOOTSTRAP_COMPLETE", "LD_LIBRARY_PATH", "AMENT_PREFIX_PATH", "PYTHONPATH")
    environment = {name: value for name, value in os.environ.items() if name not in inherited}
    finished = subprocess.run(list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True)
    assert not (check and finished.returncode), finished.stdout + finished.stderr
    return finished


@pytest.fixture
def prefix(tmp_path):
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    return tmp_path / "venv"


def demo(executable, folder, *flags):
    result = json.loads(run(executable, "demo", "--json", *flags, cwd=folder).stdout)
    assert (folder / "runs/demo/report.html").stat().st_size > 10_000
    return result["outcome"], result["ros"]


def test_an_install_from_git_runs_the_demo(prefix, tmp_path):
    run(prefix / "bin/pip", "install", f"khepera_nav[ros] @ git+file://localhost{CHECKOUT}", cwd=tmp_path)
    assert demo(prefix / "bin/khepera-nav", tmp_path) == ("reached", True)


def test_a_wheel_runs_the_demo_without_ros_and_then_with_it(prefix, tmp_path):
    run("git", "clone", CHECKOUT, "clone", cwd=tmp_path)
    run(prefix / "bin/pip", "wheel", "--no-deps", "./clone", cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    run(prefix / "bin/pip", "install", wheel, cwd=tmp_path)
    assert demo(prefix / "bin/khepera-nav", tmp_path, "--no-ros") == ("reached", False)
    refused = run(prefix / "bin/khepera-nav", "demo", cwd=tmp_path, check=False)
    assert (refused.returncode, "[ros]" in refused.stderr, "Traceback" in refused.stderr) == (1, True, False)

    run(prefix / "bin/pip", "install", f"{wheel}[ros]", cwd=tmp_path)
    assert demo(prefix / "lib/khepera_nav/khepera-nav", tmp_path) == ("reached", True)  # where ROS looks
