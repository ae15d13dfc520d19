"""`lab`: the exercises of a robotics course, each with a report and its data."""

import json
from pathlib import Path
from typing import Annotated, Optional

from typer import Argument, Option

from khepera_nav.cli import options
from khepera_nav.cli.output import progress_display
from khepera_nav.experiments.lab.registry import LABS, lab_class
from khepera_nav.inputs.parameter_file import read_overrides
from khepera_nav.inputs.parameters import Parameters
from khepera_nav.nodes.parameters import SimulatorParameters
from khepera_nav.report import REPORT_FILE
from khepera_nav.report.lab_parameters import parameter_rows
from khepera_nav.robot.profile import DEFAULT_ROBOT, load_robot


def lab(
    name: Annotated[Optional[str], Argument(metavar="[NAME]", help="Leave it out to list the labs.")] = None,
    out: Annotated[Optional[Path], Option(help="The folder for the results.", show_default="runs/lab/NAME")] = None,
    param: Annotated[
        Optional[list[str]], Option("-p", "--param", metavar="NAME=VALUE", help="One parameter; may be repeated.")
    ] = None,
    describe: Annotated[bool, Option("--describe", help="List the lab's parameters instead of running it.")] = False,
    robot: options.Robot = None,
    seed: options.Seed = None,
    as_json: options.Json = False,
) -> None:
    """Do one experiment of a robotics course, and write a report and its data."""
    if name is None:
        print(json.dumps(LABS) if as_json else _listing())
        return
    kind, profile = lab_class(name), load_robot(robot or DEFAULT_ROBOT)
    given = read_overrides({name: kind.Parameters.declarations}, [name], (), param or ())[name]
    params = kind.Parameters(profile.scales, **given)
    if describe:
        print(json.dumps(params.values()) if as_json else _description(params))
        return
    experiment = kind(profile, params, SimulatorParameters.checked({"seed": seed or 0})["seed"])
    folder = out or Path("runs", "lab", name)
    with progress_display() as display:
        task = display.add_task("starting")
        from khepera_nav.experiments.lab.folder import run_lab

        result, measures = run_lab(name, experiment, folder, lambda text: display.update(task, description=text))
    lines = [f"{measure.label}: {' '.join(measure.shown)}".strip() for measure in measures]
    print(json.dumps(result) if as_json else "\n".join([*lines, f"report: {folder / REPORT_FILE}"]))


def _listing() -> str:
    width = max(map(len, LABS))
    lines = [f"{name:{width}}  {summary}" for name, summary in LABS.items()]
    return "\n".join([*lines, "", "Run one with `khepera-nav lab NAME`; add --describe for its parameters."])


def _description(params: Parameters) -> str:
    rows = parameter_rows(params.declarations, params.values())
    return "\n".join(f"{row.name} = {row.value}  ({row.allowed})\n    {row.meaning}" for row in rows)
