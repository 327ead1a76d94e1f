"""Whatever a command accepts, it finishes: in an answer, or in a message."""

import csv
import io
import json
import re
import subprocess
import sys
import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cjrp.commands import progress, solve
from cjrp.commands.reports import json_pieces, paragraphs, text_table
from cjrp.files.writing import export
from cjrp.files.writing.export import csv_bytes, csv_pieces
from cjrp.ui import downloads
from tests.files.helpers import HEADERS, ROWS, text
from tests.problems import DATA

EXACT = "--major-cost", 80, "--solver", "exact"


def records(frame):
    dates = {
        str(name): frame[name].dt.strftime("%Y-%m-%d") for name in frame.select_dtypes("datetime").columns
    }
    return frame.assign(**dates).replace({np.nan: None}).to_dict("records")


@pytest.fixture
def items(tmp_path):
    (tmp_path / "items.csv").write_bytes(text(HEADERS, *ROWS))
    return tmp_path / "items.csv"


class Screen(io.StringIO):
    def __init__(self, terminal):
        super().__init__()
        self.isatty, self.heard = lambda: terminal, threading.Event()

    def write(self, said):
        count = super().write(said)
        if "Reading" in said:
            self.heard.set()
        return count


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_after_a_while_and_makes_way_for_notes(monkeypatch, terminal):
    monkeypatch.setattr(sys, "stderr", screen := Screen(terminal))
    with progress.showing_progress():
        progress.progress(0.1, "Quick")
    assert screen.getvalue() == ""
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.01)
    with progress.showing_progress():
        progress.progress(0.4, "Reading \x1b[2J")
        assert screen.heard.wait(20)
        progress.note("A note.")
    assert re.search(r"Reading \[2J: 40% \(\d+ s\)", screen.getvalue())
    assert ("\rA note.\n" if terminal else "\nA note.\n") in screen.getvalue()
    assert ("\r" in screen.getvalue()) == terminal


def test_a_command_that_reports_nothing_still_shows_that_it_runs(cjrp, items, monkeypatch):
    run = solve.run
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.01)
    monkeypatch.setattr(solve, "run", lambda args: threading.Event().wait(0.3) or run(args))
    assert re.match(r"Working \(\d+ s\)\n", cjrp("solve", items, *EXACT).err)


@given(st.lists(st.text('a=+-@;,"\t\r\n \x1b\x9b', max_size=6), min_size=2, max_size=2), st.booleans())
def test_no_separator_finds_a_formula_or_an_escape_code_in_our_csv(names, decimal_comma):
    written = csv_bytes(pd.DataFrame({"a": names[:1], "b": names[1:], "c": 1.5}), decimal_comma).decode()
    assert not re.search("[\x1b\x9b]", written)
    for separator in ",;\t":
        for row in csv.reader(io.StringIO(written, newline=""), delimiter=separator):
            assert not [cell for cell in row if cell.lstrip()[:1] in tuple("=+-@")]


def test_a_formula_after_a_semicolon_stays_text(cjrp):
    written = cjrp("solve", DATA / "exports" / "formula_after_semicolon.csv", *EXACT, "--format", "csv").out
    assert list(csv.reader(io.StringIO(written), delimiter=";"))[1][:2] == ["x", "'=1+1"]


def long_table(rows):
    numbers = np.arange(rows)
    return pd.DataFrame(
        {
            "item": pd.Series(['50% "off"', "é", None], dtype="str").take(numbers % 3).to_numpy(),
            "order_date": np.datetime64("2027-01-04") + numbers % 400,
            "quantity": np.where(numbers % 5, numbers % 1000 / 7, np.nan),
            "top_up": numbers % 2 == 0,
            "order": numbers // 100,
        }
    )


def test_tables_in_pieces_are_what_the_libraries_write_whole(monkeypatch):
    monkeypatch.setattr(export, "_PIECE_CELLS", 35)
    frame, rest = long_table(50), {"none": [], "nested": [{"a": (1, None)}, {}]}
    whole = json.dumps({"lines": records(frame), "empty": []} | rest, indent=2)
    assert "".join(json_pieces({"lines": frame, "empty": frame[:0]} | rest)) == whole
    by_pandas = frame.to_csv(index=False, sep=";", decimal=",", float_format="%.12g", lineterminator="\r\n")
    assert csv_bytes(frame, decimal_comma=True).decode("utf-8-sig") == by_pandas
    assert len({len(line) for line in "".join(paragraphs([frame])).splitlines()}) == 1


@pytest.mark.parametrize("write", [json_pieces, csv_pieces, lambda frame: paragraphs([frame])])
def test_a_long_table_is_never_held_as_text(monkeypatch, write):
    monkeypatch.setattr(export, "_PIECE_CELLS", 2_500)
    frame = long_table(60_000)[["item", "order_date"]].assign(description="A long description " * 3)
    tracemalloc.start()
    size = sum(map(len, write(frame)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size


def test_one_long_name_does_not_pad_the_table():
    table = text_table(pd.DataFrame({"item": ["x" * 32_000, *["Bolt"] * 1_000], "quantity": 1}))
    assert "x" * 32_000 in table
    assert len(table) < 50_000


def test_a_csv_past_excels_last_row_gets_a_warning(cjrp, items, monkeypatch):
    monkeypatch.setattr(export, "EXCEL_ROWS", 7)
    assert "Excel" not in cjrp("solve", items, *EXACT, "--format", "csv").err
    monkeypatch.setattr(export, "EXCEL_ROWS", 6)
    assert (
        "has 6 rows, and Excel opens only the first 5" in cjrp("solve", items, *EXACT, "--format", "csv").err
    )


@pytest.mark.parametrize(
    ("command", "name", "words"),
    [
        ("solve", "x" * 300 + ".csv", "shorter name"),
        ("whatif", "plan.xlsx", "plan workbook of solve"),
        ("solve", "orders.zip", "purchase orders of calendar"),
        ("solve", "", "give a file name"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_before_the_work(cjrp, tmp_path, command, name, words):
    assert words in cjrp(command, "missing.csv", "--output", tmp_path / name, status=2).err


def test_lack_of_memory_is_a_message(cjrp, items, monkeypatch):
    monkeypatch.setattr(solve, "run", lambda args: bytes(2**60))
    assert "not enough memory" in cjrp("solve", items, *EXACT, status=2).err


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and a cap on file sizes")
@pytest.mark.parametrize("output", [None, "plan.xlsx"])
def test_a_full_disk_is_a_message(items, output):
    script = (
        "import resource, sys; from cjrp.cli import main;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); sys.exit(main())"
    )
    options = ["--output", items.parent / output] if output else []
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-Bc", script, "solve", items, *map(str, EXACT), *options]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2, done.stderr
    assert done.stderr.splitlines()[-1].startswith("cjrp: Cannot write")
    assert "Traceback" not in done.stderr
    assert list(items.parent.iterdir()) == [items]


def test_a_download_survives_a_change_in_streamlit(monkeypatch):
    monkeypatch.delattr("streamlit.runtime.get_instance")
    assert downloads._build_and_hold(lambda: b"data", "a.csv", "text/csv") == b"data"
