"""The page that every report shares: one HTML file that needs no network."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from khepera_nav.inputs.output import write_text
from khepera_nav.report import colours


def write_page(path: Path, template: str, **content: Any) -> None:
    """Fill a template of `assets/` that extends `page.html`."""
    write_text(path, render(template, **content) + "\n")


def render(template: str, **content: Any) -> Markup:
    """Whatever is not `Markup` is escaped."""
    return Markup(_environment().get_template(template).render(content))


def describe_parameters(parameters: Mapping[str, Mapping[str, Any]]) -> str:
    """Values by node, as `-p` takes them."""
    assignments = [
        f"{node}.{name}={str(value).lower() if isinstance(value, bool) else value}"
        for node, values in parameters.items()
        for name, value in values.items()
    ]
    return ", ".join(assignments) or "the defaults"


def describe_rules(settings: Mapping[str, Any]) -> dict[str, str]:
    """What the runs of a bench or a tuning were given and held to."""
    return {
        "known map": settings["known_map"] or "none",
        "time limit": f"{settings['time_limit_s']:g} s",
        "tolerance": f"{settings['tolerance_m']:g} m",
    }


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["colours"] = colours
    environment.filters["millimetres"] = lambda metres, decimals=1: f"{1000 * metres:.{decimals}f}"
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment
