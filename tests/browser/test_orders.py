"""A buyer's visits to the Orders page. The files are made up."""

import io
import re
import zipfile
from collections import Counter
from datetime import date, timedelta

from openpyxl import load_workbook
from playwright.sync_api import expect

PRODUCTS = """\
SKU,Vendor,Unit cost,Lead time,Pack size,Minimum order value
MUG,Potco,4,5,12,1500
BOWL,Potco,3,5,6,1500
JUG,Glassco,8,7,1,
"""
PRICES = {"MUG": 4, "BOWL": 3, "JUG": 8}


def written(folder, name, *rows):
    (folder / name).write_text("\n".join(rows))
    return folder / name


def type_quantity(planner, card, row, text):
    """The table is a canvas, so the cell is reached from the first column, which is next to it."""
    page = planner.page
    table = page.locator("[class*=st-key-order-lines]").nth(card)
    table.scroll_into_view_if_needed()
    box = table.bounding_box()
    page.mouse.click(box["x"] + 20, box["y"] + 33 * (row + 1.5), delay=100)
    for key in ("ArrowRight", "Enter"):
        page.wait_for_timeout(300)
        page.keyboard.press(key)
    editor = page.locator(".gdg-input").first
    editor.fill(text)
    page.wait_for_timeout(200)
    editor.press("Enter")
    page.wait_for_timeout(500)
    planner.settle()


def ordered(data):
    """A purchase order's cells, and its quantities by item."""
    rows = list(load_workbook(io.BytesIO(data)).active.values)
    return [cell for row in rows for cell in row], {row[1]: row[2] for row in rows if row[1] in PRICES}


def test_from_exports_to_orders_and_no_repeat_on_the_next_visit(visit, tmp_path):
    weeks = [date.today() - timedelta(7 * back) for back in range(30, 0, -1)]
    rates = {"MUG": 70, "BOWL": 14, "JUG": 7}
    sales = [f"{item},{week},{units}" for week in weeks for item, units in rates.items()]
    planner = visit()
    planner.upload(
        written(tmp_path, "products.csv", PRODUCTS),
        written(tmp_path, "sales.csv", "SKU,Date,Quantity sold", *sales),
        written(tmp_path, "stock.csv", "SKU,On hand", "MUG,10", "BOWL,9", "JUG,6"),
    )
    planner.click("Use typical values")
    planner.type("Budget (B)", 9000)
    planner.solve()
    planner.go("Orders")
    planner.sees("Send 2 orders worth")
    planner.sees("3 items will run short")

    type_quantity(planner, 0, 0, "plenty")
    planner.sees("MUG: 'plenty' is no amount")
    type_quantity(planner, 0, 0, "12")
    planner.sees("below the minimum of 1,500")
    type_quantity(planner, 0, 0, "2,400")
    planner.sees("too much")
    cells, potco = ordered(planner.download(re.compile("Purchase order$")))
    assert (potco.keys(), potco["MUG"], potco["BOWL"] % 6) == ({"MUG", "BOWL"}, 2400, 0)
    assert {"Potco", 9600 + 3 * potco["BOWL"]} <= set(cells)
    with zipfile.ZipFile(io.BytesIO(planner.download("All purchase orders"))) as files:
        placed = dict(line for name in files.namelist() for line in ordered(files.read(name))[1].items())
    planner.sees(f"Send 2 orders worth {sum(PRICES[item] * units for item, units in placed.items()):,}")
    planner.click("For your ERP")
    odoo = planner.download_rows("Odoo")
    assert {row["order_line/product_id"]: int(row["order_line/product_qty"]) for row in odoo} == placed
    planner.page.keyboard.press("Escape")

    planner.go("Items")
    planner.upload(written(tmp_path, "stock-2.csv", "SKU,On hand", "MUG,2", "BOWL,7", "JUG,5"))
    planner.go("Orders")
    planner.sees("Send 2 orders worth")  # nothing is known to be on its way yet
    planner.go("Items")
    rows = [f"{item},{units},{date.today() + timedelta(5)}" for item, units in placed.items()]
    planner.upload(written(tmp_path, "open-orders.csv", "SKU,Quantity ordered,Due date", *rows))
    planner.go("Orders")
    planner.sees("Nothing needs ordering on")
    expect(planner.page.get_by_role("button", name="Purchase order")).to_have_count(0)
    planner.click("Show it")
    planner.sees("Send 1 order worth")


def test_separate_deliveries_are_offered_and_the_plan_follows(visit, tmp_path):
    header = "item,demand,demand_std,minor_cost,holding_cost,unit_cost,lead_time,on_hand"
    planner = visit()
    planner.upload(
        written(tmp_path, "items.csv", header, "MUG,3650,90,5,1,4,5,200", "KILN,12,2,5,99,900,90,10")
    )
    planner.type("Cost per order (S)", 100)
    planner.type("Service target", 95)
    planner.go("Orders")
    planner.sees("MUG will run short")
    planner.text("Separate deliveries would end or shorten").click()
    planner.click("Deliver separately")
    expect(planner.page.get_by_text("will run short")).to_have_count(0)

    planner.click("Order days")
    closed = planner.page.get_by_role("textbox", name="Closed dates")
    today = date.today()
    for text, answer in (("24.12.", "is no date"), (f"{today}..{today + timedelta(40)}", "will run short")):
        closed.fill(text)
        closed.press("Enter")
        planner.sees(answer)


def test_a_monthly_budget_says_what_has_to_wait_and_the_orders_keep_it(visit, tmp_path):
    header = "item,supplier,demand,minor_cost,holding_cost,unit_cost,on_hand,pack_size"
    rows = "MUG,Potco,36500,5,1,4,0,12", "BOWL,Potco,7300,5,1,3,0,6", "JUG,Glassco,7300,5,2,8,0,1"
    planner = visit()
    planner.upload(written(tmp_path, "items.csv", header, *rows, "CUP,Potco,0,5,1,5,90,1"))
    planner.type("Cost per order (S)", 100)
    planner.go("Orders")
    planner.sees("Send 2 orders worth")
    planner.click("Monthly budget")
    planner.type("The most to order", 700)
    planner.type("Ordered already", 200)
    planner.page.keyboard.press("Escape")
    planner.sees("have to wait in")

    months = Counter({f"{date.today():%Y-%m}": 200})
    for row in planner.download_rows("Download orders"):
        months[row["order_date"][:7]] += int(row["quantity"]) * PRICES[row["item"]]
    assert 690 < max(months.values()) <= 700
    planner.click("For your ERP")
    odoo = planner.download_rows("Odoo")
    assert (
        sum(int(row["order_line/product_qty"]) * PRICES[row["order_line/product_id"]] for row in odoo) <= 700
    )
    planner.page.keyboard.press("Escape")

    planner.text(re.compile("^Has to wait")).click()
    waiting = planner.download_rows("Download what has to wait")
    assert {row["item"] for row in waiting} == set(PRICES)
    assert sum(float(row["sales_missed"]) for row in waiting) > 0
    planner.text(re.compile("^Too much stock")).click()
    (dead,) = planner.download_rows("Download overstock")
    assert (dead["item"], dead["status"], float(dead["tied_up"])) == ("CUP", "Dead", 450)


def test_a_line_that_is_out_of_step_is_corrected_where_it_is_listed(visit, tmp_path):
    weeks = [date.today() - timedelta(7 * back) for back in range(60, 0, -1)]
    sales = [f"{item},{week},70" for week in weeks for item in ("MUG", "JUG")]
    header = "item,demand,minor_cost,holding_cost,unit_cost,on_hand"
    planner = visit()
    planner.upload(
        written(tmp_path, "items.csv", header, "JUG,3650,5,2,8,0", "MUG,365000,5,1,4,0"),
        written(tmp_path, "sales.csv", "item,Date,Quantity sold", *sales),
    )
    planner.type("Cost per order (S)", 100)
    planner.go("Orders")
    planner.sees("The line of MUG is far out of step")
    planner.sees(re.compile(r"Made under \d open doubt"))
    planner.text(re.compile("^Lines to check")).click()
    planner.settle()
    type_quantity(planner, 0, 0, "120")
    expect(planner.page.get_by_text("is far out of step with its sales")).to_have_count(0)
    assert ordered(planner.download(re.compile("Purchase order$")))[1]["MUG"] == 120
