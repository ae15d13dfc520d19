from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.table import read_table


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def call(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        table = read_table(path, ("x", "left_ticks"))
        return list(zip(table.numbers("x").tolist(), table.counts("left_ticks").tolist()))

    return call


@given(
    rows=st.lists(st.tuples(st.integers(-(10**8), 10**8), st.integers(-(10**9), 10**9)), min_size=1, max_size=5),
    delimiter=st.sampled_from(",;\t"),
    marks=st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"), (".", "'")]),
    title=st.sampled_from(["", "Tuesday's drive, x first\n\n", "sep=;\n"]),
    is_reversed=st.booleans(),
    spell=st.sampled_from([str.lower, str.upper, lambda name: name.replace("_", " ").title()]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
)
def test_any_spreadsheets_way_gives_the_same_numbers(
    read, rows, delimiter, marks, title, is_reversed, spell, encoding, newline
):
    decimal, thousands = marks
    lines = [[spell("x"), "note", spell("left_ticks")]]
    lines += [[f"{x / 1e4:.4f}".replace(".", decimal), "é", f"{n:,}".replace(",", thousands)] for x, n in rows]
    quoted = [[f'"{cell}"' if delimiter in cell else cell for cell in line] for line in lines]
    text = title + newline.join(delimiter.join(line[:: -1 if is_reversed else 1]) for line in quoted)
    assert read(text, encoding) == [(x / 1e4, n) for x, n in rows]


@given(st.text(alphabet='019,.;"-e \n\tx', max_size=40))
def test_anything_else_is_read_or_refused(read, text):
    with suppress(InputError):
        assert all(abs(x) < float("inf") and abs(n) < 2**53 for x, n in read(f"x,left_ticks\n{text}"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("title\nx,right_ticks\n1,2", "line 2 lacks left_ticks"),
        ("x,X,left_ticks\n1,2,3", "line 1 repeats x"),
        ("x,left_ticks\n1,2\n\n1 m,2", "line 4: x must be a number, but is '1 m'"),
        ("x,left_ticks\n1", "line 2: left_ticks must be a number.*empty"),
        ("x;left_ticks\n1;1,020", "line 2: the comma in '1,020' may mark"),
        ("x;left_ticks\n1;1.020", "line 2: the point in '1.020' may mark"),
        ("x;left_ticks\n0,5;1\n1.250;2", "line 3: the point in '1.250' may mark"),
    ],
)
def test_a_fault_is_named_with_its_line(read, text, cause):
    with pytest.raises(InputError, match=f"table.csv.*{cause}"):
        read(text)
