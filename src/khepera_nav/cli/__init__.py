"""The `khepera-nav` command. No logic lives here."""

import sys

import typer

_TYPER = tuple(map(int, typer.__version__.split(".")[:2]))
if _TYPER < (0, 9):  # Humble's cannot read `Annotated`
    sys.exit(
        f"error: khepera-nav needs typer 0.9 or later, but this is {typer.__version__}. "
        "Run `pip install --upgrade typer rich`. The nodes and the launch files do not need it."
    )
if _TYPER < (0, 12):  # Jazzy's fails to convert a tuple that is left out; ours hold floats, which need no converting
    vars(typer.main)["generate_tuple_convertor"] = lambda _: None
