"""`replay`: estimation over a recording, with a report."""

import json
import sys
from pathlib import Path
from typing import Annotated, Optional

from typer import Argument, Option

from khepera_nav.cli import options
from khepera_nav.cli.output import progress_display
from khepera_nav.experiments.bags import require_rosbags
from khepera_nav.inputs.output import prepare_folder
from khepera_nav.inputs.parameter_file import Overrides, read_overrides
from khepera_nav.nodes.parameters import node_parameters
from khepera_nav.nodes.setup import checked_namespace, resolve_setup
from khepera_nav.planners.registry import DEFAULT_PLANNER
from khepera_nav.report import REPORT_FILE
from khepera_nav.robot.profile import load_robot

_ESTIMATION_NODES = ("odometry", "ir_ranges")


def replay(
    bag: Annotated[Path, Argument(help="A bag's folder, or its .mcap or .db3 file.")],
    out: Annotated[Path, Option(help="The folder for the results.")] = Path("runs/replay"),
    robot: Annotated[
        Optional[str], Option(metavar="NAME|FILE", help="A bundled profile or a file.", show_default="the bag's")
    ] = None,
    params: options.ParameterFiles = None,
    param: options.Assignments = None,
    namespace: Annotated[Optional[str], Option(metavar="NAME", help="Which robot, if the bag has several.")] = None,
    as_json: options.Json = False,
) -> None:
    """Run odometry and IR ranging over a recording, and write a trace, a result and a report."""
    require_rosbags()
    profile, overrides = load_robot(robot) if robot else None, _estimation_overrides(params or [], param or [])
    namespace = namespace and checked_namespace(namespace)
    with progress_display() as display:
        task = display.add_task("reading the bag")
        from khepera_nav.experiments.bags.replay import replay_bag
        from khepera_nav.report.run_report import write_run_report

        run = replay_bag(bag, profile, overrides, namespace)
        prepare_folder(out)
        result = run.save(out)
        display.update(task, description="drawing the report")
        write_run_report(run, out / REPORT_FILE)

    for warning in run.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if as_json:
        print(json.dumps(result))
    else:
        error = f", final odometry error {1000 * result['odometry_error_m']:.1f} mm" if run.has_truth else ""
        print(f"replayed {result['duration_s']:.1f} s and {result['path_length_m']:.2f} m{error}")
        print(f"report: {out / 'report.html'}")


def _estimation_overrides(files: list[str], assignments: list[str]) -> Overrides:
    """A file may be one for all the nodes, but a `-p` that could change nothing is an error."""
    declared = {
        node: {name: declaration for kind in kinds for name, declaration in kind.declarations.items()}
        for node, kinds in node_parameters(DEFAULT_PLANNER).items()
    }
    from_files = resolve_setup(parameter_files=files).overrides
    assigned = read_overrides(declared, _ESTIMATION_NODES, [], assignments)
    return {node: {**from_files[node], **assigned[node]} for node in _ESTIMATION_NODES}
