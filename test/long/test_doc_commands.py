"""Every command and Python block that the manual shows. doc_rig.py has the rules, and doc_files.py the files."""

import re
import shlex
import subprocess

import pytest

from doc_files import CHECKOUT
from doc_rig import CHECKED, PAGES, Example, Reader, check_flags, examples_of, rule_for


@pytest.fixture
def reader(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Reader(monkeypatch) as opened:
        yield opened


@pytest.mark.timeout(900)
@pytest.mark.parametrize("page", [page for page in PAGES if examples_of(page)], ids=lambda page: page.stem)
def test_a_page_can_be_followed_from_top_to_bottom(page, reader):
    for example in examples_of(page):
        if example.needs_gazebo:  # gazebo/test_doc_commands.py runs it
            check_flags(shlex.split(example.text))
        else:
            reader.follow(example)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_commands_in_the_text_name_what_exists(page):
    text = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    for command in (" ".join(span.split()) for span in re.findall("`([^`]+)`", text)):
        if command.startswith("khepera-nav "):
            check_flags(shlex.split(command))
        elif script := re.match(r"python (\S+\.py)", command):
            assert (CHECKOUT / script[1]).exists()
        elif check := rule_for(command, CHECKED):
            check(shlex.split(command))


@pytest.mark.parametrize(
    "command",
    [
        "khepera-nav run no_such_world --no-ros",
        "khepera-nav up --no-such-flag",
        "make no-such-target",
        "ros2 launch khepera_nav sim.launch.py port:=/dev/null",
        "no-such-program",
    ],
)
def test_a_wrong_example_fails(command, reader):
    with pytest.raises((AssertionError, subprocess.CalledProcessError)):
        reader.follow(Example("sh", command))
