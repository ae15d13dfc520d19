import sys

import pytest

from khepera_nav.cli.run import demo
from khepera_nav.cli.view import port_for_view
from khepera_nav.inputs.errors import InputError, RunError


def test_a_view_needs_nodes(tmp_path):
    with pytest.raises(InputError, match="--no-ros starts no nodes"):
        demo(tmp_path, no_ros=True, view=True)


def test_a_port_alone_starts_no_view():
    with pytest.raises(InputError, match="add --view"):
        port_for_view(False, 8081)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "viser", None)
    with pytest.raises(RunError, match=r"\[view\] extra"):
        port_for_view(True, 0)
