import json

import pytest
import yaml

from calibration_rig import BASE, KHEPERA3, LEFT, RIGHT, TICKS, command, drive, save, save_logs, square, textbook
from khepera_nav.robot.profile import load_robot
from khepera_nav.robot.profile_draft import ProfileDraft

FITTED = ("left_wheel_radius", "right_wheel_radius", "wheel_base")


@pytest.fixture
def logs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return save_logs(tmp_path, [drive(square(1) + square(-1), steps=5)])


@pytest.fixture
def table(tmp_path):
    rows = [("left", mm, round(textbook(mm / 1000) / 2)) for mm in range(20, 200, 20)]
    return save(tmp_path / "ir.csv", "sensor,distance_mm,raw", rows)


@pytest.mark.parametrize("scale", [0.15, 20])
def test_the_three_numbers_are_enough_for_a_robot_of_any_size(tmp_path, scale):
    logs = save_logs(tmp_path, [drive(square(1) + square(-1), steps=5, scale=scale)])
    nominal = ["--wheel-radius", 0.021 * scale, "--wheel-base", 0.0885 * scale, "--ticks-per-revolution", TICKS]
    status, result = command("calibrate", "odometry", *logs, *nominal, "--out", tmp_path)
    assert status == 0
    assert [result[key] / scale for key in FITTED] == pytest.approx([LEFT, RIGHT, BASE], rel=1e-3)
    assert "only the wheels are measured" in result["warnings"][0]
    robot = load_robot(tmp_path / "profile.yaml")
    assert ([*robot.wheels.radii, robot.wheels.base], robot.driver) == ([result[key] for key in FITTED], None)
    assert json.loads((tmp_path / "result.json").read_text()) == result


def test_one_calibration_builds_on_the_other_and_keeps_every_other_key(tmp_path, logs, table):
    name = "<b>1e3</b> $x$: #é"
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump({**KHEPERA3, "name": name}))
    assert command("calibrate", "odometry", *logs, "--robot", "mine.yaml", "--out", "a")[0] == 0
    assert command("calibrate", "ir", table, "--robot", "a/profile.yaml", "--out", "b")[0] == 0
    written = yaml.safe_load((tmp_path / "b/profile.yaml").read_text())
    assert {**written, "wheels": 0, "ir": 0} == {**KHEPERA3, "name": name, "wheels": 0, "ir": 0}
    robot = load_robot(tmp_path / "b/profile.yaml")
    assert robot.wheels.base == pytest.approx(BASE, rel=1e-3)
    assert robot.ir.responses[1].distance_at(textbook(0.07) / 2) == pytest.approx(0.07, abs=0.001)
    for folder in "ab":
        page = (tmp_path / folder / "report.html").read_text()
        assert all(part in page for part in ("&lt;b&gt;1e3", "<svg", "before", "after"))
        assert "<b>1e3" not in page


@pytest.mark.parametrize("name", ["1e3", "010", "On", "null"])
def test_a_name_that_looks_like_a_value_stays_text(tmp_path, name):
    draft = ProfileDraft.of("khepera3")
    draft.content["name"] = name
    (tmp_path / "written.yaml").write_text(draft.text("calibrate ir"))
    assert load_robot(tmp_path / "written.yaml").name == name


def test_a_spreadsheets_copy_gives_the_same_fit(tmp_path, logs):
    lines = [";".join(line.upper().split(",")[::-1]).replace(".", ",") for line in logs[0].read_text().split()]
    (tmp_path / "sheet.csv").write_bytes("\r\n;;;;;\r\n".join(["Fahrt 1;;;;;", *lines]).encode("utf-16"))
    plain, sheet = (command("calibrate", "odometry", log, "--robot", "khepera3")[1] for log in (logs[0], "sheet.csv"))
    assert [plain[key] for key in FITTED] == [sheet[key] for key in FITTED]


def test_a_profile_with_the_users_work_in_it_is_replaced_only_when_asked(tmp_path, logs, table):
    profile, again = tmp_path / "profile.yaml", ["calibrate", "ir", table, "--out", tmp_path]
    assert command(*again)[0] == 0
    written = profile.read_text()
    for text, arguments in [
        (written, [*again, "--robot", profile]),
        (written, ["calibrate", "odometry", *logs, "--robot", "khepera3", "--out", tmp_path]),
        (written.replace("mass: 0.69", "mass: 0.7"), again),
    ]:
        profile.write_text(text)
        status, message = command(*arguments)
        assert (status, "--overwrite" in message, profile.read_text()) == (2, True, text)
    assert (command(*again, "--overwrite")[0], profile.read_text()) == (0, written)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("odometry drive0.csv --wheel-radius 0.02", "give --robot, or else --wheel-base and --ticks-per-revolution"),
        ("odometry drive0.csv --robot khepera3 --wheel-radius 21", "--wheel-radius: must be from 0.002 to 0.5 m"),
        ("odometry drive0.csv --robot khepera3 --wheel-base nan", "--wheel-base: must be a finite number"),
        ("odometry gone.csv --robot khepera3", "gone.csv: cannot read it"),
        ("odometry drive0.csv --robot khepera3 --out drive0.csv", "drive0.csv: cannot make this folder"),
        ("ir drive0.csv", "drive0.csv: needs a header"),
        ("ir", "give a table"),
    ],
)
def test_bad_input_gets_one_message(logs, arguments, cause):
    status, message = command("calibrate", *arguments.split())
    assert (status, message.count("\n")) == (2, 1)
    assert cause in message
