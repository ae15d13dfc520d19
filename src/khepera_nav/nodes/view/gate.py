"""viser's server behind a gate, so that no page but the view's own can reach the robot.

viser takes a connection from any site, and has no hook to refuse one. So while it starts, the function with which it
opens its server is wrapped. Only the wrapper has the view's socket, so without it nothing is served there.
"""

import io
import re
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from http import HTTPStatus
from ipaddress import ip_address
from typing import Any

import viser
import websockets.asyncio.server
from websockets.asyncio.server import ServerConnection
from websockets.http11 import Request, Response

from khepera_nav.inputs.errors import RunError
from khepera_nav.nodes.view.address import LOOPBACK

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")
_LONGEST_MESSAGE = 2**16  # a page sends only clicks and values
_POLICY = (
    "default-src 'unsafe-inline' 'unsafe-eval' data: blob:; connect-src ws://{host} 'self' data: blob:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)


class _UnsharedServer(viser.ViserServer):
    def request_share_url(self, verbose: bool = True) -> None:
        """A page could ask for this without the button, and viser would open a tunnel from the internet."""


class _Gate:
    def __init__(self, host: str) -> None:
        own_name = socket.gethostname().lower()
        self._names = {"localhost", host.lower()}
        if host in ("0.0.0.0", "::"):
            self._names |= {own_name, f"{own_name}.local"}

    def answer(
        self, serve_file: Callable[..., Response | None], connection: ServerConnection, request: Request
    ) -> Response | None:
        """None lets the page connect."""
        hosts, origins = request.headers.get_all("Host"), request.headers.get_all("Origin")
        if len(hosts) != 1 or not self._is_own(host := hosts[0].lower()):
            return connection.respond(HTTPStatus.FORBIDDEN, "Open the view by its IP address, or as localhost.\n")
        if any(origin.lower() != f"http://{host}" for origin in origins):
            return connection.respond(HTTPStatus.FORBIDDEN, "Only the view's own page may connect.\n")
        if request.path.startswith("/?"):  # with a query, a link could have viser's page load someone else's content
            redirection = connection.respond(HTTPStatus.SEE_OTHER, "")
            redirection.headers["Location"] = "/"
            return redirection
        if request.path != "/":
            return connection.respond(HTTPStatus.NOT_FOUND, "The view is at /.\n")
        if (page := serve_file(connection, request)) is not None:
            page.headers["Content-Security-Policy"] = _POLICY.format(host=host)
            page.headers["X-Frame-Options"] = "DENY"
        return page

    def _is_own(self, host: str) -> bool:
        """Another site can point its name at this computer, but it cannot have an IP address for a name."""
        if not (match := _HOST.fullmatch(host)):
            return False
        with suppress(ValueError):
            return bool(ip_address(match[1] or match[2]))
        return match[2] in self._names


@contextmanager
def gated_server(listener: socket.socket, host: str) -> Iterator[viser.ViserServer]:
    """`host` is what the user gave for the socket's address."""
    gate, serve, is_gated = _Gate(host), websockets.asyncio.server.serve, False

    def serve_gated(handler: Any, *address: Any, **options: Any) -> Any:
        nonlocal is_gated
        if not callable(serve_file := options.get("process_request")):
            return serve(handler, *address, **options)
        options["process_request"] = lambda connection, request: gate.answer(serve_file, connection, request)
        # A browser keeps spare connections open and silent, which would hold up the end.
        options |= {"max_size": _LONGEST_MESSAGE, "open_timeout": 1.5, "close_timeout": 0.5}
        is_gated = True
        return serve(handler, sock=listener.dup(), **options)

    with _replaced(websockets.asyncio.server, "serve", serve_gated), redirect_stdout(io.StringIO()):
        server = _UnsharedServer(host=LOOPBACK, port=0, verbose=False)
    try:
        if not is_gated or server.get_port() != listener.getsockname()[1]:
            raise RunError(
                f"the view cannot keep other sites out of viser {viser.__version__}, so it does not start; "
                "install this package with its [view] extra, which brings a version that it knows"
            )
        yield server
    finally:
        with redirect_stdout(io.StringIO()):
            server.stop()


@contextmanager
def _replaced(module: Any, name: str, value: object) -> Iterator[None]:
    original = getattr(module, name)
    setattr(module, name, value)
    try:
        yield
    finally:
        setattr(module, name, original)
