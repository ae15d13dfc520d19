"""The page that every report shares: one HTML file that needs no network."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from khepera_nav.inputs.output import write_text


def write_page(path: Path, template: str, **content: Any) -> None:
    """Fill a template of `assets/` that extends `page.html`. Whatever is not `Markup` is escaped."""
    write_text(path, _environment().get_template(template).render(content))


@cache
def _environment() -> Environment:
    return Environment(
        loader=FileSystemLoader(Path(__file__).parent / "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
