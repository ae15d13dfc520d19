"""`view`, and `--view` for the commands that start nodes."""

from typing import Annotated, Optional

from typer import Option

from khepera_nav.cli import options
from khepera_nav.inputs.errors import InputError
from khepera_nav.nodes.environment import prepare_ros
from khepera_nav.nodes.setup import checked_namespace
from khepera_nav.nodes.view.address import DEFAULT_PORT, LOOPBACK, listening_socket, require_viser

View = Annotated[bool, Option("--view", help="Show the robot in a browser.")]
ViewPort = Annotated[
    Optional[int],
    Option("--view-port", metavar="N", help="The port for --view; 0 is any free one.", show_default=str(DEFAULT_PORT)),
]


def port_for_view(is_wanted: bool, port: Optional[int]) -> Optional[int]:
    """None without --view. What would keep the view from starting is refused before any node starts."""
    if not is_wanted:
        if port is not None:
            raise InputError("--view-port: is the port of the view; add --view")
        return None
    require_viser()
    with listening_socket(LOOPBACK, DEFAULT_PORT if port is None else port, "--view-port") as trial:
        return int(trial.getsockname()[1])


def view(
    port: Annotated[int, Option(metavar="N", help="The page's port; 0 is any free one.")] = DEFAULT_PORT,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Listen here. Whoever can reach this address can drive the robot.")
    ] = LOOPBACK,
    namespace: options.Namespace = "",
) -> None:
    """Watch and steer running nodes in a browser, until Ctrl-C."""
    namespace = checked_namespace(namespace)
    require_viser()
    prepare_ros()
    with listening_socket(host, port, "--port") as listener:
        from khepera_nav.nodes.view.node import keep_viewing

        keep_viewing(listener, host, namespace, say=lambda line: print(line, flush=True))
