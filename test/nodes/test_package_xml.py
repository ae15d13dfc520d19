"""After a colcon build, only what package.xml names is there."""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

CHECKOUT = Path(__file__).parents[2]
KEYS = {"PIL": "python3-pil", "tf2_ros": "tf2_ros_py", "markupsafe": "python3-jinja2"}
LEFT_TO_PIP = {"cmaes", "distributed", "rosbags", "viser", "websockets"}
"""Each serves one command or flag, which says what to install."""


def test_every_import_has_a_rosdep_key():
    keys = {element.text for element in ElementTree.parse(CHECKOUT / "package.xml").iter("exec_depend")}
    source = "\n".join(file.read_text() for file in (CHECKOUT / "src" / "khepera_nav").rglob("*.py"))
    imported = set(re.findall(r"^ *(?:from|import) (\w+)[\w.]*(?: import | as |$)", source, re.MULTILINE))
    needed = imported - {*sys.stdlib_module_names, "khepera_nav", *LEFT_TO_PIP}
    assert {"rclpy", "numpy"} < needed
    assert [name for name in needed if not {KEYS.get(name, name), f"python3-{name}"} & keys] == []
