"""The controls beside the picture. viser calls them on its own thread, so they only leave word for the node."""

from queue import SimpleQueue
from time import monotonic
from typing import Any, NamedTuple

from viser import Icon, ViserServer

from khepera_nav.geometry import Vector, clamp
from khepera_nav.nodes.view import readout
from khepera_nav.nodes.view.camera import floor_point
from khepera_nav.nodes.view.layers import rgb
from khepera_nav.nodes.view.steering import HOLD_RATE
from khepera_nav.report.colours import SERIES
from khepera_nav.robot.kinematics import Velocity

_WAYS = {
    "Forward": (Icon.ARROW_UP, Velocity(1.0, 0.0)),
    "Left": (Icon.ROTATE, Velocity(0.0, 1.0)),
    "Right": (Icon.ROTATE_CLOCKWISE, Velocity(0.0, -1.0)),
    "Back": (Icon.ARROW_DOWN, Velocity(-1.0, 0.0)),
}


class Order(NamedTuple):
    """With neither a goal nor a way, it is a stop."""

    given_at: float
    goal: Vector | None = None
    """A point in the scene."""
    way: Velocity | None = None
    """What is held down, in shares of the top speed and the top rate of turn."""


class Panel:
    def __init__(self, server: ViserServer) -> None:
        self.orders: SimpleQueue[Order] = SimpleQueue()
        self.pages_to_fit: SimpleQueue[int] = SimpleQueue()
        gui = server.gui
        gui.configure_theme(
            control_layout="fixed", control_width="medium", show_logo=False, show_share_button=False,
            brand_color=rgb(SERIES[0]),
        )  # fmt: skip
        gui.set_panel_label("khepera_nav")
        gui.add_html(readout.STYLE)
        stop = gui.add_button("Stop", color="red", icon=Icon.PLAYER_STOP_FILLED, hint="Drop the goal and stop (Esc)")
        stop.on_click(self._on_stop)
        gui.add_command("Stop", hotkey="escape").on_trigger(self._on_stop)
        self.status = gui.add_html("")
        with gui.add_folder("Drive by hand, while held"):
            self._ways = [self._add_way(gui, name) for name in _WAYS]
            self._pace = gui.add_slider("% of top speed", 5, 100, 5, 40, marks=())
        self.notices = gui.add_html("")
        self.legend = gui.add_html("")
        gui.add_button("Show all from above", color="gray", icon=Icon.FOCUS_CENTERED).on_click(self._on_fit)
        server.scene.on_click()(self._on_click)  # type: ignore[arg-type]  # it takes coroutines too

    def allow_driving(self, is_allowed: bool) -> None:
        for button in self._ways:
            button.disabled = not is_allowed

    def _add_way(self, gui: Any, name: str) -> Any:
        icon, way = _WAYS[name]

        async def on_hold(_: object) -> None:
            share = clamp(self._pace.value / 100, 0.0, 1.0)
            self.orders.put(Order(monotonic(), way=Velocity(way.v * share, way.omega * share)))

        button = gui.add_button(name, icon=icon, color=rgb(SERIES[0]))
        button.on_hold(on_hold, callback_hz=HOLD_RATE)
        return button

    # Coroutines are called in the order of the page's messages, and plain functions in any.

    async def _on_stop(self, _: object) -> None:
        self.orders.put(Order(monotonic()))

    async def _on_click(self, event: Any) -> None:
        if (point := floor_point(event.ray_origin, event.ray_direction)) is not None:
            self.orders.put(Order(monotonic(), goal=point))

    async def _on_fit(self, event: Any) -> None:
        self.pages_to_fit.put(event.client_id)
