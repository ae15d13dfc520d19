import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from khepera_nav.control.moves import MAX_MOVES, Move, as_script, parse_move, read_script
from khepera_nav.inputs.errors import InputError

SCRIPT = "# café tour\nto 0.3 -0.1\n\n  CURVE\t-.2 1e-1 -90°  # back\nwheels +0.1 0\n"


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("moves") / "tour.txt"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_script_reads_the_same_however_it_is_saved(file, encoding, line_end):
    file.write_bytes(SCRIPT.replace("\n", line_end).encode(encoding))
    assert read_script(file) == [("to", (0.3, -0.1)), ("curve", (-0.2, 0.1, -math.pi / 2)), ("wheels", (0.1, 0.0))]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("curv 1 1", "unknown move 'curv'; did you mean 'curve'?"),
        ("to 1", "write 'to X Y [HEADING]'"),
        ("wheels 1 2 3", "write 'wheels LEFT RIGHT'"),
        ("to 0,3 1", "X: must be a number, but is '0,3'; write decimals with a point"),
        ("to 1 nan", "Y: must be a finite number"),
        ("wheels 1 1e9", "RIGHT: 1e+09 is beyond the limit"),
        ("to 1 1 90", "HEADING: 90 radians is more than a full turn; for degrees, write 90deg"),
        ("to 1deg 1", "X: must be a number"),
    ],
)
def test_a_fault_is_named_with_its_line(file, line, cause):
    file.write_text(f"to 1 0\n\n{line}\n")
    with pytest.raises(InputError) as refusal:
        read_script(file)
    assert str(refusal.value).startswith(f"{file}, line 3: {cause}")


@pytest.mark.parametrize(
    ("text", "cause"), [("# nothing\n", "holds no moves"), ("to 1 0\n" * (MAX_MOVES + 1), "line 1001: more than")],
    ids=["empty", "too long"],
)  # fmt: skip
def test_a_script_has_neither_too_few_moves_nor_too_many(file, text, cause):
    file.write_text(text)
    with pytest.raises(InputError, match=cause):
        read_script(file)


@given(kind=st.sampled_from(["to", "curve"]), values=st.lists(st.floats(-6, 6), min_size=2, max_size=3))
def test_written_moves_read_back_exactly(file, kind, values):
    moves = [Move(kind, tuple(values))]
    file.write_text(as_script(moves))
    assert read_script(file) == moves


@given(kind=st.sampled_from(["to", "curve", "wheels"]), words=st.lists(st.text("019-.edginf°", max_size=5), max_size=3))
def test_any_words_are_refused_or_give_finite_arcs(kind, words):
    with suppress(ValueError):
        assert all(map(math.isfinite, sum(parse_move([kind, *words]).arcs(0.1), ())))
