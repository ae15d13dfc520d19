"""The one place where a user's image becomes pixels."""

import re
import warnings
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from khepera_nav.inputs.errors import InputError

MAX_PIXELS = 50_000_000
MAX_SIDE = 30_000
IMAGE_ENDINGS = (".png", ".pgm", ".pbm", ".ppm", ".pnm", ".bmp", ".jpg", ".jpeg")

_PILLOW_FORMATS = ("PNG", "PPM", "BMP", "JPEG")
_LONGEST_HEADER = 2**16
_TEXT_PIECE = 2**20
_COMMENT = rb"#[^\r\n]*[\r\n]"
_PGM_HEADER = re.compile(rb"P([25])" + 3 * (rb"(?:\s|%b)+(\d{1,12})" % _COMMENT) + rb"(?:\s|%b)" % _COMMENT)

Bytes = NDArray[np.uint8]


class Pixels(NamedTuple):
    """The top row comes first."""

    grey: Bytes
    """0 is black and 255 white."""
    opacity: Bytes | None = None
    """255 is opaque."""


def read_image(path: Path) -> Pixels:
    try:
        if path.exists() and not path.is_file():  # a pipe or a device might never end
            raise ValueError("cannot read it: not a file")
        with path.open("rb") as file:
            is_pgm = file.read(2) in (b"P2", b"P5")
            file.seek(0)
            return _read_pgm(file) if is_pgm else _read_with_pillow(file)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _check_size(width: int, height: int) -> None:
    if not width * height:
        raise ValueError("the image has no pixels")
    if width * height > MAX_PIXELS or max(width, height) > MAX_SIDE:
        raise ValueError(
            f"{width} by {height} pixels is beyond the limit of {MAX_PIXELS:,} in all, {MAX_SIDE:,} a side"
        )


def _read_with_pillow(file: BinaryIO) -> Pixels:
    from PIL import Image, ImageOps, UnidentifiedImageError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the size, which has a lower limit here
            image = Image.open(file, formats=_PILLOW_FORMATS)
    except Image.DecompressionBombError:
        raise ValueError(f"the image is beyond the limit of {MAX_PIXELS:,} pixels") from None
    except UnidentifiedImageError:
        raise ValueError("not a PGM, PNG, BMP or JPEG image, or cut off in its header") from None
    except (OSError, ValueError) as error:
        raise ValueError(f"the image is cut off or damaged: {error}") from None
    _check_size(*image.size)
    try:
        image.load()
        return _pixels_of(ImageOps.exif_transpose(image) if image.format == "JPEG" else image)
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise ValueError(f"the image is cut off or damaged: {error}") from None


def _pixels_of(image: Any) -> Pixels:
    clear = image.info.get("transparency")
    if image.mode.startswith("I"):  # Pillow would clip 16 bits, not scale them
        values = np.asarray(image)
        return Pixels(_to_bytes(values, 65535), None if clear is None else (values != clear) * np.uint8(255))
    if clear is None and "A" not in image.mode:
        return Pixels(np.asarray(image.convert("L")))
    image = image.convert("RGBA")
    return Pixels(np.asarray(image.convert("L")), np.asarray(image.getchannel("A")))


def _read_pgm(file: BinaryIO) -> Pixels:
    """Humble's Pillow reads neither the text form nor every white level, and later ones take a minute for a map."""
    start = file.read(_LONGEST_HEADER)
    if not (header := _PGM_HEADER.match(start)):
        raise ValueError("the PGM header is cut off or damaged: it needs a width, a height and the value of white")
    form, width, height, white = map(int, header.groups())
    _check_size(width, height)
    if not 0 < white <= 65535:
        raise ValueError(f"the value of white must be from 1 to 65535, but is {white}")
    file.seek(header.end())
    count = width * height
    values = _numbers_in(file, count) if form == 2 else np.fromfile(file, ">u2" if white > 255 else "u1", count)
    if len(values) < count:
        raise ValueError(f"the image is cut off: it holds {len(values):,} of its {width} by {height} pixels")
    if values.max() > white:
        raise ValueError(f"the image is damaged: a pixel is {values.max()}, but white is {white}")
    return Pixels(_to_bytes(values, white).reshape(height, width))


def _numbers_in(file: BinaryIO, count: int) -> NDArray[np.int32]:
    pieces, found = [np.empty(0, np.int32)], 0
    while found < count and (text := file.read(_TEXT_PIECE) + file.readline()):
        text = re.sub(_COMMENT, b" ", text + b"\n").strip(b"\x1a \t\r\n")
        if stray := text.translate(None, b"0123456789 \t\r\n")[:1]:
            raise ValueError(f"the image is damaged: {stray.decode('latin-1')!r} is among its numbers")
        pieces.append(np.fromstring(text, np.int64, sep=" ").clip(0, 2**30).astype(np.int32))
        found += len(pieces[-1])
    return np.concatenate(pieces)[:count]


def _to_bytes(values: NDArray[Any], white: int) -> Bytes:
    if white == 255:
        return values.astype(np.uint8, copy=False)
    scaled: Bytes = np.rint(np.arange(white + 1) * 255 / white).astype(np.uint8)[values]
    return scaled
