import pytest

from khepera_nav.inputs import xml_file
from khepera_nav.inputs.errors import InputError


@pytest.fixture
def read(tmp_path):
    def parse(text, encoding="utf-8"):
        (tmp_path / "a.sdf").write_bytes(text.encode(encoding))
        return xml_file.read_xml(tmp_path / "a.sdf")

    return parse


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_what_gazebo_tolerates_is_read_and_lines_are_kept(read, encoding):
    text = f"<!-- a -- b\r\n-->\r\n<?xml version='1.0' encoding='{encoding}'?>\r\n<a>\r\n<gz:b name='é &amp;'/></a>"
    (child,) = read(text, encoding).children()
    assert (child.tag, child.get("name"), child.line) == ("gz:b", "é &", 5)


def test_a_comment_sign_in_character_data_is_text(read):
    assert read("<a><![CDATA[<!--]]>b</a>").text == "<!--b"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<!DOCTYPE a [\n<!ENTITY b 'bb'><!ENTITY c '&b;&b;'>]><a>&c;</a>", "line 2: it declares an entity"),
        ("<!DOCTYPE a [<!ENTITY b SYSTEM 'beside.txt'>]><a>&b;</a>", "line 1: it declares an entity"),
        ("<!DOCTYPE a SYSTEM 'beside.txt'><a/>", "line 1: .* refers to another document"),
        ("<a>\n<b></a>", "line 2: not valid XML: mismatched tag"),
        ("<a><!-- never closed\n", "line 2: not valid XML"),
        ("", "line 1: not valid XML"),
        ("<a>" * 65, "line 1: nested deeper than the limit of 64"),
        ("<a>" + "<b/>" * 100, "line 1: more than the limit of 100 elements"),
    ],
)
def test_bad_xml_is_refused_with_its_line(read, tmp_path, monkeypatch, text, cause):
    monkeypatch.setattr(xml_file, "MAX_ELEMENTS", 100)
    (tmp_path / "beside.txt").write_text("")
    with pytest.raises(InputError, match=f"a.sdf, {cause}"):
        read(text)
