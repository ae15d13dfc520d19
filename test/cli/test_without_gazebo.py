import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("command", [["run", "demo"], ["up"], ["bench", "."]], ids=lambda command: command[0])
def test_a_missing_gazebo_gets_one_message_that_says_what_to_do(tmp_path, command):
    finished = subprocess.run(
        [Path(sys.executable).with_name("khepera-nav"), *command, "--backend", "gazebo"],
        cwd=tmp_path,
        env={"PATH": str(tmp_path), "KHEPERA_NAV_CACHE": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 1
    assert finished.stderr.count("\n") == 1
    assert "make gazebo" in finished.stderr
