import codecs

import pytest

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.text import MAX_FILE_BYTES, read_text
from khepera_nav.inputs.yaml_file import read_yaml

TEXT = "# 5° or so\nname: Käfer\n"


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "file.yaml").write_bytes(data)
        return tmp_path / "file.yaml"

    return save


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_text_is_the_same_however_it_was_saved(saved, encoding, newline):
    assert read_text(saved(TEXT.replace("\n", newline).encode(encoding))) == TEXT


def test_a_stray_byte_does_not_garble_the_rest(saved):
    assert read_text(saved(b"# \xb0\n" + TEXT.encode())) == "# °\n" + TEXT


def test_spaces_and_minus_signs_pasted_from_a_page_are_understood(saved):
    assert read_yaml(saved("a:\n\xa0\xa0b:\xa0\u22121\u200b\n".encode())).content == {"a": {"b": -1}}
    assert read_yaml(saved("a:\n\xa0\xa0\xa0\xa0b: 1\n".encode("cp1252"))).content == {"a": {"b": 1}}


@pytest.mark.parametrize(("words", "encoding"), [("Робот", "cp1251"), ("ロボット", "cp932"), ("机器人", "gbk")])
def test_an_unknown_code_page_matters_only_in_a_value(saved, words, encoding):
    assert read_yaml(saved(f"# {words}\na: 1\n".encode(encoding))).content == {"a": 1}
    with pytest.raises(InputError, match=r"line 2: .*save the file as UTF-8"):
        read_yaml(saved(f"a: 1\nname: {words}\n".encode(encoding)))


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"\x89PNG\r\n\0\0", "not a text file"), (codecs.BOM_UTF16_LE + b"a\0b", "damaged utf-16")],
)
def test_what_is_not_text_is_refused(saved, data, message):
    with pytest.raises(InputError, match=message):
        read_text(saved(data))


def test_the_size_limit_is_exact(saved):
    assert len(read_text(saved(b"#" * MAX_FILE_BYTES))) == MAX_FILE_BYTES
    with pytest.raises(InputError, match="limit of 8 MiB"):
        read_text(saved(b"#" * (MAX_FILE_BYTES + 1)))
