import csv
import json
import subprocess
import sys

import pytest

from calibration_rig import command
from khepera_nav.inputs.bundled import share_folder

SMALL = "odometry-drift", "-p", "runs=40", "-p", "legs=1", "-p", "leg_length=0.3"


def test_without_a_name_it_lists_the_labs():
    status, labs = command("lab")
    assert status == 0
    assert " ".join(labs) == (
        "kinematics motion-models motor ir-model light-range light-angle potential-field behaviours odometry-drift"
    )


def test_the_other_commands_start_without_matplotlib():
    script = "import sys, khepera_nav.cli.main; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_describing_gives_the_parameters_and_writes_nothing(tmp_path):
    status, values = command("lab", *SMALL, "--describe", "--out", tmp_path / "out")
    assert (status, values["runs"], values["slip"]) == (0, 40, 0.01)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["odometry"], "did you mean 'odometry-drift'?"),
        (["odometry-drift", "-p", "run=50"], "did you mean 'runs'?"),
        (["odometry-drift", "-p", "runs=5"], "must be from 40 to 5000"),
        (["odometry-drift", "-p", "slip=nan"], "-p slip=nan: must be a"),
        (["odometry-drift", "-p", "runs=5000", "-p", "leg_length=20"], "beyond the limit"),
        (["odometry-drift", "--seed", "-1"], "seed: must be from 0"),
        (["odometry-drift", "--robot", "khepera9"], "khepera9"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(tmp_path, arguments, cause):
    status, complaint = command("lab", *arguments, "--out", tmp_path / "out")
    assert (status, complaint.count("\n")) == (2, 1)
    assert cause in complaint
    assert not (tmp_path / "out").exists()


def test_it_writes_its_own_files_and_keeps_a_robots_name_as_text(tmp_path):
    profile = (share_folder() / "config/robots/khepera3.yaml").read_text()
    (tmp_path / "robot.yaml").write_text(profile.replace("name: khepera3", r"name: '<b>$\x$'"))
    status, result = command("lab", *SMALL, "--robot", tmp_path / "robot.yaml", "--seed", 7, "--out", tmp_path)
    assert (status, result["seed"], result["parameters"]["legs"]) == (0, 7, 1)
    written = {"report.html", "result.json", "cloud.csv", "growth.csv"}
    assert {path.name for path in tmp_path.iterdir()} == {"robot.yaml", *written}
    assert json.loads((tmp_path / "result.json").read_text()) == result
    assert r"&lt;b&gt;$\x$" in (tmp_path / "report.html").read_text()
    with (tmp_path / "cloud.csv").open() as file:
        squares = [float(row["mahalanobis_squared"]) for row in csv.DictReader(file) if row["case"] == "slip"]
    assert sum(square <= 5.9915 for square in squares) / 40 == result["measured"]["share_inside_ellipse"]
