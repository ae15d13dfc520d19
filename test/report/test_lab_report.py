from math import nan

import pytest

from khepera_nav.report.lab_blocks import Equation, Finding, Measure
from khepera_nav.report.lab_report import write_lab_report
from khepera_nav.report.mathematics import with_mathematics

RESULT = {"lab": "sample", "robot": "khepera3", "seed": None, "parameters": {}}


def test_only_what_stands_between_dollars_is_typeset():
    markup = with_mathematics("a <b> and $x^2 < 1$ & more")
    assert markup.startswith('a &lt;b&gt; and <span class="math"')
    assert 'aria-label="x^2 &lt; 1"' in markup
    assert markup.endswith("</span> &amp; more")
    assert "<text" not in markup  # outlines, which need no font


@pytest.mark.parametrize(
    ("value", "unit", "shown"),
    [
        (0.0123, "mm", ("12.3", "mm")),
        (0.951, "%", ("95.1", "%")),
        (nan, "s", ("none", "")),
        ("stuck", "", ("stuck", "")),
    ],
)
def test_a_measure_is_shown_in_its_unit(value, unit, shown):
    assert Measure("name", "label", value, unit).shown == shown


def test_a_report_has_matrices_and_repeats_its_findings_at_the_top(tmp_path):
    blocks = ["The method.", Equation("A =", [["1", "0"], ["0", "1"]]), Finding("It holds.")]
    write_lab_report(tmp_path / "report.html", "Title", "Does it?", blocks, RESULT, {})
    page = (tmp_path / "report.html").read_text()
    assert page.index("Does it?") < page.index("It holds.") < page.index("The method.") < page.rindex("It holds.")
    assert page.count('<td><span class="math"') == 4
