import re
from pathlib import Path

import pytest

from command_rig import cli


def test_the_version_is_the_manifests():
    version = re.search("<version>(.*)</version>", (Path(__file__).parents[2] / "package.xml").read_text())[1]
    assert cli("--version") == (0, f"khepera-nav {version}\n", "")


@pytest.mark.parametrize("command", ["", "run", "goal", "move to", "world show"])
def test_the_short_flag_gives_help_too(command):
    status, output, _ = cli(*command.split(), "-h")
    assert (status, "Usage" in output) == (0, True)


def test_a_parameter_without_its_flag_is_not_taken_for_a_map_alone():
    status, _, errors = cli("run", "empty", "--no-ros", "-p", "speed=0.1", "turn_gain=2")
    assert (status, "its own -p NAME=VALUE" in errors) == (2, True)
