import subprocess
import sys

import pytest

from khepera_nav.cli.main import main
from khepera_nav.inputs.bundled import find_file
from khepera_nav.robot.profile import PROFILE_FOLDER

FILES = {
    "world": """\
start: [0, 0, 0]
goal: [0.8, 0]
obstacles:
  - circle: {center: [0.25, 0.1], radius: 0.05}
  - box: {center: [1, 1], size: [0.3, 0.4]}
  - polygon: [[2, 2], [3, 2], [3, 3], [2, 3]]
""",
    "robot": find_file("khepera3", PROFILE_FOLDER, "robot").read_text(),
    "params": "/**:\n  ros__parameters:\n    speed: 0.05\n    max_acceleration: 0.3\n",
}
ALIASES = "a0: &a0 [1]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 20))
RUN = ["run", "world.yaml", "--robot", "robot.yaml", "--params", "params.yaml", "--out", "out", "--no-ros"]


def save(folder, files, encoding="utf-8"):
    for name, text in files.items():
        (folder / f"{name}.yaml").write_bytes(text.encode(encoding))


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """The command's entry point, in this process to save its start-up. A traceback would fail the test."""

    def call(files, *flags, encoding="utf-8"):
        save(tmp_path, files, encoding)
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["khepera-nav", *RUN, "--time-limit", "2", *flags])
        with pytest.raises(SystemExit) as ended:
            main()
        return subprocess.CompletedProcess(sys.argv, ended.value.code, *capfd.readouterr())

    return call


def refusal(ended):
    assert (ended.returncode, ended.stdout) == (2, "")
    (message,) = ended.stderr.splitlines()
    return message


def test_files_saved_on_windows_give_the_same_run(run, tmp_path):
    def respelt(text):
        return f"# Café, 20 °C\n{text}".replace("0.3", "3e-1").replace("0.021", "21E-3").replace("\n", "\r\n")

    run(FILES)
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        run({name: respelt(text) for name, text in FILES.items()}, "--out", encoding, encoding=encoding)
        assert (tmp_path / encoding / "trace.csv").read_text() == (tmp_path / "out" / "trace.csv").read_text()


@pytest.mark.parametrize(
    ("name", "right", "wrong", "cause"),
    [
        ("world", "radius", "raduis", "obstacles[0].circle.raduis: unknown key 'raduis'; did you mean 'radius'?"),
        ("world", "goal:", "start:", "the key 'start' is repeated"),
        ("world", "[1, 1]", "[.nan, 1]", "obstacles[1].box.center: must be a finite number, but is NaN"),
        ("world", "0.4]", "-0.4]", "obstacles[1].box.size: must be positive, but is -0.4"),
        ("world", "[3, 2], [3, 3]", "[3, 3], [3, 2]", "obstacles[2].polygon: the polygon crosses itself"),
        ("world", "0.4]", "9], yaw: -0.785", "obstacles[1]: the robot's start at (0, 0) is inside or touching"),
        ("world", "goal:", "version: 2\ngoal:", "version: this release reads up to version 1"),
        ("robot", "max_rate", "maxrate", "wheels.maxrate: unknown key 'maxrate'; did you mean 'max_rate'?"),
        ("robot", "base:", "radius:", "the key 'radius' is repeated"),
        ("robot", "0.0885", "NaN", "wheels.base: must be a finite number, but is NaN"),
        ("robot", "0.021", "-0.021", "wheels.radius: must be positive"),
        ("params", "speed", "sped", "unknown parameter 'sped'; did you mean 'speed'?"),
        ("params", "max_acceleration", "speed", "the key 'speed' is repeated"),
        ("params", "0.05", ".NaN", "speed: must be a finite number, but is NaN"),
        ("params", "0.3", "-0.3", "max_acceleration: must be from"),
    ],
)
def test_a_fault_gets_one_message_with_file_line_and_cause(run, tmp_path, name, right, wrong, cause):
    line = FILES[name].partition(right)[0].count("\n") + 1
    message = refusal(run({**FILES, name: FILES[name].replace(right, wrong, 1)}))
    assert message.startswith(f"error: {name}.yaml, line {line}: ")
    assert cause in message
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", FILES)
def test_aliases_that_would_fill_the_memory_are_refused(tmp_path, name):
    save(tmp_path, {**FILES, name: ALIASES})
    command = [sys.executable, "-c", "from khepera_nav.cli.main import main; main()", *RUN]
    message = refusal(subprocess.run(command, cwd=tmp_path, capture_output=True, text=True))
    assert f"{name}.yaml, line 7: more than the limit of 500000 values" in message


def test_a_file_beyond_the_size_limit_is_refused(run):
    message = refusal(run({**FILES, "world": FILES["world"] + "#" * 2**23}))
    assert "world.yaml: larger than the limit of 8 MiB" in message


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--robot", "gone.yaml"], "gone.yaml: cannot read it"),
        (["--robot", "kepera3"], "did you mean 'khepera3'?"),
        (["--start", "1", "1", "0"], "world.yaml, line 5: obstacles[1]: the robot's start at (1, 1) is inside"),
        (["--goal", "nan", "0"], "--goal: must be a finite number"),
        (["-p", "speed=fast"], "-p speed=fast: must be a number"),
    ],
)
def test_a_wrong_flag_gets_one_message(run, flags, cause):
    assert cause in refusal(run(FILES, *flags))
