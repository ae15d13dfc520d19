"""What commands show. Progress goes to standard error, so that standard output holds only results."""

from rich.console import Console
from rich.progress import Progress, ProgressColumn, SpinnerColumn, TextColumn

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2


def progress_display(*columns: ProgressColumn) -> Progress:
    """A line that shows a task's description, on a terminal only."""
    console = Console(stderr=True)
    text = TextColumn("{task.description}", markup=False)
    return Progress(SpinnerColumn(), text, *columns, console=console, transient=True, disable=not console.is_terminal)


def describe_progress(seconds: float, distance: float) -> str:
    return f"{seconds:.0f} s on the way, {distance:.2f} m from the goal"
