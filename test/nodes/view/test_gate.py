"""Who may reach the view's server."""

import socket
from http.client import HTTPConnection

import pytest
import viser
import websockets.asyncio.server
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.nodes.view.address import LOOPBACK, listening_socket
from khepera_nav.nodes.view.gate import gated_server
from ros_rig import khepera_nav


@pytest.fixture(scope="module")
def server():
    with listening_socket(LOOPBACK, 0, "--port") as listener, gated_server(listener, LOOPBACK) as started:
        yield started


def get(server, path="/", **headers):
    connection = HTTPConnection(LOOPBACK, server.get_port(), timeout=30)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as response:
        response.read()
    connection.close()
    return response


def may_connect(server, host, origin):
    """`host` is only the name in the request."""
    port, protocols = server.get_port(), [f"viser-v{viser.__version__}"]
    try:
        with (
            socket.create_connection((LOOPBACK, port)) as line,
            connect(f"ws://{host}:{port}", sock=line, origin=origin.format(port=port), subprotocols=protocols),
        ):
            return True
    except InvalidStatus as refusal:
        return refusal.response.status_code != 403


def test_the_plain_address_gives_the_page_which_may_not_be_framed(server):
    page = get(server)
    assert page.status == 200
    assert page.headers["X-Frame-Options"] == "DENY"
    assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "[::1]"])
def test_its_own_page_may_connect(server, host):
    assert may_connect(server, host, f"http://{host}:{{port}}")


@pytest.mark.parametrize("origin", ["http://site.example", "http://127.0.0.1:1", "http://127.0.0.1", "null", ""])
def test_a_page_from_elsewhere_may_not_connect(server, origin):
    assert not may_connect(server, LOOPBACK, origin)


@pytest.mark.parametrize("name", ["site.example", "localhost.site.example", "127.0.0.1.site.example"])
def test_a_site_that_points_its_name_at_this_computer_gets_nothing(server, name):
    assert get(server, Host=f"{name}:{server.get_port()}").status == 403
    assert not may_connect(server, name, f"http://{name}:{{port}}")


def test_a_link_cannot_point_the_page_at_another_server(server):
    answer = get(server, "/?websocket=ws://site.example")
    assert (answer.status, answer.headers["Location"]) == (303, "/")
    assert get(server, "/index.html?websocket=ws://site.example").status == 404


def test_it_does_not_start_with_a_viser_that_goes_round_the_gate(monkeypatch):
    from viser.infra import WebsockServer

    serve, start = websockets.asyncio.server.serve, WebsockServer.start

    def start_without_the_wrapper(self):
        websockets.asyncio.server.serve = serve
        start(self)

    monkeypatch.setattr(WebsockServer, "start", start_without_the_wrapper)
    with (
        listening_socket(LOOPBACK, 0, "--port") as listener,
        pytest.raises(RunError, match="cannot keep other sites out"),
        gated_server(listener, LOOPBACK),
    ):
        pass


@pytest.mark.parametrize(
    ("host", "port", "cause"), [("", 0, "must not be empty"), (LOOPBACK, 70000, "from 0 to 65535")]
)
def test_a_bad_address_is_refused(host, port, cause):
    with pytest.raises(InputError, match=cause):
        listening_socket(host, port, "--port")


def test_a_busy_port_gets_one_message(server):
    result = khepera_nav("view", "--port", server.get_port())
    assert result.returncode == 2
    assert (
        result.stderr == f"error: --port: port {server.get_port()} is in use; choose another, or 0 for any free one\n"
    )
