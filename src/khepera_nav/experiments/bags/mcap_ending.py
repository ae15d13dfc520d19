"""What makes an MCAP file whole: without an ending, most readers refuse all of it."""

import struct
from pathlib import Path

MAGIC = b"\x89MCAP0\r\n"
_RECORD_HEAD = struct.Struct("<BQ")  # the kind, and the length of the rest
_FOOTER, _DATA_END = 0x02, 0x0F

ENDING = _RECORD_HEAD.pack(_DATA_END, 4) + bytes(4) + _RECORD_HEAD.pack(_FOOTER, 20) + bytes(20) + MAGIC
"""With no index, which the format allows."""

_BLOCK = 2**20


def is_cut_short(path: Path) -> bool:
    with path.open("rb") as file:
        if file.read(len(MAGIC)) != MAGIC:
            return False
        file.seek(-len(MAGIC), 2)
        return file.read() != MAGIC


def copy_mended(source: Path, target: Path) -> None:
    """Copy the records that are whole, and add an ending."""
    size = source.stat().st_size
    with source.open("rb") as given, target.open("wb") as mended:
        mended.write(given.read(len(MAGIC)))
        while len(head := given.read(_RECORD_HEAD.size)) == _RECORD_HEAD.size:
            kind, length = _RECORD_HEAD.unpack(head)
            if kind in (0, _DATA_END, _FOOTER) or given.tell() + length > size:  # a power cut may leave zeros
                break
            mended.write(head)
            for done in range(0, length, _BLOCK):
                mended.write(given.read(min(_BLOCK, length - done)))
        mended.write(ENDING)
