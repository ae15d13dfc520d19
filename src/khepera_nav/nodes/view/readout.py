"""What the page says in words, as HTML. Every text in it is escaped, since other nodes chose it."""

from collections.abc import Iterable, Sequence
from html import escape
from math import isfinite

from khepera_nav.nodes.view.scene import GOAL, PLAN, SEEN_FREE, SEEN_WALL, SPREAD, TRUE_PATH
from khepera_nav.nodes.view.telemetry import Telemetry
from khepera_nav.report.colours import ESTIMATE, INK, RAY

# The first two rules keep the stop button in sight when the panel is scrolled.
STYLE = f"""<style>
.mantine-ScrollArea-content div:has(button [class*="player-stop"]) {{ overflow: visible !important }}
div:has(> button [class*="player-stop"]) {{ position: sticky; top: 0; z-index: 9; background: white }}
.khepera {{ margin: 0 0.75em 0.6em; font-size: 0.85em; color: {INK}; overflow-wrap: anywhere }}
.khepera p {{ margin: 0.5em 0 0; padding: 0.4em 0.6em; border-radius: 4px; background: #fff4de }}
.khepera table {{ width: 100%; table-layout: fixed; border-spacing: 0 }}
.khepera th {{ width: 6.5em; text-align: left; font-weight: 400; color: {ESTIMATE} }}
.khepera td {{ white-space: nowrap; overflow: hidden; text-overflow: ellipsis }}
.khepera .good {{ color: #00704f; font-weight: 600 }}
.khepera .bad {{ color: #b3400a; font-weight: 600 }}
.khepera span {{ display: inline-block; margin-right: 0.9em }}
.khepera i {{ display: inline-block; width: 1.1em; height: 0.4em; margin: 0 0.4em 0.15em 0; border-radius: 2px }}
</style>"""

_GOOD = ("active", "reached", "clear", "tracking")
_BAD = ("unreachable", "stuck", "stopped", "turning", "switched off", "no IR", "no odometry", "lost", "no nodes")
_LONGEST_TEXT = 300


def status_table(now: Telemetry | None, planner: str, *, is_by_hand: bool) -> str:
    """Its height never changes, so that the buttons below it stay under the pointer."""
    rows = dict.fromkeys(("Robot", "State", "Reason", "Behaviour", "Guard", "Localisation", "Position", "To go"), "")
    rows["State"] = "no planner" if now else "no nodes"
    if now:
        rows["Robot"] = ", ".join(filter(None, (now.robot.name, planner)))
        rows["Guard"], rows["Localisation"] = now.reports.get("guard", ""), now.reports.get("localisation", "")
        if status := now.status:
            rows["State"], rows["Reason"] = status.state, status.reason
            if status.state == "active":
                rows["Behaviour"] = status.behaviour
                rows["To go"] = f"{status.distance:.2f} m" if isfinite(status.distance) else ""
        if is_by_hand:
            rows["Behaviour"] = "driven by hand"
        if pose := now.frames.estimate:
            x, y, speed = (round(value, 2) + 0.0 for value in (pose.x, pose.y, now.speed))  # never -0.00
            rows["Position"] = f"{x:.2f}, {y:.2f} m at {speed:.2f} m/s"
    return f'<div class="khepera"><table>{"".join(_row(name, text) for name, text in rows.items())}</table></div>'


def hindrance(now: Telemetry) -> str | None:
    """Why the robot could take no goal now. One that waited would set it off later, by surprise."""
    if now.is_silent:
        return "The nodes have fallen silent."
    if now.is_robot_unheard and now.reports.get("guard") in ("no odometry", "no IR"):
        return "The robot is not heard. If its cable is out, Stop cannot reach it and it may drive on: switch it off."
    if now.reports.get("localisation") == "waiting for initialpose":
        return "The robot is not placed on the map. Start the nodes with --start X Y THETA, or send initialpose."
    return None


def notices(texts: Iterable[str]) -> str:
    paragraphs = "".join(f"<p>{escape(text[:_LONGEST_TEXT])}</p>" for text in texts)
    return f'<div class="khepera" id="notices" role="status">{paragraphs}</div>'


def legend(now: Telemetry | None) -> str:
    entries: Sequence[tuple[str, str, object]] = ()
    if now:
        entries = [
            ("true path", TRUE_PATH, now.frames.truth),
            ("estimate", ESTIMATE, True),
            ("95% ellipse", SPREAD, now.frames.is_localised),
            ("rays and hits", RAY, True),
            ("goal", GOAL, True),
            ("plan", PLAN, now.plan),
            ("mapped free", SEEN_FREE, now.map),
            ("mapped wall", SEEN_WALL, now.map),
            *((f"{name[:40]} →", f"#{bytes(colour).hex()}", True) for name, colour in now.arrow_colours.items()),
        ]
    keys = (f'<span><i style="background:{colour}"></i>{escape(name)}</span>' for name, colour, due in entries if due)
    return f'<div class="khepera" id="legend">{"".join(keys)}</div>'


def _row(name: str, text: str) -> str:
    tone, shown = "good" if text in _GOOD else "bad" if text in _BAD else "", escape(text[:_LONGEST_TEXT]) or "–"
    identity = name.lower().replace(" ", "-")
    return f'<tr><th>{name}</th><td id="{identity}" class="{tone}" title="{shown}">{shown}</td></tr>'
