"""Opening a serial port, or saying how to mend what is in the way."""

import errno
import grp
import os
import stat
from contextlib import suppress
from pathlib import Path

import serial
from serial.tools.list_ports import comports

from khepera_nav.inputs.errors import InputError

_READ_SLICE = 0.005  # fixed, since pyserial sets the port up anew whenever its timeout changes
_WRITE_TIMEOUT = 0.2


def require_port(name: str) -> None:
    """Refuse what cannot be opened, without opening it: that would restart an Arduino."""
    if not name:
        raise InputError(f"the robot's port is needed, such as --port /dev/ttyUSB0. {_ports_here()}")
    if "://" in name:
        try:
            serial.serial_for_url(name, do_not_open=True)
        except (ValueError, OSError, ImportError) as error:
            raise InputError(f"{name}: {error}. Use a URL such as socket://HOST:PORT or rfc2217://HOST:PORT.") from None
        return
    try:
        found = Path(name).stat()
    except OSError as error:
        cause = "no such port" if error.errno == errno.ENOENT else error.strerror
        raise InputError(f"{name}: {cause}. Plug the robot in and switch it on. {_ports_here()}") from None
    if not stat.S_ISCHR(found.st_mode):
        raise InputError(f"{name}: is not a serial port. {_ports_here()}")
    if not os.access(name, os.R_OK | os.W_OK, effective_ids=True):
        group = "dialout"
        with suppress(KeyError):
            group = grp.getgrgid(found.st_gid).gr_name if found.st_gid else group
        raise InputError(f"{name}: permission denied. Run `sudo usermod -aG {group} $USER`, then log out and in again.")


def open_port(name: str, baud_rate: int, stop_bits: int) -> serial.SerialBase:
    require_port(name)
    try:
        return serial.serial_for_url(
            name,
            baudrate=baud_rate,
            stopbits=stop_bits,
            timeout=_READ_SLICE,
            write_timeout=None if name.lower().startswith("rfc2217:") else _WRITE_TIMEOUT,  # which cannot have one
            exclusive=True,
        )
    except (OSError, ValueError) as error:
        if getattr(error, "errno", None) in (errno.EAGAIN, errno.EBUSY):
            raise InputError(f"{name}: another program has this port. End it; `fuser {name}` finds it.") from None
        advice = "Check the host and the port number, and that the robot is on." if "://" in name else _ports_here()
        raise InputError(f"{name}: cannot open this port ({error.__context__ or error}). {advice}") from None


def _ports_here() -> str:
    ports = sorted(port.device for port in comports())
    return f"This computer has {', '.join(ports)}." if ports else "This computer shows no serial port now."
