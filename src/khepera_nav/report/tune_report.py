"""The report of a tuning."""

from math import ceil
from pathlib import Path
from typing import Any

from markupsafe import Markup
from matplotlib.ticker import MaxNLocator

from khepera_nav.report import colours
from khepera_nav.report.charts import as_svg, chart, literal
from khepera_nav.report.page import describe_parameters, describe_rules, write_page

_MOST_DRAWN = 24
_COLUMNS = 4


def write_tune_report(summary: dict[str, Any], path: Path) -> None:
    """`summary` is what `summary.json` holds."""
    settings, history = summary["settings"], summary["training"]["generations"]
    used = {name: found for name, found in summary["parameters"].items() if found["used"]}
    write_page(
        path,
        "tune.html",
        title=f"{summary['planner']}: tuning",
        summary=summary,
        before=summary["test"]["start"],
        after=summary["test"]["tuned"],
        used=used,
        is_changed=any(found["tuned"] != found["start"] for found in used.values()),
        unused=[name for name in summary["parameters"] if name not in used],
        cost_chart=_cost_chart(history),
        value_chart=_value_chart(dict(list(used.items())[:_MOST_DRAWN]), history) if used else None,
        settings={
            **{name: settings[name] for name in ("robot", "noise", "seed", "generations", "population", "batch")},
            **describe_rules(settings),
            "start": describe_parameters(settings["parameters"]),
            "trained on": ", ".join(summary["training"]["worlds"]),
        },
    )


def _cost_chart(history: list[dict[str, Any]]) -> Markup:
    numbers = [generation["number"] for generation in history]
    with chart(3.3) as figure:
        costs, failures = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": [3, 2]})
        for kind in ("median", "best"):
            costs.plot(numbers, [generation[f"{kind}_cost"] for generation in history], ".-", label=f"{kind} candidate")
        costs.set(ylabel="cost", ylim=(0, None))
        costs.legend()
        failures.plot(numbers, [100 * generation["failed_share"] for generation in history], ".-", color=colours.INK)
        failures.set(xlabel="generation", ylabel="failed runs (%)", ylim=(0, 105))
        failures.xaxis.set_major_locator(MaxNLocator(integer=True))
        figure.tight_layout()
        return as_svg(figure, "The cost and the share of failed runs in each generation")


def _value_chart(parameters: dict[str, Any], history: list[dict[str, Any]]) -> Markup:
    rows = ceil(len(parameters) / _COLUMNS)
    with chart(1.75 * rows, width=11) as figure:
        for index, (name, found) in enumerate(parameters.items(), start=1):
            axes = figure.add_subplot(rows, _COLUMNS, index)
            axes.plot([found["start"], *(generation["mean"][name] for generation in history)], ".-")
            axes.axhline(found["tuned"], color=colours.SERIES[1], linestyle="--")
            unit = f" ({literal(found['unit'], 10)})" if found["unit"] else ""
            axes.set_title(literal(name) + unit, fontsize="medium", loc="left")
            axes.set_xlabel("generation")
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        figure.tight_layout()
        return as_svg(figure, "Each parameter's value in each generation")
