"""One request and its reply at a time: the Khepera IV drops whatever is sent while it answers."""

import termios
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import NamedTuple

import serial

from khepera_nav.drivers.port import open_port
from khepera_nav.drivers.protocols import Protocol, ReplyError, Request

_LONGEST_REPLY = 80
_QUIET = 0.03  # longer than a USB adapter holds bytes back


class PortLostError(ReplyError):
    """The port has gone, and is closed."""


class Reply(NamedTuple):
    values: list[int]
    taken_at: float
    """When the robot read them, on the monotonic clock."""


class Line:
    def __init__(self, port: str, protocol: Protocol, baud_rate: int, reply_timeout: float) -> None:
        self.name, self.baud_rate = port, baud_rate
        self._protocol = protocol
        self._byte_time = (9 + protocol.stop_bits) / baud_rate
        self._timeout = reply_timeout + _LONGEST_REPLY * self._byte_time
        self._port: serial.SerialBase | None = None

    def open(self) -> None:
        self._port = self._port or open_port(self.name, self.baud_rate, self._protocol.stop_bits)

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            with suppress(OSError):
                port.close()

    def ask(self, request: Request) -> Reply:
        heard_at = self._send(request)
        received, began_at = b"", heard_at
        while b"\n" not in received.lstrip():
            is_overdue = monotonic() > heard_at + self._timeout  # before reading, in case this process was held up
            more = self._read()
            if is_overdue and (not more or len(received) > _LONGEST_REPLY):
                cut_short = f", only {received[:60].decode('ascii', 'replace')!a}" if received else ""
                raise ReplyError(f"no answer to '{request.text}'{cut_short}")
            if not received:
                began_at = monotonic()
            received += more
        began_at = min(began_at, monotonic() - len(received) * self._byte_time)
        return Reply(self._protocol.parse(request, received), (heard_at + max(began_at, heard_at)) / 2)

    def tell(self, request: Request) -> None:
        """Send it, and pass over all replies until the line is quiet, so that the next one can be trusted."""
        last_heard = sent_at = self._send(request)
        while (now := monotonic()) < sent_at + self._timeout:
            if self._read():
                last_heard = monotonic()
            elif last_heard != sent_at and now > last_heard + _QUIET:
                break

    def _send(self, request: Request) -> float:
        """Returns the time by which the robot has all of it."""
        data = (request.text + self._protocol.terminator).encode()
        with self._open_port() as port:
            port.write(data)
        return monotonic() + len(data) * self._byte_time

    def _read(self) -> bytes:
        with self._open_port() as port:
            return port.read(max(1, port.in_waiting))  # type: ignore[attr-defined]

    @contextmanager
    def _open_port(self) -> Iterator[serial.SerialBase]:
        if self._port is None:
            raise PortLostError("the port is closed")
        try:
            yield self._port
        except serial.SerialTimeoutException:  # as after this process was held up. Opening anew restarts an Arduino
            raise ReplyError("a request was held up on its way out") from None
        except (OSError, termios.error) as error:
            self.close()
            raise PortLostError("the port has gone") from error
