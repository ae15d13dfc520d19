"""The report of a lab: the question, the answer, and then the work that leads to it."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from khepera_nav.inputs.parameters import Declaration
from khepera_nav.report.lab_blocks import Block, Data, Finding, Measure
from khepera_nav.report.lab_parameters import parameter_rows
from khepera_nav.report.mathematics import typeset, with_mathematics
from khepera_nav.report.page import write_page


def write_lab_report(
    path: Path,
    title: str,
    question: str,
    blocks: Sequence[Block],
    result: Mapping[str, Any],
    declarations: Mapping[str, Declaration],
) -> None:
    in_body = [block for block in blocks if not isinstance(block, Measure | Data)]
    write_page(
        path,
        "lab.html",
        title=title,
        question=question,
        result=result,
        figures=[(block.label, *block.shown) for block in blocks if isinstance(block, Measure)],
        findings=[block.text for block in blocks if isinstance(block, Finding)],
        groups=[(kind.__name__, list(group)) for kind, group in groupby(in_body, type)],
        parameters=parameter_rows(declarations, result["parameters"]),
        data=[block for block in blocks if isinstance(block, Data)],
        prose=with_mathematics,
        typeset=typeset,
    )
