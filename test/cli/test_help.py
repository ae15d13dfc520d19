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


@pytest.mark.parametrize(
    ("command", "advice"),
    [
        ("run empty --no-ros -p speed=0.1 turn_gain=2", "its own -p NAME=VALUE"),
        ("run empty --no-ros --params speed=0.1", "write -p speed=0.1"),
        ("move to 1 0 --params reaction_time=0.5", "write -p reaction_time=0.5"),
        ("up dead_end", "needs --world"),
    ],
)
def test_a_forgotten_or_mistaken_flag_is_named(command, advice):
    status, _, errors = cli(*command.split())
    assert (status, advice in errors) == (2, True)
