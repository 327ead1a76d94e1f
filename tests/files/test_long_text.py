"""A long text, which two parsers share, is what the csv module reads whole."""

import csv
import io
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cjrp import InputError
from cjrp.files.formats import long_text
from cjrp.files.formats.load import load_sheets

HEAD = "item;demand;unit_cost\n" + "Bolt;1;2\n" * 12
CELLS = ["", "a", "é", " b", '5" bolt', '"x;y"', ' "x;y"', '"two\nlines"', '"say ""no"""', "NA", "007"]
ROWS = st.lists(st.sampled_from(CELLS), min_size=3, max_size=3) | st.lists(st.sampled_from(CELLS), max_size=4)


def in_small_blocks(data):
    with patch.multiple(long_text, LONG=10, _FIRST_LINES=5, _BLOCK=256):
        sheet = load_sheets(data)[0]
    assert sheet.more
    return trimmed([*sheet.rows, *zip(*(column.to_pylist() for column in sheet.more.columns), strict=True)])


def trimmed(rows):
    return [[cell.strip() for cell in [*row, "", "", "", ""][:4]] for row in rows]


@given(
    st.lists(ROWS, max_size=30), st.sampled_from(["\n", "\r\n", "\r"]), st.sampled_from(["utf-8", "utf-16"])
)
def test_every_row_keeps_its_cells_and_its_place(rows, end, encoding):
    whole = (HEAD + "".join(";".join(row) + "\n" for row in rows) + "last;1;2").replace("\n", end)
    expected = csv.reader(io.StringIO(whole, newline=""), delimiter=";", skipinitialspace=True)
    assert in_small_blocks(whole.encode(encoding)) == trimmed(expected)


@pytest.mark.parametrize("after", [1, 10])
def test_a_quotation_that_swallows_rows_is_placed(after):
    with pytest.raises(InputError, match="Row 14 has a quotation mark"):
        in_small_blocks(HEAD.encode() + b'Nut;1;"2' + b"\nBolt;1;2" * after)


def test_an_accent_far_down_decides_the_encoding():
    assert in_small_blocks((HEAD * 20 + "Größe;1;2").encode("cp1252"))[-1] == ["Größe", "1", "2", ""]
