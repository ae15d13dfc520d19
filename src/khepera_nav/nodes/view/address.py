"""Where the view listens, and whether it can. This imports neither ROS nor viser."""

import errno
import socket
from importlib.util import find_spec

from khepera_nav.inputs.errors import InputError, RunError

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8080
PAGES_TOPIC = "_view_pages"
"""How many pages show the robot. The underscore hides it from ROS's tools: it is no part of the interface."""


def require_viser() -> None:
    if find_spec("viser") is None:
        raise RunError("the view needs viser, from this package's [view] extra: `pip install '.[view]'` in its folder")


def listening_socket(host: str, port: int, port_flag: str) -> socket.socket:
    """Port 0 is any free one."""
    if not 0 <= port <= 65535:
        raise InputError(f"{port_flag}: must be from 0 to 65535, but is {port}")
    if not host.strip():  # to a socket, that means every address
        raise InputError("--host: must not be empty")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError, ValueError) as error:
        cause = getattr(error, "errno", None)
        if cause in (errno.EADDRINUSE, errno.EACCES):
            state = "is in use" if cause == errno.EADDRINUSE else "is not open to this user"
            raise InputError(f"{port_flag}: port {port} {state}; choose another, or 0 for any free one") from None
        raise InputError(f"--host: {host[:60]!r} is not an address of this computer") from None


def page_address(host: str, port: int) -> str:
    host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
