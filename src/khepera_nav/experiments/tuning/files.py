"""What a tuning leaves: the parameter file, the summary and the report."""

import json
from pathlib import Path
from typing import Any

import yaml

from khepera_nav.experiments.bench import SUMMARY_FILE
from khepera_nav.inputs.output import write_text
from khepera_nav.planners.own.places import one_line
from khepera_nav.report import REPORT_FILE
from khepera_nav.stack import StackConfig

PARAMETER_FILE = "params.yaml"
JOURNAL_FILE = "runs.jsonl"


def write_tuning_files(out: Path, stack: StackConfig, summary: dict[str, Any]) -> None:
    from khepera_nav.report.tune_report import write_tune_report

    write_text(out / PARAMETER_FILE, _parameter_text(stack, summary))
    write_text(out / SUMMARY_FILE, json.dumps(summary, indent=2) + "\n")
    write_tune_report(summary, out / REPORT_FILE)


def _parameter_text(stack: StackConfig, summary: dict[str, Any]) -> str:
    """With the user's other values too, since the tuned ones are only good beside them."""
    tuned = {name: found["tuned"] for name, found in summary["parameters"].items() if found["used"]}
    nodes = {node: dict(values) for node, values in stack.with_planner_values(tuned).overrides.items()}
    nodes[stack.planner_node].pop("seed", None)  # each run had its own
    # The wildcard makes ROS apply a section in any namespace.
    sections = {f"/**/{node}": {"ros__parameters": values} for node, values in nodes.items() if values}
    settings = summary["settings"]
    origin = f"{summary['planner']} on {summary['course']}; robot {settings['robot']}; noise {settings['noise']}"
    content = yaml.safe_dump(sections, sort_keys=False) if sections else ""
    return f"# Made by `khepera-nav tune` for {one_line(origin)}.\n{content}"
