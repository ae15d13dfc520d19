"""What a lab leaves behind: its data, a result and a report."""

import csv
import io
import json
from collections.abc import Callable
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np

from khepera_nav.experiments.lab.base import Lab
from khepera_nav.inputs.output import prepare_folder, write_text
from khepera_nav.report import REPORT_FILE
from khepera_nav.report.lab_blocks import Block, Data, Heading, Measure
from khepera_nav.report.lab_report import write_lab_report

RESULT_VERSION = 1


def run_lab(
    name: str, lab: Lab, folder: Path, on_heading: Callable[[str], None] = lambda _: None
) -> tuple[dict[str, Any], list[Measure]]:
    prepare_folder(folder)
    blocks: list[Block] = []
    for block in lab.run():
        blocks.append(block)
        if isinstance(block, Heading):
            on_heading(block.text)
    measures = [block for block in blocks if isinstance(block, Measure)]
    data = [block for block in blocks if isinstance(block, Data)]
    result = {
        "version": RESULT_VERSION,
        "lab": name,
        "robot": lab.robot.name,
        "seed": lab.seed if lab.is_random else None,
        "parameters": lab.params.values(),
        "measured": {measure.name: _as_json(measure.value) for measure in measures},
        "data": [table.file for table in data],
    }
    for table in data:
        write_text(folder / table.file, _as_csv(table))
    write_lab_report(folder / REPORT_FILE, lab.title, lab.question, blocks, result, lab.params.declarations)
    write_text(folder / "result.json", json.dumps(result, indent=2) + "\n")
    return result, measures


def _as_json(value: float | str) -> float | str | None:
    plain: float | str = np.asarray(value).item()
    if not isinstance(plain, float):
        return plain
    return float(f"{plain:.6g}") if isfinite(plain) else None


def _as_csv(data: Data) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(data.columns)
    writer.writerows([f"{cell:.7g}" if isinstance(cell, float) else cell for cell in row] for row in data.rows)
    return text.getvalue()
