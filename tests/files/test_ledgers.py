"""Ledgers, turnover reports and other exports that are easily misread. All data is made up."""

import json

import pytest

from cjrp.cli import main
from cjrp.files.opening import open_and_read
from tests.files.helpers import read, values
from tests.problems import DATA

LEDGERS = DATA / "ledgers"


def reading_of(names, **options):
    return open_and_read([LEDGERS / name for name in names.split()], options)[0]


def doubts(reading):
    return [
        each.kind
        for each in reading.draft.reading_findings
        if each.level == "doubt" and each.kind != "prices_as_costs"
    ]


@pytest.mark.parametrize(
    ("names", "expected", "doubted"),
    [
        ("quickbooks_sales_by_item.csv", {"sold": {"K10": 35, "M20": 120}, "on_hand": None}, []),
        ("kardex.csv", {"sold": {"TOR01": 70, "CLA02": 40}, "on_hand": {"TOR01": 230, "CLA02": 20}}, []),
        (
            "kardex.csv inventarios.csv",
            {"sold": {"TOR01": 70, "CLA02": 40}, "on_hand": {"TOR01": 730, "CLA02": 320}},
            [],
        ),
        ("amazon_transactions.csv", {"sold": {"KET": 10, "MUG": 14}}, []),
        ("zoho", {"sold": {"Kettle": 26, "Mug": 25}}, []),
        (
            "shop_ledger.csv",
            {"sold": {"A100": 90, "B200": 49, "C300": 25}, "on_hand": {"A100": 208, "B200": 0, "C300": 15}},
            ["unsure_quantity"],
        ),
        ("later_receipt.csv", {"on_hand": {"A100": 208, "B200": 0}}, []),
        (
            "pharmacy_turnover.csv",
            {
                "demand": {"Cough syrup": 290, "Pain tabs": 4100, "Eye drops": 110},
                "on_hand": {"Cough syrup": 20, "Pain tabs": 100, "Eye drops": 40},
                "on_order": None,
            },
            ["demand_period"],
        ),
        ("1c_turnover.xlsx", {"sold": {"Чайник": 45, "Кружка": 95, "Ложка": 0}}, ["demand_period"]),
        ("shopify_orders_alone.csv", {"sold": {"KET": 19, "MUG": 20}}, []),
        ("dates_down_with_total.csv", {"sold": {"X01": 104, "X02": 104, "X03": 141}}, []),
        ("deliveries.csv", {"sold": {"Test kit": 50, "Syrup": 250}}, []),
        ("part_received", {"on_order": {"A1": 50, "B2": 100}}, []),
        ("lookup_sheets.xlsx", {"unit_cost": {"Kettle": 12, "Mug": 3}}, []),
        ("row_numbers.csv", {"unit_cost": {"KET-01": 12, "MUG-02": 3, "JUG-03": 7}}, []),
        ("line_weight.csv", {"weight": {"Kettle": 1.5, "Mug": 0.2}}, []),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_exports(names, expected, doubted):
    reading = reading_of(names)
    assert {
        name: values(reading, name) if name in reading.draft.frame else None for name in expected
    } == expected
    assert doubts(reading) == doubted
    for account in reading.receipt.tables:
        assert account.counted + sum(account.left_out.values()) == account.lines


def test_a_free_item_does_not_stop_the_plan(capsys):
    costs = ["--major-cost", "50", "--minor-cost", "5", "--holding-rate", "20%"]
    assert (
        main(["solve", str(LEDGERS / "zero_cost.csv"), *costs, "--solver", "exact", "--format", "json"]) == 0
    )
    answer = json.loads(capsys.readouterr().out)
    assert [item["item"] for item in answer["items"]] == ["KET", "MUG"]
    assert [each["items"] for each in answer["findings"] if each["kind"] == "zero_cost"] == [["EBOOK"]]


@pytest.mark.parametrize("headers", ["Annual demand,Cost", "2025-01,2025-02"])
def test_rows_without_a_code_or_sales_are_no_items(headers):
    assert read(f"SKU,{headers},Note\nA,30,4,\n,0,0,x\n,,,y\nB,20,7,").draft.names == ["A", "B"]


def test_a_turnover_reports_period_comes_from_its_title_or_the_planner():
    table = (LEDGERS / "pharmacy_turnover.csv").read_text()
    titled = read(f"Stock from 01.01.2026 to 14.03.2026\n{table}")
    assert (values(titled, "demand")["Eye drops"], doubts(titled)) == (110 * 365 / 73, [])
    assert values(reading_of("pharmacy_turnover.csv", demand_per="month"), "demand")["Eye drops"] == 1320


def test_groups_of_one_and_items_that_are_alike_are_told_apart_by_the_total_above():
    rows = {
        "Shop": (31, 69, 52, 48),
        "Cups": (20, 40, 30, 30),
        "Red cup": (10, 20, 15, 15),
        "Blue cup": (10, 20, 15, 15),
        "Pots": (7, 21, 19, 9),
        "Teapot": (7, 21, 19, 9),
        "Spoon": (4, 8, 3, 9),
    }
    lines = (",".join([name, *map(str, figures)]) for name, figures in rows.items())
    reading = read("\n".join(["Item,Opening,Receipts,Issues,Closing", *lines]))
    assert values(reading, "sold") == {"Red cup": 15, "Blue cup": 15, "Teapot": 19, "Spoon": 3}


def test_sums_of_money_are_no_turnover():
    reading = read(
        "SKU,Annual demand,Cost,Gross,Tax,Rebate,Due\nA,9,4,10.5,2.1,1,11.6\nB,8,4,20.5,4.1,2,22.6"
    )
    assert (values(reading, "demand"), "on_hand" in reading.draft.frame) == ({"A": 9, "B": 8}, False)


@pytest.mark.parametrize(("total", "doubted"), [(12, []), (19, ["total_differs"])])
def test_the_files_own_total_is_checked(total, doubted):
    assert doubts(read(f"Date,SKU,Qty\n2026-01-05,A,5\n2026-02-16,A,7\nTotal,,{total}")) == doubted


def test_the_receipt(capsys):
    assert main(["items", str(LEDGERS / "quickbooks_sales_by_item.csv"), "--format", "json"]) == 0
    receipt = json.loads(capsys.readouterr().out)["receipt"]
    figures = [receipt[name] for name in ("items", "units_sold", "money_sold", "sold_from", "sold_until")]
    assert figures == [2, 155, 780, "2026-01-15", "2026-11-18"]
    assert list(receipt["best_sellers"].items()) == [("M20", 120), ("K10", 35)]
    assert main(["items", str(LEDGERS / "kardex.csv")]) == 0
    printed = capsys.readouterr().out
    assert "In stock: 250 units, worth 655." in printed
    assert "7 lines, of which 4 counted, 3 with E under 'tipo_mov'." in printed


def test_sales_of_what_is_not_in_the_list_are_accounted_for():
    reading = read("SKU,Cost\nA,4", "Date,SKU,Qty\n2026-01-05,A,5\n2026-02-16,A,7\n2026-02-16,Z,9")
    assert (reading.receipt.units_sold, reading.receipt.tables[1].left_out) == (
        12,
        {"for what is not in the list": 1},
    )


def test_one_finding_names_the_items_without_sales():
    lines = (f"2026-{month:02}-05,A,5" for month in range(1, 10))
    items = read("SKU,Cost\nA,4\nB,5", "\n".join(["Date,SKU,Qty", *lines])).items
    assert len([each for each in items.findings if "B" in each.items]) == 1


def test_a_refusal_gives_its_cause_and_not_the_missing_costs(capsys):
    assert (
        main(
            [
                "solve",
                str(LEDGERS / "inventarios.csv"),
                str(LEDGERS / "part_received" / "purchase_orders.csv"),
            ]
        )
        == 2
    )
    assert "--minor-cost" not in capsys.readouterr().err
