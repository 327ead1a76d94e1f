import re

import pytest
from playwright.sync_api import expect

from tests.files.helpers import HEADERS, ROWS, text
from tests.problems import DATA

LISTS = DATA / "item-lists"


def test_correcting_a_column_and_fixing_a_cell(visit, tmp_path):
    rows = [[name, 1, *rest[:2], demand, rest[2]] for name, demand, *rest in ROWS]
    rows[3][-1] = "ask"
    (tmp_path / "list.csv").write_bytes(text([*HEADERS[:4], "Moved", HEADERS[4]], *rows))
    planner = visit()
    planner.load(tmp_path / "list.csv", 80, 9_000)
    planner.sees("F5 (Latch): unit cost is 'ask'")
    expect(planner.button("Next: solve")).to_be_disabled()
    planner.edit_cell(0, 50, 14)
    expect(planner.button("Next: solve")).to_be_enabled()
    planner.text("How the file was read").click()
    planner.choose("Moved", "Demand a year")
    planner.solve()
    planner.sees("This costs 3,137 a year")


def test_answering_questions_and_leaving_rows_out(visit):
    planner = visit()
    planner.load(LISTS / "no_cost_columns.csv", 80, 9_000)
    planner.type("Cost per line (s) for all items", 12)
    planner.type("Holding rate (%) for all items", 20)
    planner.solve()
    planner.sees("This costs 3,137 a year")
    planner.go("Items")
    planner.upload(LISTS / "bad_cells.csv")
    planner.sees("In use until this is settled: no_cost_columns.csv")
    planner.click("Leave out 3 rows")
    planner.sees("bad_cells.csv · 6 items")
    planner.click("Undo my edits")
    planner.click("Leave out 3 rows")
    planner.sees("Left out for bad cells: B5 (Knob), E6 (Hook), B7 (Peg)")
    planner.solve()
    planner.sees("This costs 3,137 a year")


def test_a_bad_file_leaves_the_list_and_a_german_one_gets_german_csv(visit, tmp_path):
    (tmp_path / "photo.xlsx").write_bytes(b"\x89PNG\0\0\0\0\x01\x02\x03\x04")
    planner = visit()
    planner.load(LISTS / "german_export.csv", 80, 9_000)
    planner.upload(tmp_path / "photo.xlsx")
    planner.sees("Still loaded: german_export.csv")
    planner.solve()
    assert planner.download_rows("Download schedule", ";")[0]["days_between_orders"].startswith("21,21")


def test_names_stay_text(visit, tmp_path):
    path = tmp_path / "_a_ $x$ [b](c).csv"
    path.write_bytes(
        (LISTS / "names_stay_text.csv").read_bytes() + b"*idle* :smile: www.a.bc -> <i>,0,1,1,1\n"
    )
    planner = visit()
    planner.load(path, 80, 9_000)
    alert = planner.text("Set aside because")
    assert "*idle* :smile: www.a.bc -> <i>" in alert.inner_text().replace("\u2060", "")
    expect(alert.locator("a, em, i")).to_have_count(0)
    planner.solve()
    expect(planner.page.locator(".ytick").filter(has_text="**M8** $5 <b>x</b> $6")).to_have_count(1)
    assert [row["item"] for row in planner.download_rows("Download schedule")][:2] == ["00123", "'=1+1"]


def test_a_rate_is_typed_as_a_percentage(visit, tmp_path):
    rows = [[*row[:3], "" if row[0] == "Latch" else "20%", row[4]] for row in ROWS]
    (tmp_path / "list.csv").write_bytes(text([*HEADERS[:3], "holding_rate", HEADERS[4]], *rows))
    planner = visit()
    planner.load(tmp_path / "list.csv", 80, 9_000)
    planner.edit_cell(0, 200, 20)
    planner.solve()
    planner.sees("This costs 3,137 a year")


def test_a_discarded_file_leaves_nothing_in_the_table(visit):
    planner = visit()
    planner.load(LISTS / "clean.csv", 80, 9_000)
    planner.upload(LISTS / "bad_cells.csv")
    planner.click("Discard the upload")
    planner.edit_cell(0, 50, 2.6)
    planner.sees("Undo my edits")
    planner.sees("clean.csv · 6 items")


def test_an_edited_list_can_be_had_back_after_another_was_opened(visit, tmp_path):
    rows = [[*row[:4], "ask" if row[0] == "Latch" else row[4]] for row in ROWS]
    (tmp_path / "mine.csv").write_bytes(text(HEADERS, *rows))
    planner = visit()
    planner.load(tmp_path / "mine.csv", 80, 9_000)
    planner.edit_cell(0, 50, 14)
    expect(planner.button("Back to")).to_have_count(0)
    planner.page.get_by_role("button", name="Samples").click()
    planner.page.get_by_role("menuitem", name="Hardware").click()
    planner.sees("40 items")
    planner.click("Back to mine.csv")
    expect(planner.button("Back to")).to_have_count(0)
    planner.solve()
    planner.sees("mine.csv · 6 items · 80 an order · budget 9,000")
    planner.sees("This costs 3,137 a year")


def test_the_cost_per_order_is_asked_for_or_shown_where_the_list_gives_it(visit, tmp_path):
    (tmp_path / "one.csv").write_bytes(
        text([*HEADERS, "supplier", "major_cost"], *([*row, "North", 80] for row in ROWS))
    )
    planner = visit()
    planner.upload(LISTS / "clean.csv")
    planner.sees("Enter the cost per order (S) to go on.")
    planner.upload(tmp_path / "one.csv")
    planner.type("Cost per order (S)", 500)
    planner.sees("Treat the list as one supplier")
    expect(planner.page.get_by_test_id("stDataFrame").filter(visible=True)).to_have_count(2)


def test_a_decimal_comma_is_read_in_fields_and_cells(visit):
    planner = visit()
    planner.load(LISTS / "clean.csv", "12,5", "1234567")
    expect(planner.field("Cost per order (S)")).to_have_value("12.5")
    expect(planner.field("Budget (B)")).to_have_value("1,234,567")
    planner.type("Budget (B)", "plenty")
    planner.sees("'plenty' is no amount")
    planner.edit_cell(0, 50, "3,5")
    planner.solve()
    hinge = planner.download_rows("Download schedule")[0]
    assert float(hinge["order_value"]) == pytest.approx(3.5 * float(hinge["order_quantity"]))


def test_a_shops_three_exports_become_a_schedule(visit, tmp_path):
    planner = visit()
    planner.upload(*sorted((DATA / "exports" / "shop").glob("*.csv")))
    planner.click("Use typical values")
    planner.sees("3 files · 3 items")
    planner.sees("SAUCER")
    planner.sees("VASE")
    planner.text("How the files were read").click()
    planner.sees("Columns not used: Variant Price")
    planner.solve()
    planner.sees(re.compile("cost per order 100, .*cost per line 10, holding rate 25%"))
    rows = {row["item"]: row for row in planner.download_rows("Download schedule")}
    demands = {
        code: float(row["order_quantity"]) * float(row["orders_per_year"]) for code, row in rows.items()
    }
    assert demands == pytest.approx({"MUG-B": 730, "MUG-R": 1_095, "0042": 365}, rel=0.02)
    assert [rows[code]["supplier"] for code in ("MUG-B", "MUG-R", "0042")] == ["Potco", "Potco", "Glassco"]

    def least(per_order, value):  # under a longest cover, cycles are whole days
        return min(per_order * 365 / days + 0.25 * value * days / 730 for days in range(1, 366))

    mugs, jugs = least(120, 4 * demands["MUG-B"] + 4.5 * demands["MUG-R"]), least(110, 8 * demands["0042"])
    assert sum(float(row["total_cost"]) for row in rows.values()) == pytest.approx(mugs + jugs)

    planner.go("Items")
    planner.type("Your own demand a year", 2_000)
    planner.solve()
    row = next(row for row in planner.download_rows("Download schedule") if row["item"] == "MUG-R")
    assert float(row["order_quantity"]) * float(row["orders_per_year"]) == pytest.approx(2_000)

    (tmp_path / "plan.xlsx").write_bytes(planner.download("Plan workbook"))
    colleague = visit()
    colleague.upload(tmp_path / "plan.xlsx")
    expect(colleague.field("Holding rate")).to_have_value("25")
    colleague.type("Cost per line", 12)
    colleague.solve()
    colleague.sees(re.compile(r"cost per order 100, (?!.*cost per line).*holding rate 25%\."))
