"""Sales reports, price lists and choices of columns that look like something else. All are made up."""

from datetime import date, timedelta

import pytest

from cjrp.files.reading.options import ReadOptions
from tests.files.helpers import COSTS, doubts, read, values, warned

WEEKS = [date(2025, 1, 6) + timedelta(7 * week) for week in range(30)]
MONTHS = ",".join(f"2025-{month:02}" for month in range(1, 13))
SOLD = {"A": 300, "B": 120}


def sales(headers="Date,SKU,Qty", line="{day},{item},{units}", *more):
    lines = [
        line.format(day=day, item=item, units=units, number=1000 + week)
        for week, day in enumerate(WEEKS)
        for item, units in (("A", 10), ("B", 4))
    ]
    return "\n".join([headers, *lines, *more])


def row(item, figures):
    return f"{item},{','.join(map(str, figures))}"


def choosing(table, **columns):
    return read(table, options=ReadOptions(columns=columns, **COSTS))


def test_money_is_never_offered_as_units_and_is_pointed_out_if_chosen():
    table = sales("Datum,Artikel,Betrag (CHF)")
    question = read(table).questions[0]
    assert "in money" in question.text and not any("Betrag" in label for label, _ in question.choices)
    assert "looks like money" in warned(choosing(table, quantity="Betrag (CHF)"))


def test_a_chosen_column_is_checked_against_its_header_and_its_neighbours():
    by_box = "SKU,Annual demand{},Box price,Box qty\nA,2400,24,12"
    assert values(choosing(by_box.format(" (pcs)"), unit_cost="Box price"), "unit_cost") == {"A": 2}
    assert "goes by the pack" in warned(choosing(by_box.format(""), unit_cost="Box price"))
    months = "SKU,sausis,vasaris,kovas,balandis\nA,10,12,9,11"
    assert "may be one period among vasaris" in warned(choosing(months, demand="sausis"))


@pytest.mark.parametrize(
    ("names", "yearly"), [(("sales_2026-01", "sales_2026-02"), 120), (("KW 7 2026", "KW 8 2026"), 521.4)]
)
def test_a_file_a_period_is_one_history(names, yearly):
    reading = read(
        **dict.fromkeys(names[:1], "SKU,Qty sold\nA,10\nB,4"), **{names[1]: "SKU,Qty sold\nB,4\nA,10"}
    )
    assert values(reading, "sold") == {"A": 20, "B": 8}
    assert values(reading, "demand")["A"] == pytest.approx(yearly, rel=0.01)


@pytest.mark.parametrize("weeks", [WEEKS, WEEKS * 10], ids=["short", "long"])
def test_headings_among_the_lines_are_their_items_or_their_dates(weeks):
    by_item = "".join(
        f"{item}1\n" + "".join(f"{day},R1,{n}\n" for day in weeks) + f"Total {item},,{n * len(weeks)}\n"
        for item, n in (("A", 10), ("B", 4))
    )
    by_day = "".join(f"{day},14\nA1,10\nB1,4\n" for day in weeks)
    for table in (f"Datum,Beleg,Menge\n{by_item}", f"Product,Qty\n{by_day}"):
        assert values(read(table), "sold") == {"A1": 10 * len(weeks), "B1": 4 * len(weeks)}


@pytest.mark.parametrize(
    "table",
    [
        sales("Data,Codice,Prodotto,Quantità", "{day},V-{number},{item},{units}"),
        sales("Date,Ref,Description,Qty", "{day},{number},{item},{units}"),
        sales("Date,SKU,Qty,Stock", "{day},{item},{units},{number}"),
        sales("Date,SKU,Qty,Returned", "{day},{item},{units},No", "2025-03-03,A,7,Yes"),
        sales(
            "Date,SKU,Qty,Retoure", "{day},{item},{units},nein", "2025-03-03,A,7,nein", "2025-03-10,A,7,ja"
        ),
        sales("Date,SKU,Qty", "{day},{item},{units}", *(f"{day},Total du jour,14" for day in WEEKS)),
        sales(
            "Date,Store,SKU,Qty",
            "{day},N,{item},1\n{day},S,{item},-1\n{day},W,{item},{units}\n{day},,{item},{units}",
        ),
    ],
    ids=[
        "order codes",
        "order numbers",
        "stock left",
        "came back",
        "return lines",
        "day totals",
        "shop totals",
    ],
)
def test_lines_that_are_easy_to_miscount(table):
    assert values(read(table), "sold") == SOLD


def test_purchases_and_returns_beside_the_sales_are_no_sales():
    other = "Date,SKU,Qty\n2025-02-14,A,{}\n2025-03-14,A,4"
    reading = read(ventas=sales(), compras=other.format(300), devoluciones=other.format(2))
    assert values(reading, "sold") == {"A": 294, "B": 120}
    assert values(reading, "demand")["B"] == pytest.approx(208.6, rel=0.01)


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (
            sales("Date,SKU,Qty,Status", "{day},{item},{units},Paid", "2025-03-03,A,9,Atšaukta"),
            "as sales: Atšaukta (1 line, 9 units).",
        ),
        (
            sales("Date,SKU,Qty,Būsena", "{day},{item},{units},Įvykdyta", "2025-03-03,A,9,Atšaukta"),
            "Atšaukta",
        ),
        (
            sales("Date,SKU,Qty,UOM", "{day},{item},{units},PCS", "2025-03-03,A,9,BOX"),
            "Nothing is converted: A.",
        ),
        (f"SKU,{MONTHS}\n{row('A', range(10, 130, 10))}", "as running totals do"),
        (
            f"SKU,Rodiklis,{MONTHS}\n{row('A,Kiekis', [5] * 12)}\n{row('A,Pajamos', [90] * 12)}",
            "Kiekis (1 line, 60 units), Pajamos (1 line, 1,080 units)",
        ),
        (
            "SKU,Annual demand,Likutis\nA,600,70\nB,900,0",
            "not used: 'Likutis' (column C). If that is the stock",
        ),
    ],
    ids=["status", "unnamed status", "units", "running totals", "measures", "unknown header"],
)
def test_what_cannot_be_known_is_pointed_out(table, warning):
    assert warning in warned(read(table))


def test_a_running_total_starts_anew_each_year():
    lines = (f"{year}-{month:02},A,{100 * month}" for year in (2024, 2025) for month in range(1, 13))
    assert values(read("\n".join(["Month,SKU,Qty YTD", *lines])), "sold") == {"A": 2400}


@pytest.mark.parametrize(
    ("own", "others", "demand", "warning"),
    [
        ([0] * 8 + [30] * 4, [50] * 12, 360, "New"),
        ([30] * 9 + [0] * 3, [50] * 9 + [0] * 3, 360, "look incomplete"),
        ([30] * 11 + [3], [50] * 11 + [6], 360, "look incomplete"),
        ([30] * 11 + [21], [50] * 11 + [35], 351, "are low"),
        ([30] * 4 + [0] * 8, [50] * 12, 120, "Perhaps discontinued"),
        ([30] * 11 + [900], [50] * 12, 1230, "freak month"),
        ([0, 0, 0, 5, 20, 40, 40, 20, 5, 0, 0, 0], [50] * 12, 130, None),
    ],
)
def test_twelve_months_give_their_sum_unless_they_are_no_year(own, others, demand, warning):
    reading = read(f"SKU,{MONTHS}\n{row('A', own)}\n{row('B', others)}")
    assert values(reading, "demand")["A"] == pytest.approx(demand, rel=0.01)
    assert warning in warned(reading) if warning else not warned(reading)


@pytest.mark.parametrize(
    "prices",
    [
        "SKU,Quantity,Price\nK,< 200,500\nK,200 - 499,475\nK,>= 500,430",
        "Artikel,Menge,Preis\nK,1 bis 199,500\nK,200 bis 499,475\nK,ab 500,430",
        "Código,Hasta,Precio\nK,499,475\nK,199,500\nK,,430",
        "Article,À partir de,Remise\nK,200,5%\nK,500,14%",
        "SKU,Min qty,Price,Discount %\nK,1,500,0\nK,200,500,5\nK,500,500,14",
        "SKU,Min qty,Price,Valid until\nK,100,390,2020-12-31\nK,1,500,\nK,200,475,\nK,500,430,",
        "SKU,Min qty,Price,Valid from\n"
        "K,200,450,2019-01-01\nK,200,475,2020-01-01\nK,500,430,2020-01-01\nK,500,9,2099-01-01",
    ],
)
def test_price_lists_in_other_shapes(prices):
    items = read("SKU,Annual demand,Unit cost\nK,1000,500", prices).items
    assert values(items, "unit_cost") == {"K": 500}
    assert items.price_breaks[["break_quantity", "unit_cost"]].to_numpy().tolist() == [[200, 475], [500, 430]]
    assert not doubts(items)


def test_several_prices_without_quantities_are_pointed_out():
    reading = read("SKU,Annual demand\nK,1000", "SKU,Nuo,Price\nK,1,500\nK,200,475")
    assert "Several prices for one quantity" in warned(reading)


def test_exports_that_overlap_count_once_and_channels_are_added_up():
    head, *lines = sales().splitlines()
    earlier, later = ("\n".join([head, *some]) for some in (lines[:40], lines[10:]))
    assert values(read(earlier, later), "sold") == SOLD
    assert values(read(sales(), sales(line="{day},{item},1")), "sold") == {"A": 330, "B": 150}


def test_a_few_names_under_an_unknown_header_may_be_the_suppliers():
    rows = (f"A{n},600,4,{name}" for n, name in enumerate(["Potco", "Mugs Ltd"] * 2))
    assert "may be the supplier" in warned(read("\n".join(["SKU,Annual demand,Cost,Tiekėjas", *rows])))


@pytest.mark.parametrize("labels", [("Sales", "Stock"), ("Ist", "Plan")])
def test_lines_of_other_measures_are_no_sales(labels):
    line = f"{{day}},{{item}},{labels[0]},{{units}}\n{{day}},{{item}},{labels[1]},77"
    assert values(read(sales("Date,SKU,Version,Qty", line)), "sold") == SOLD


def test_quantities_of_one_day_beside_the_sales_get_a_question():
    counts = "SKU,Warehouse,Qty,Date\nA,N,30,2025-08-14\nA,S,45,2025-08-14"
    (question,) = read(sales(), counts).questions
    reading = read(sales(), counts, options=dict(question.choices)["Stock"])
    assert (values(reading, "sold"), values(reading, "on_hand")["A"]) == (SOLD, 75)


def test_codes_that_never_recur_may_be_order_numbers():
    assert "If these are order numbers" in warned(read(sales("Date,Code,Qty", "{day},V{number},{units}")))


def test_a_warehouses_heading_is_no_item():
    rows = (row(start, [n] * 12) for start, n in (("North,", 14), ("A,North", 10), ("B,North", 4)))
    assert values(read("\n".join([f"SKU,Warehouse,{MONTHS}", *rows])), "demand") == {"A": 120, "B": 48}
