import csv
import io
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal

import openpyxl
import pandas as pd
import pytest

from cjrp import InputError
from cjrp.files.writing.erp import erp_findings, erpnext_csv, odoo_csv
from cjrp.files.writing.purchase_orders import order_file_name, order_files, purchase_order

BUYER = "Example Shop\n1 Sample Street"


@pytest.fixture
def lines():
    rows = [
        (1, "2027-01-18", "Potco", "0042", "=1+1", 3, 0.335),
        (2, "2027-01-08", "../A/B: Ltd", "VASE", "", 10, 12.5),
        (1, "2027-01-11", "Potco", "MUG", "<r>Blue</r>", 1200, 4.0),
        (1, "2027-01-11", "Potco", "JUG", "Set to nothing by the buyer", 0, 9.0),
    ]
    names = ["order", "arrival_date", "supplier", "item", "description", "quantity", "unit_cost"]
    frame = pd.DataFrame(rows, columns=names).astype({"arrival_date": "datetime64[s]"})
    value = frame["quantity"] * frame["unit_cost"]
    return frame.assign(order_date=pd.Timestamp("2027-01-04"), value=value, holding_cost=777.0, on_hand=888)


def filled_rows(data):
    sheet = openpyxl.load_workbook(io.BytesIO(data)).active
    assert "f" not in {cell.data_type for row in sheet.rows for cell in row}
    rows = [[cell for cell in row if cell is not None] for row in sheet.values]
    return sheet, [row for row in rows if row]


def test_a_purchase_order_holds_its_lines_and_nothing_else(lines):
    sheet, rows = filled_rows(purchase_order(lines[lines["order"] == 1], BUYER, "Letter"))
    amount = float((3 * Decimal("0.335")).quantize(Decimal("0.01"), ROUND_HALF_UP))
    assert rows == [
        ["Purchase order"],
        ["FROM", "Number", "PO-20270104-1-E7203"],
        ["Example Shop", "Order date", datetime(2027, 1, 4)],
        ["1 Sample Street"],
        ["TO"],
        ["Potco"],
        ["Line", "Item", "Description", "Deliver by", "Quantity", "Unit price", "Amount"],
        [1, "0042", "=1+1", datetime(2027, 1, 18), 3, 0.335, amount],
        [2, "MUG", "<r>Blue</r> ", datetime(2027, 1, 11), 1200, 4, 4800],
        ["Total", 4801.01],
    ]
    assert sheet.cell(sheet.max_row - 1, 6).number_format == "#,##0.000"
    assert (sheet.page_setup.paperSize, sheet.page_setup.fitToHeight) == (1, 0)
    assert sheet.print_title_rows == f"${sheet.max_row - 3}:${sheet.max_row - 3}"


def test_each_order_gets_a_file_with_a_harmless_name(lines):
    files = order_files(lines)
    assert list(files) == ["PO-20270104-1-E7203 Potco.xlsx", "PO-20270104-2-20814 A B Ltd.xlsx"]
    _, rows = filled_rows(files["PO-20270104-2-20814 A B Ltd.xlsx"])
    assert ["Deliver by", datetime(2027, 1, 8)] in rows
    assert rows[-3:-1] == [["Line", "Item", "Quantity", "Unit price", "Amount"], [1, "VASE", 10, 12.5, 125]]
    with pytest.raises(InputError, match="one order"):
        purchase_order(lines)


def test_two_runs_on_one_day_share_a_number_only_for_the_same_order(lines):
    first = lines[lines["order"] == 1]
    others = first.assign(supplier="Glassco"), first.assign(quantity=first["quantity"] * 2), first.head(1)
    numbers = [order_file_name(each).split()[0] for each in (first, *others)]
    assert len(set(numbers)) == 4
    assert order_file_name(first[::-1]) == order_file_name(first)


def test_odoo_gets_an_orders_own_cells_once(lines):
    assert odoo_csv(lines).decode().splitlines() == [
        "partner_id,date_order,partner_ref,order_line/product_id,order_line/product_qty,"
        "order_line/price_unit,order_line/date_planned,origin",
        "Potco,2027-01-04,,0042,3,0.335,2027-01-18,PO-20270104-1-E7203",
        ",,,MUG,1200,4,2027-01-11,",
        "../A/B: Ltd,2027-01-04,,VASE,10,12.5,2027-01-08,PO-20270104-2-20814",
    ]


def test_erpnext_gets_an_orders_own_cells_once(lines):
    head, first, later, other = csv.reader(io.StringIO(erpnext_csv(lines, BUYER).decode()))
    assert head[:6] == ["Series", "Supplier", "Company", "Date", "Required By", "Item Code (Items)"]
    assert first[:5] == ["PUR-ORD-.YYYY.-", "Potco", "Example Shop", "2027-01-04", "2027-01-11"]
    assert later == ["", "", "", "", "", "MUG", "2027-01-11", "1200", "", "4"]
    assert other[1] == "../A/B: Ltd"


def test_no_lines_give_headers_and_no_files(lines):
    assert order_files(lines[:0]) == {}
    assert [len(write(lines[:0]).splitlines()) for write in (odoo_csv, erpnext_csv)] == [1, 1]


@pytest.mark.parametrize("system", ["odoo", "erpnext"])
def test_an_erp_file_names_what_will_not_import(cjrp, tmp_path, system):
    path = tmp_path / "list.csv"
    path.write_text(
        "SKU,Annual demand,Unit cost,Supplier\n-10C,500,4,@Home Supplies\nMUG,900,3,\nJUG,50,9,Potco"
    )
    options = "--major-cost", 50, "--minor-cost", 5, "--holding-rate", "25%", "--export", system
    done = cjrp("calendar", path, *options)
    assert "(no supplier)" not in done.out
    assert "has no vendor for these items, so add a column 'supplier' or fill it in there: MUG." in done.err
    assert "may not know them: @Home Supplies, -10C." in done.err
    assert cjrp("calendar", path, *options, "--strict", status=2).out == ""


def test_plain_names_raise_no_doubt(lines):
    assert erp_findings(lines) == []


@pytest.mark.parametrize("name", ["शर्मा किराना", "ร้านน้ำชา", "Cafe\u0301 & So\u0308hne"])
def test_a_file_name_keeps_the_vowels_of_any_script(lines, name):
    assert order_file_name(lines.assign(supplier=name)).endswith(f" {name}.xlsx")
