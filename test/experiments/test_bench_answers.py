import pytest

from khepera_nav.experiments.answers import read_answers
from khepera_nav.inputs.errors import InputError


@pytest.mark.parametrize(
    "data",
    [
        b"world,shortest_m\nopen,4.072\nshut,\n",
        b"\xef\xbb\xbfworld,shortest_m\r\nopen,4.072\r\nshut\r\n",
        "world\tshortest_m\r\nopen\t4,072\r\nshut\t\r\n".encode("utf-16"),
        b"sep=;\nworld;shortest_m\nopen;4,072\nshut;\n",
        b'Our course,,\n,,\n"World", "Shortest_m" ,\n"open", 4072e-3 ,\n,,\nshut,,\n',
        'note,shortest_m,world\n"café, two\nlines",4.072,open\n,,shut\n'.encode("cp1252"),
    ],
)
def test_answers_are_read_as_spreadsheets_save_them(tmp_path, data):
    (tmp_path / "answers.csv").write_bytes(data)
    assert read_answers(tmp_path / "answers.csv") == {"open": 4.072, "shut": None}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs a header"),
        ("world,length\na,1\n", "needs a header"),
        ("world,shortest_m\na,1\na,2\n", "line 3: the world 'a' is repeated"),
        ("world,shortest_m\na,nan\n", "line 2: shortest_m must be a length"),
        ("world,shortest_m\na,1e999\n", "line 2: shortest_m must be a length"),
        ("world,shortest_m\na,-1\n", "line 2: shortest_m must be a length"),
        ("world,shortest_m\n,1\n", "line 2: the world's name is missing"),
        ("world,shortest_m\na,4,072\n", "line 2: more cells"),
        ('world,shortest_m\na,"4,072"\n', "line 2: the comma in '4,072' may mark"),
        ('world,shortest_m\n"a,1\nb,2\n', "line 3: a quote is not closed"),
    ],
)
def test_bad_answers_are_refused_with_the_place_and_the_cause(tmp_path, text, cause):
    (tmp_path / "answers.csv").write_text(text)
    with pytest.raises(InputError, match=f"answers.csv.*{cause}"):
        read_answers(tmp_path / "answers.csv")
