from datetime import date

import pytest

from cjrp import InputError, read_items
from cjrp.files.writing.template import template_bytes
from tests.files.helpers import COLUMNS, HEADERS, NAMES, ROWS, assert_the_six_items, text, told, xlsx
from tests.problems import DATA

LISTS = DATA / "item-lists"


def with_column(index, header, values):
    columns = [[name, *cells] for name, cells in zip(HEADERS, COLUMNS, strict=True)]
    columns[index : index + 1] = [[header, *values]]
    return [list(row) for row in zip(*columns, strict=True)]


@pytest.mark.parametrize("path", sorted(LISTS.iterdir()), ids=lambda path: path.name)
def test_lists_as_planners_keep_them(path):
    options = {
        "bad_cells": {"skip_invalid": True},
        "no_cost_columns": {"minor_cost": 12, "holding_rate": 0.2},
    }
    names = assert_the_six_items(path, **options.get(path.stem, {})).names
    odd = ["00123", "=1+1", "**M8** $5 <b>x</b> $6", "NA", "1E5", '螺栓, 8"']
    assert names == (odd if path.stem == "names_stay_text" else NAMES)


def test_all_bad_cells_come_in_one_message():
    with pytest.raises(InputError, match=r"(?s)B5 \(Knob\).*E6 \(Hook\).*'ask'.*B7 \(Peg\).*--skip-invalid"):
        read_items(LISTS / "bad_cells.csv")
    assert (
        "B5 (Knob), E6 (Hook), B7 (Peg)" in read_items(LISTS / "bad_cells.csv", skip_invalid=True).notes[-1]
    )


def test_missing_columns_are_named_with_their_cure():
    with pytest.raises(InputError, match=r"(?s)cost per line.*--minor-cost.*holding cost.*--holding-rate"):
        read_items(LISTS / "no_cost_columns.csv")


@pytest.mark.parametrize(
    ("header", "periods"),
    [("Daily demand", 365), ("Demand/week", 52), ("Monatsbedarf", 12), ("Usage, last 6 months", 2)],
)
def test_demand_becomes_yearly(header, periods):
    assert_the_six_items(xlsx(*with_column(1, header, [demand / periods for demand in COLUMNS[1]])))


def test_months_headed_by_dates():
    months = [date(2026, month, 1) for month in range(1, 13)]
    assert_the_six_items(
        xlsx(["item", *months, *HEADERS[2:]], *([n, *[d / 12] * 12, *r] for n, d, *r in ROWS))
    )


def test_a_row_of_units_belongs_to_the_header():
    rows = with_column(1, "demand", [demand / 12 for demand in COLUMNS[1]])
    assert_the_six_items(xlsx(rows[0], ["", "pcs/month", "EUR", "EUR/year", "EUR"], *rows[1:]))


@pytest.mark.parametrize(
    ("header", "rate"),
    [
        ("Holding %", 0.2),
        ("Holding %", 20),
        ("Holding %", "20%"),
        ("Holding cost", "20 %"),
        ("Holding cost (per cent)", 20),
    ],
)
def test_holding_rates(header, rate):
    assert_the_six_items(xlsx(*with_column(3, header, [rate] * 6)))


def show_as_percent(sheet):
    for cell in sheet["D"][1:]:
        cell.number_format = "0.0%"


def test_a_cell_shown_as_a_percentage_is_a_rate():
    assert_the_six_items(xlsx(*with_column(3, "Holding cost", [0.2] * 6), edit=show_as_percent))


def test_an_unclear_rate_is_asked_about():
    data = xlsx(*with_column(3, "Holding %", [0.5, 20, 20, 20, 20, 20]))
    with pytest.raises(InputError, match="--rate-as"):
        read_items(data)
    assert read_items(data, rate_as="percent").frame["holding_rate"][0] == 0.005


def test_a_number_that_could_be_either_is_asked_about():
    data = text(HEADERS, ["Hinge", "1,200", 12, 1, 2], delimiter=";")
    with pytest.raises(InputError, match=r"B2 holds '1,200'.*--decimal"):
        read_items(data)
    assert [read_items(data, decimal=mark).frame["demand"][0] for mark in ".,"] == [1200, 1.2]


def test_one_slip_does_not_turn_a_columns_thousands_into_decimals():
    rows = [["A", "24.000", 12, "0,5", "2,5"], ["B", "1.5", 12, "0,5", "2,5"]]
    with pytest.raises(InputError, match="--decimal"):
        read_items(text(HEADERS, *rows, delimiter=";"))


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("inf", "is 'inf', not a number"),
        ("1e999", "is inf"),
        ("(5)", "is -5"),
        ("5%", "is a percentage"),
        ("1 2", "is '1 2'"),
        (True, "is 'True'"),
        (date(2026, 1, 2), "is the date"),
        ("#DIV/0!", "shows the error #DIV/0!"),
        ("=1+1", "is a formula with no saved value"),
    ],
)
@pytest.mark.parametrize(("column", "header"), [(2, "minor_cost"), (5, "moq")])
def test_a_bad_cell_is_named(cell, words, column, header):
    with pytest.raises(InputError, match=rf"{'ABCDEF'[column]}3 \(Bracket\): [a-z ]+ {words}"):
        read_items(xlsx(*with_column(column, header, [12, cell, 12, 12, 12, 12])))


def test_an_unquoted_separator_is_not_read_as_shifted_numbers():
    with pytest.raises(InputError, match=r"Row 2 \(Hinge\): has more cells"):
        read_items(text(HEADERS, ["Hinge", "24,000", 12, 0.5, 2.5], *ROWS[1:]))


def test_an_open_quote_does_not_swallow_rows():
    with pytest.raises(InputError, match="Row 3 has a quotation mark"):
        read_items(text(HEADERS, ROWS[0], ['"8 inch', 1, 1, 1, 1], *ROWS[1:]))


def test_two_plausible_columns_are_asked_about():
    data = xlsx([*HEADERS, "Demand 2025"], *([*row, 5] for row in ROWS))
    with pytest.raises(
        InputError, match=r"'demand' \(column B\), 'Demand 2025' \(column F\).*--column demand="
    ):
        read_items(data)
    assert_the_six_items(data, columns={"demand": "B"})
    assert read_items(data, columns={"D_i": "demand 2025"}).frame["demand"].tolist() == [5] * 6


def test_a_computed_column_loses_to_the_real_input():
    headers = [
        "SKU",
        "Demand",
        "Cost per order",
        "Holding cost per unit",
        "Cost",
        "Ordering cost",
        "Holding cost",
        "Price",
    ]
    assert_the_six_items(xlsx(headers, *([*row, 777, 888, 999] for row in ROWS)))


def test_two_sheets_with_lists_are_asked_about():
    def add_another(sheet):
        other = sheet.parent.create_sheet("Last year")
        other.append(HEADERS)
        other.append(["Old", 1, 1, 1, 1])

    data = xlsx(HEADERS, *ROWS, edit=add_another)
    with pytest.raises(InputError, match=r"'Sheet', 'Last year'.*--sheet"):
        read_items(data)
    assert_the_six_items(data, sheet="Sheet")


def test_rows_that_are_no_items_are_reported():
    rows = [
        ["Stock list"],
        [],
        HEADERS,
        *ROWS[:3],
        ["Subtotal", 36600, 36, 1.99, 9.95],
        [],
        HEADERS,
        *ROWS[3:],
        ["Idle", 0, 12, 0, 0],
        ["", 38400, 72, 7.24, 36.2],
        ["Prices without tax"],
    ]
    notes = " ".join(assert_the_six_items(xlsx(*([None, None, *row] for row in rows))).notes)
    for words in ("row 7 ('Subtotal')", "row 9 ('item')", "row 14", "row 15", "no demand: Idle"):
        assert words in notes


def test_an_item_may_be_called_total():
    rows = [HEADERS, *ROWS, ["Total care kit", 50, 12, 1, 2], ["Total", 70, 12, 1, 2]]
    assert read_items(text(*rows)).names[-1] == "Total care kit"
    assert read_items(text(*rows), keep_rows=[9]).names[-1] == "Total"


def test_repeated_codes_are_pointed_out_and_kept():
    items = read_items(text(HEADERS, *ROWS, ROWS[0]))
    assert items.to_problem(80).size == 7
    assert "more than once" in items.notes[-1]


def test_a_code_shown_with_leading_zeros_keeps_them():
    data = xlsx(HEADERS, [123, 1, 1, 1, 1], edit=lambda sheet: setattr(sheet["A2"], "number_format", "00000"))
    assert read_items(data).names == ["00123"]


def test_suppliers_take_their_own_cost_or_the_default():
    extra = [["A", 30], ["A", ""], ["", ""], ["B", ""], ["B", 50], ["", ""]]
    rows = [[*HEADERS, "Vendor", "major_cost"], *(row + more for row, more in zip(ROWS, extra, strict=True))]
    items = read_items(text(*rows))
    assert items.to_problem(80).major_cost == {"A": 30, "(no supplier)": 80, "B": 50}
    assert items.to_problem(80, one_supplier=True).major_costs.tolist() == [80]
    rows[2][-1] = 31
    with pytest.raises(InputError, match=r"G3 \(Bracket\): cost per order is 31, but 30"):
        read_items(text(*rows))


def test_the_template_can_be_read():
    assert read_items(template_bytes()).frame["demand"].tolist() == [24000, 9600, 120]


def test_one_stray_decimal_comma_settles_nothing():
    with pytest.raises(InputError, match="--decimal"):
        read_items(text(HEADERS, ["A", '"12,000"', 1, '"1,6"', 2], ["B", '"3,000"', 1, 1, 2]))


def test_one_percentage_does_not_turn_money_into_rates():
    with pytest.raises(InputError, match=r"D3 \(Bracket\): holding cost is a percentage"):
        read_items(xlsx(*with_column(3, "Holding cost", [1, "20%", 4, 1, 1, 1])))


@pytest.mark.parametrize(
    ("index", "header", "scale"),
    [
        (1, "Demand (k units)", 1000),
        (1, "Demand ('000s)", 1000),
        (4, "Price per 100", 0.01),
        (4, "Cost (cents)", 0.01),
        (4, "price_per_100", 0.01),
    ],
)
def test_a_scaled_column_is_asked_about_and_then_scaled(index, header, scale):
    data = xlsx(*with_column(index, header, [value / scale for value in COLUMNS[index]]))
    with pytest.raises(InputError, match="header is unclear"):
        read_items(data)
    assert_the_six_items(data, columns={HEADERS[index]: header})


def test_items_called_by_letters_are_not_headers():
    data = text(["Name", "Moves", "Outlay"], *([letter, 3000, 20] for letter in "ABCD"))
    items = read_items(
        data, columns={"demand": "Moves", "unit_cost": "Outlay"}, minor_cost=3, holding_rate=0.2
    )
    assert items.names == list("ABCD")
    assert "'Moves' gives no period, so it is taken as yearly." in items.notes
    with pytest.raises(InputError, match=r"The columns are 'Name'"):
        read_items(data)


def test_likely_slips_are_pointed_out():
    rows = [[*HEADERS, "supplier"], ["A", 1, 1, 20, 2, "Acme"], ["B", 1, 1, 1, 2, "acme "]]
    alike, dear = told(read_items(text(*rows)))
    assert alike.endswith("suppliers: Acme, acme.")
    assert dear.endswith("check its unit: A.")
