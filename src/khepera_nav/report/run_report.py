"""The report of one run."""

from pathlib import Path

from khepera_nav.report.page import write_page
from khepera_nav.report.record import Run


def write_run_report(run: Run, path: Path) -> None:
    write_page(path, "run.html", title=f"{run.name}: {run.outcome}", result=run.result())
