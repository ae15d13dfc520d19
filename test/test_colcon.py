import os
import shutil
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).parents[1]
FOLDERS = ["config", "launch", "resource", "src", "urdf", "worlds"]
USE_THE_INSTALL = """
from khepera_nav.nodes.graph import node_graph
from khepera_nav.nodes.setup import resolve_setup
from khepera_nav.inputs.bundled import share_folder
from khepera_nav.planners.registry import PLANNER_NAMES
from khepera_nav.robot.urdf import robot_urdf

setups = [resolve_setup(planner=p, backend=b, backends=[b]) for p in PLANNER_NAMES for b in ("sim", "gazebo_ros")]
assert "<robot" in robot_urdf(setups[0].robot, "gazebo_ros")
print(share_folder(), *{node.executable for setup in setups for node in node_graph(setup)}, sep="\\n")
"""


def test_colcon_installs_executables_launch_files_and_data_where_ros_looks(tmp_path):
    package = tmp_path / "src" / "khepera_nav"
    for name in FOLDERS:
        shutil.copytree(CHECKOUT / name, package / name, ignore=shutil.ignore_patterns("__pycache__", "*.egg-info"))
    for name in ("package.xml", "pyproject.toml", "setup.cfg", "setup.py"):
        shutil.copy(CHECKOUT / name, package)
    subprocess.run([sys.executable, "-m", "colcon", "build"], cwd=tmp_path, check=True)

    prefix = tmp_path / "install" / "khepera_nav"
    (modules,) = prefix.glob("**/python3*/*-packages")
    environment = {**os.environ, "PYTHONPATH": str(modules)}
    used = subprocess.check_output([sys.executable, "-c", USE_THE_INSTALL], cwd=tmp_path, env=environment, text=True)
    share, *executables = used.splitlines()

    assert Path(share) == prefix / "share" / "khepera_nav"
    assert (prefix / "share/ament_index/resource_index/packages/khepera_nav").exists()
    assert (modules / "khepera_nav/sim/gazebo/lockstep_plugin.cc").exists()
    for name in ("launch/gazebo.launch.py", "config/rviz/navigation.rviz", "worlds/demo.world", "package.xml"):
        assert Path(share, name).exists()
    assert "gazebo" in executables
    assert all(os.access(prefix / "lib" / "khepera_nav" / name, os.X_OK) for name in executables)
    assert b"bench" in subprocess.check_output([prefix / "lib/khepera_nav/khepera-nav", "--help"], env=environment)
