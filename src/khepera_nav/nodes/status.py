"""`nav_status`: the state, with the goal that it is about."""

from math import nan
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from khepera_nav.nodes.messages import diagnostic, to_seconds

_NAME = "navigation"
_LEVELS = {"unreachable": DiagnosticStatus.ERROR, "stuck": DiagnosticStatus.ERROR}


class NavStatus(NamedTuple):
    stamp: float
    state: str
    reason: str
    behaviour: str = ""
    goal_stamp: float = nan
    """The stamp of the message that set the goal, by which a client knows its own."""
    goal_x: float = nan
    goal_y: float = nan
    distance: float = nan
    waypoints_left: int = 0


def status_message(status: NavStatus, robot_name: str) -> DiagnosticArray:
    values, level = status._asdict(), _LEVELS.get(status.state, DiagnosticStatus.OK)
    return diagnostic(values.pop("stamp"), robot_name, _NAME, level, status.state, **values)


def read_status(message: DiagnosticArray) -> NavStatus | None:
    """None if it is not one of ours."""
    values = {item.key: item.value for entry in message.status if entry.name == _NAME for item in entry.values}
    try:
        fields = [kind(values[name]) for name, kind in NavStatus.__annotations__.items() if name != "stamp"]
    except (KeyError, ValueError):
        return None
    return NavStatus(to_seconds(message.header.stamp), *fields)
