from dataclasses import replace

from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import open_file
from cjrp.items.edits import Edits
from cjrp.ui.source import Source
from tests.files.helpers import HEADERS, NAMES, ROWS, text, told


def source_of(*rows):
    return Source.read([open_file("list.csv", text(*rows))], ReadOptions())


def typing(source, cells):
    return replace(source, edits=source.edits.typing(source.reading.items, cells))


def test_edits_survive_other_columns_and_other_names():
    source = source_of([*HEADERS, "Other", "Tag"], *([*row, 7, f"T{row[1]}"] for row in ROWS))
    source = typing(source, {(("Hinge", 0), "demand"): 5.0, (("Hinge", 0), "minor_cost"): 99.0})
    source = replace(source, edits=replace(source.edits, removed=(("Castor", 0),)))
    options = source.options.with_column("list.csv", 5, "minor_cost").with_column("list.csv", 6, "item")
    frame = source.reread(options).items.frame
    assert frame["item"][0] == "T24000"
    assert frame["demand"].tolist() == [5, 9_600, 3_000, 1_200, 480]
    assert frame["minor_cost"].tolist() == [7] * 5


def test_edits_follow_the_item_when_rows_move():
    source = typing(source_of(HEADERS, *ROWS), {(("Latch", 0), "unit_cost"): 15.0})
    moved = source.continued_by(source_of(HEADERS, *ROWS[:0:-1]))
    assert moved.items.frame["unit_cost"].tolist() == [3.75, 8.5, 15, 1.2, 6.25]


def test_typed_in_rows_and_taking_an_edit_back():
    source = source_of(HEADERS, *ROWS)
    for name in ("Peg", "Knob"):
        key = source.edits.new_key(0)
        source = typing(
            source, {(key, field): value for field, value in zip(HEADERS, (name, 1, 1, 1, 1), strict=True)}
        )
    assert source.items.names == [*NAMES, "Peg", "Knob"]
    assert source.usable
    once = typing(source_of(HEADERS, *ROWS), {(("Latch", 0), "unit_cost"): 15.0})
    assert not typing(once, {(("Latch", 0), "unit_cost"): 14.0}).edits


def test_a_row_that_was_left_out_returns_once_it_is_mended():
    bad = source_of(HEADERS, *([*row[:4], "ask" if row[0] == "Latch" else row[4]] for row in ROWS))
    source = replace(bad, edits=Edits(left_out=(("Latch", 0),)))
    assert "Latch" not in source.items.names
    assert "E5 (Latch)" in told(source.items)[0]
    assert source.continued_by(source_of(HEADERS, *ROWS)).items.names == NAMES


def test_edits_stay_with_their_item_when_another_table_becomes_the_list():
    files = [open_file("a.csv", text(HEADERS, *ROWS)), open_file("b.csv", text(HEADERS, *ROWS[::-1]))]
    source = Source.read(files, ReadOptions().with_role("b.csv", "ignore"))
    source = replace(source, edits=Edits(removed=(("Hinge", 0),)))
    other = source.reread(ReadOptions().with_role("a.csv", "ignore"))
    assert other.items.names == NAMES[:0:-1]
