"""What can be given as a source: DataFrames, folders and patterns."""

import pandas as pd
import pytest

from cjrp import InputError
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import open_sources, read_files
from tests.files.helpers import COSTS, values

LIST = pd.DataFrame({"SKU": ["007", "Größe; 2"], "Annual demand": [1.234, 365], "Unit cost": [4, 9]})


def reading(sources, encoding=None):
    return read_files(open_sources(sources, encoding), ReadOptions(encoding=encoding, **COSTS))


@pytest.mark.parametrize(
    "frame",
    [
        LIST,
        LIST.set_axis([7, 3]),
        LIST.set_index("SKU"),
        LIST.set_index("SKU", drop=False),
        LIST.set_index("SKU").rename_axis(None),
    ],
)
def test_a_dataframe_with_any_index(frame):
    assert values(reading(frame, "cp1252"), "demand") == {"007": 1.234, "Größe; 2": 365}


def test_dataframes_can_be_named_and_may_have_dates_as_their_index():
    sales = pd.DataFrame({"Mug": 7, "Jug": 14}, pd.date_range("2026-01-05", periods=8, freq="7D"))
    found = reading({"sales": sales, "stock": pd.DataFrame({"SKU": ["Mug"], "Qty": [5]})})
    assert [(table.key, table.role) for table in found.tables] == [("sales", "history"), ("stock", "stock")]
    assert values(found, "sold") == {"Mug": 56, "Jug": 112}


def test_folders_and_patterns(tmp_path):
    folder = tmp_path / "week [3]"
    folder.mkdir()
    for name in ("b.csv", "a.csv", "~$a.csv", ".hidden.csv", "notes.md", "[c].txt"):
        (folder / name).write_text("SKU,Demand\nA,1")

    def names(*sources):
        return [file.name for file in open_sources(sources, None)]

    assert names(folder) == ["[c].txt", "a.csv", "b.csv"]
    assert names(folder / "b.csv", folder / "*.csv") == ["b.csv", "a.csv"]
    assert names(folder / "[c].txt") == ["[c].txt"]
    with pytest.raises(InputError, match="No file matches"):
        names(folder / "*.xlsx")
    with pytest.raises(InputError, match="holds no spreadsheet"):
        names(tmp_path)


@pytest.mark.parametrize("control", ["\0", "\x02"])
def test_a_few_control_characters_do_no_harm(control):
    rows = [f"A{n}{control * (n % 200 == 0)},365,4" for n in range(500)]
    found = reading("\n".join(["SKU,Annual demand,Cost", *rows]).encode())
    assert found.items.names == [f"A{n}" for n in range(500)]
