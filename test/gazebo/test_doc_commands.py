"""The manual's commands that need Gazebo. long/test_doc_commands.py runs the others."""

import pytest

from doc_rig import PAGES, Reader, examples_of

EXAMPLES = [example for page in PAGES for example in examples_of(page) if example.needs_gazebo]


@pytest.mark.timeout(900)
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.text)
def test_a_command_of_the_manual_works(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Reader(monkeypatch) as reader:
        reader.follow(example)
