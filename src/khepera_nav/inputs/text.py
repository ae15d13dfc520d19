"""The one place where a user's file becomes text."""

import codecs
import re
from pathlib import Path

from khepera_nav.inputs.errors import InputError

MAX_FILE_BYTES = 8 * 2**20
UNREADABLE = "\ufffd"
"""Stands for letters in a code page that cannot be told. In a comment they do no harm."""

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors, web pages and DOS leave in text.
_STRAYS = {0xA0: " ", 0x202F: " ", 0x0C: " ", 0x2212: "-", 0xFEFF: None, 0x200B: None, 0x1A: None}
_STRAYS.update(dict.fromkeys(range(0x80, 0xA0), UNREADABLE))

_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)}
_OTHER_SCRIPT = re.compile("[^\x00-\x7f\udca0]{3,}")  # a Western word seldom has three accents in a row


def read_text(path: Path, most_bytes: int = MAX_FILE_BYTES) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    if len(data) > most_bytes:
        raise InputError(f"{path}: larger than the limit of {most_bytes // 2**20} MiB")
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: damaged {error.encoding} text at byte {error.start}") from None
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").translate(_STRAYS)


def _decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if data[:2].count(0) == 1:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return _OTHER_SCRIPT.sub(UNREADABLE, data.decode("utf-8", errors="surrogateescape")).translate(_WESTERN)
