import gzip

import pytest

from aligner.io.tables import columns_of, table_of
from index.io.files import InputFile
from seeddesign import SureseedError

PLAIN = "Name,Guide Sequence\nbé,ACGT\nc,\n"
FORMS = {
    "plain": PLAIN.encode(),
    "mark and CRLF": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": PLAIN.replace("\n", "\r").encode(),
    "semicolons from Windows": PLAIN.replace(",", ";").encode("cp1252"),
    "tabs in UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "gzip": gzip.compress(PLAIN.encode()),
    "hint": ("sep=|\n" + PLAIN.replace(",", "|")).encode(),
    "quotes and row labels": '"","Name","Guide Sequence"\n"1,;","bé","ACGT"\n"2","c",""'.encode(),
    "typed": '#name , guide-sequence,,\nbé, "ACGT" ,,,\nc\n,,\n\n'.encode(),
}


def table_from(tmp_path, data):
    (tmp_path / "t.csv").write_bytes(data)
    with InputFile(tmp_path / "t.csv") as file:
        return table_of(file.read_whole("a table"), file.name)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(tmp_path, form):
    table = table_from(tmp_path, FORMS[form])
    assert table.column("sequence", "guide_sequence") == "guide_sequence"
    assert table.rows == [
        (2, {"name": "bé", "guide_sequence": "ACGT"}),
        (3, {"name": "c", "guide_sequence": ""}),
    ]


def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path):
    table = table_from(tmp_path, b'# one, two, three\n\na;b\n1;"two\nlines"\n;\n#3;4,5\n')
    assert table.rows == [(4, {"a": "1", "b": "two\nlines"}), (6, {"a": "#3", "b": "4,5"})]
    assert str(table.error(table.rows[1], "bad")).endswith("t.csv, row 6: bad")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\n,,\n", "the table is empty"),
        (b"a,b,A\n", "row 1: the header has two columns named a"),
        (b"a,b\n1,2\n1,2,3\n", "row 3: it has 3 cells, but the header has 2"),
        (b'a,b\n1,"2\n3,4\n', "row 2: a quote is not closed"),
    ],
)
def test_faults_name_their_row(tmp_path, data, message):
    with pytest.raises(SureseedError, match=message):
        table_from(tmp_path, data)


def test_the_columns_are_told_from_a_head_that_ends_anywhere():
    assert columns_of(b'ID\tSequence\nx\t"AC') == ["id", "sequence"]
    assert columns_of(b"") == []
