"""A control for each of the planner's parameters that can change while it runs."""

from collections.abc import Callable
from math import floor, inf, isfinite, log10
from time import monotonic
from typing import Any

from viser import GuiApi

from khepera_nav.nodes.parameters import CommonParameters
from khepera_nav.nodes.view.peers import Peer

_SPAN = 4  # a slider goes to this many times the value: declared ranges are far too wide to slide over
_SETTLING = 0.5  # a value read sooner than this after a change may be from before it


class Sliders:
    """The node has the last word: a value that it refuses, or that someone else sets, is shown as it has it."""

    def __init__(self, gui: GuiApi, on_refusal: Callable[[str], None]) -> None:
        self._gui, self._on_refusal = gui, on_refusal
        self._folder = gui.add_folder("Planner's parameters", visible=False)
        self._planner: Peer | None = None
        self._controls: dict[str, Any] = {}
        self._shown: dict[str, Any] = {}
        self._changed_at = -inf

    def follow(self, planner: Peer | None) -> None:
        if planner is not self._planner:
            self._rebuild(planner)
        if planner is None:
            return
        planner.read()
        for name, control in self._controls.items():
            if (value := control.value) != self._shown[name]:
                self._shown[name], self._changed_at = value, monotonic()
                planner.write(name, type(planner.values[name])(value), self._on_refusal)
                return  # one at a time
            if planner.values_at > self._changed_at + _SETTLING and (actual := planner.values[name]) != value:
                if not isinstance(actual, bool | str):
                    control.min, control.max = min(control.min, actual), max(control.max, actual)
                control.value = actual
                self._shown[name] = control.value

    def _rebuild(self, planner: Peer | None) -> None:
        self._planner = planner
        while self._controls:
            self._controls.popitem()[1].remove()
        with self._folder:
            for name, value in planner.values.items() if planner else ():
                if planner and (control := self._control(planner.descriptors[name], value)):
                    self._controls[name] = control
        self._shown = {name: control.value for name, control in self._controls.items()}
        self._folder.visible = bool(self._controls)

    def _control(self, descriptor: Any, value: object) -> Any:
        name, hint = descriptor.name, descriptor.description or None
        if descriptor.read_only or name in CommonParameters.declarations:
            return None
        if isinstance(value, bool):
            return self._gui.add_checkbox(name, value, hint=hint)
        if isinstance(value, str) and value in (choices := descriptor.additional_constraints.split(", ")) and value:
            return self._gui.add_dropdown(name, choices, initial_value=value, hint=hint)
        if isinstance(value, int | float) and isfinite(value):
            allowed = [*descriptor.floating_point_range, *descriptor.integer_range]
            limits = (allowed[0].from_value, allowed[0].to_value) if allowed else (-inf if value < 0 else 0, inf)
            return self._gui.add_slider(name, *slider_scale(value, *limits), value, hint=hint, marks=())
        return None


def slider_scale(value: float, low: float, high: float) -> tuple[float, float, float]:
    """The ends of a slider and its step, for a parameter that may be from `low` to `high`."""
    if isinstance(value, int):
        reach = max(_SPAN * abs(value), 10)
        return int(max(low, -reach)), int(min(high, reach)), 1
    span = _SPAN * abs(value) or 1.0
    low, high = float(max(low, -span)), float(min(high, span))
    return low, high, 10.0 ** floor(log10((high - low or 1.0) / 100))
