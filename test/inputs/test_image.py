import io
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.image import read_image

GREYS = np.array([[0, 51, 102], [153, 204, 255]], np.uint8)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    file = tmp_path_factory.mktemp("images") / "a.png"

    def from_bytes(data):
        file.write_bytes(data)
        return read_image(file)

    return from_bytes


def saved(image, kind="PNG", **options):
    image.save(data := io.BytesIO(), kind, **options)
    return data.getvalue()


def png_of_size(width, height):
    """With a header and no pixels."""

    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    return (
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)) + chunk(b"IDAT")
    )


def with_palette():
    image = Image.fromarray(np.array([[5, 4, 3], [2, 1, 0]], np.uint8))
    image.putpalette([grey for grey in (255, 204, 153, 102, 51, 0) for _ in range(3)])
    return image


FORMS = {
    "binary": b"P5 3 2 255\n" + GREYS.tobytes(),
    "comments": b"P5\n# by 9 9\n3 # wide\r\n2\n#\n255\n" + GREYS.tobytes() + b"\n",
    "six levels": b"P5\n3 2\n5\n\0\1\2\3\4\5",
    "ten bits": b"P5\n3 2\n1000\n" + struct.pack(">6H", 0, 200, 400, 600, 800, 1000),
    "sixteen bits": b"P5\n3 2\n65535\n" + struct.pack(">6H", 0, 13107, 26214, 39321, 52428, 65535),
    "text": b"P2\r\n# a map\r\n3 2\r\n255\r\n0 51\t102 # 7\r\n153\r\n204 255",
    "text with six levels": b"P2 3 2 5 0 1 2 3 4 5\n",
    "PNG": saved(Image.fromarray(GREYS)),
    "PNG of sixteen bits": saved(Image.fromarray(GREYS.astype(np.uint16) * 257)),
    "PNG in colour": saved(Image.fromarray(GREYS).convert("RGB")),
    "PNG with a palette": saved(with_palette()),
    "BMP": saved(Image.fromarray(GREYS), "BMP"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_greys(read, form):
    grey, opacity = read(FORMS[form])
    assert (grey.tolist(), opacity) == (GREYS.tolist(), None)


def test_a_first_pixel_that_looks_like_a_space_or_a_comment_is_a_pixel(read):
    assert read(b"P5 3 1 255\n\n# ").grey.tolist() == [[10, 35, 32]]


@pytest.mark.parametrize(
    "data",
    [
        saved(with_palette(), transparency=4),
        saved(Image.fromarray(GREYS), transparency=51),
        saved(Image.fromarray(GREYS.astype(np.uint16) * 257), transparency=51 * 257),
        saved(Image.fromarray(np.dstack([GREYS, (GREYS != 51) * np.uint8(255)]))),
    ],
    ids=["palette", "one grey", "one grey of sixteen bits", "channel"],
)
def test_each_kind_of_transparency_is_read(read, data):
    grey, opacity = read(data)
    assert (grey.tolist(), opacity.tolist()) == (GREYS.tolist(), [[255, 0, 255], [255, 255, 255]])


def test_a_photograph_is_turned_as_a_viewer_turns_it(read):
    (exif := Image.Exif())[0x0112] = 6  # a quarter turn clockwise
    dark_on_the_left = Image.fromarray(np.tile(np.repeat(np.uint8([0, 255]), 16), (8, 1)))
    grey = read(saved(dark_on_the_left, "JPEG", exif=exif)).grey
    assert (grey.shape, grey[0, 0] < 9, grey[-1, 0] > 246) == ((32, 8), True, True)


REFUSED = {
    "cut off: it holds 5 of its 3 by 2 pixels": FORMS["binary"][:-1],
    "cut off: it holds 0 of": b"P2 3 2 5\n \n",
    "header is cut off": b"P5\n3 2\n",
    "cut off or damaged": FORMS["PNG"][:45],
    "not a PGM, PNG, BMP or JPEG": b"",
    "has no pixels": b"P5 0 2 255\n",
    "white must be from 1 to 65535": b"P5 1 1 0\n\0",
    "a pixel is 9, but white is 5": b"P2 1 1 5 9",
    "'-' is among its numbers": b"P2 1 1 5 -1",
    "8000 by 8000 pixels is beyond the limit": b"P5 8000 8000 255\n",
    "10000 by 10000 pixels is beyond the limit": png_of_size(10_000, 10_000),
    "1 by 40000 pixels is beyond the limit": png_of_size(1, 40_000),
    "is beyond the limit of 50,000,000": png_of_size(10**6, 10**6),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_image_is_refused_by_name(read, cause):
    with pytest.raises(InputError, match=f"a.png: .*{cause}"):
        read(REFUSED[cause])


@settings(max_examples=150)
@given(st.sampled_from(sorted(FORMS)), st.integers(0, 90), st.binary(max_size=3), st.booleans())
def test_damage_gives_pixels_or_a_message(read, form, place, noise, is_cut):
    data = FORMS[form]
    try:
        outcome = read(data[:place] + noise + (b"" if is_cut else data[place + len(noise) :])).grey.dtype
    except InputError as error:
        outcome = str(error)
    assert outcome == np.uint8 or "a.png: " in outcome
