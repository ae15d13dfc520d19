import re

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.yaml_file import parse_scalar, read_yaml

words = st.text("abcxyz _-:#'é", max_size=6)
documents = st.recursive(
    st.none() | st.booleans() | st.integers(-(10**9), 10**9) | st.floats(allow_nan=False) | words,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=3),
    max_leaves=8,
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("yaml") / "file.yaml"

    def parse(text):
        path.write_text(text, encoding="utf-8")
        return read_yaml(path)

    return parse


@given(documents, st.booleans())
def test_what_pyyaml_writes_is_read_back(read, document, flow):
    assert read(yaml.safe_dump(document, default_flow_style=flow, allow_unicode=True)).content == document


@given(st.lists(st.sampled_from([*"[]{},\n\t?!|\"'#1a\x07", ": ", "- ", "&a ", "*a", "<<: ", "---\n", "  "])))
def test_any_text_is_read_or_refused_in_one_line(read, pieces):
    try:
        error = read("".join(pieces)).error(["a", 1], "a fault")
    except InputError as refusal:
        error = refusal
    assert re.fullmatch(r".*file\.yaml, line \d+: .+", str(error))


@pytest.mark.parametrize(
    ("text", "value"),
    [("3e-1", 0.3), ("3E2", 300.0), ("+.5", 0.5), ("5.", 5.0), ("010", 10), ("1:30", "1:30"), ("Off", False)],
)
def test_words_mean_what_people_take_them_for(text, value):
    assert parse_scalar(text) == value
    assert type(parse_scalar(text)) is type(value)


def test_a_merge_yields_to_own_keys_and_to_earlier_bases(read):
    text = "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {x: 0, <<: [*a, *b]}\n"
    assert read(text).content["c"] == {"x": 0, "y": 1, "z": 2}


def test_an_empty_second_document_is_passed_over(read):
    assert read("---\na: 1\n---\n").content == {"a": 1}


@pytest.mark.parametrize(
    ("place", "line"), [([], 2), (["b"], 5), (["b", 1], 7), (["b", 1, "d"], 8), (["b", 1, "gone"], 7), (["e", 0], 9)]
)
def test_an_error_names_the_line_of_its_place(read, place, line):
    file = read("# top\na: &list\n  - [1, {b: 2}]\n\nb:\n  - 1\n  - c: 1\n    d: 2\ne: *list\n")
    assert f"line {line}:" in str(file.error(place, "a fault"))


def chain(first, link, length):
    return f"a0: &a0 {first}\n" + "".join(f"a{n}: &a{n} {link.replace('*', f'*a{n - 1}')}\n" for n in range(1, length))


REFUSED = {
    "line 3: the key 'a' is repeated": "a: 1\nb: 2\n'a': 3\n",
    "line 2: a second document": "a: 1\n---\nb: 2\n",
    "indent with spaces": "a:\n\tb: 1\n",
    "is the bracket on line 1 closed?": "a: [1, 2\nb: 3\n",
    "at '```yaml'": "```yaml\na: 1\n```\n",
    "line 2: not valid YAML: it holds the control character": "a: 1\nb: \x07\n",
    "is not supported": "a: !!python/name:os.getcwd ''\n",
    "a key must be a plain name": '"a\\nb": 1\n',
    "no finished anchor": "a: &a [*a]\n",
    "can merge only mappings": "<<: 3\n",
    "limit of 1000 characters": "a: " + "1" * 1001,
    "line 1: nested deeper": "[" * 40 + "]" * 40,
    "line 5: nested deeper": chain("1", "[" * 10 + "*" + "]" * 10, 300),
    "line 6: more than the limit of 500000 values": chain("[1, 1, 1, 1]", "[" + "*, " * 10 + "]", 20),
    "line 7: more than the limit of 500000 values": chain("{a: 1}", "{<<: [" + "*, " * 10 + "]}", 20),
}


@pytest.mark.parametrize("message", REFUSED)
def test_doubtful_or_unbounded_yaml_is_refused(read, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(REFUSED[message])
