"""The `khepera-nav` command. Each subcommand imports its machinery only when it runs, to start quickly."""

import os
import sys
from typing import Annotated

# Before numpy loads: its idle threads would only take time from the other processes.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import typer

from khepera_nav.cli import bench, calibrate, check, lab, live, move, replay, run, tune, view, world
from khepera_nav.cli.output import EXIT_BAD_INPUT, EXIT_FAILED
from khepera_nav.inputs.errors import InputError, RunError

app = typer.Typer(
    help="Navigation for small two-wheeled robots with only encoders and infrared sensors.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(run.demo)
app.command()(run.run)
app.command()(bench.bench)
app.command()(tune.tune)
app.command()(lab.lab)
app.command()(replay.replay)
app.command()(live.up)
app.command(context_settings={"ignore_unknown_options": True})(live.goal)  # so that X and Y may be negative
app.add_typer(move.app, name="move")
app.command()(view.view)
app.add_typer(calibrate.app, name="calibrate")
app.command()(check.check)
app.add_typer(world.app, name="world")


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"khepera-nav {version('khepera_nav')}")
        raise typer.Exit


@app.callback()
def _common_flags(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


def main() -> None:
    try:
        app()
    except (InputError, RunError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_FAILED)
