"""Sales histories in their three shapes. All data is made up."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cjrp import InputError, read_items
from cjrp.files.formats import long_text
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import open_file, read_files
from tests.files.helpers import COSTS, EXPORTS, read, said, text, told, values, xlsx


def test_weekly_rows():
    items = read_items(EXPORTS / "history_weekly.csv", **COSTS)
    assert values(items, "demand") == approx({"MUG": 624, "JUG": 208}, rel=0.01)
    assert "only 2 weeks" in " ".join(told(items))


def test_order_numbers_are_no_items():
    assert values(read_items(EXPORTS / "history_order_lines.csv", **COSTS), "sold") == {"MUG": 5, "JUG": 1}


def test_month_columns():
    items = read_items(EXPORTS / "history_month_columns.csv", **COSTS)
    assert values(items, "demand") == approx({"71": 120, "72": 55}, rel=0.03)


def test_one_month_that_is_chosen_as_the_demand_is_not_read_as_a_year():
    with pytest.raises(InputError, match="--demand-per"):
        read_items(EXPORTS / "history_month_columns.csv", columns={"demand": "JAN24"}, **COSTS)


def test_blank_months_before_a_launch():
    items = read_items(EXPORTS / "new_item.csv")
    assert values(items, "demand") == {"New": 3600}
    assert told(items)[0].startswith("New")


def test_twelve_months_give_their_sum():
    months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
    data = text(["item", *months, "cost"], ["A", *range(1, 13), 2], ["B", 7, "", *[0] * 9, 5, 2])
    assert values(read_items(data, **COSTS), "demand") == {"A": 78, "B": 12}


@pytest.mark.parametrize(
    ("headers", "form"),
    [
        ("Belegdatum;Artikelnummer;Menge", "%d.%m.%Y"),
        ("Date de vente;Référence;Qté vendue", "%d/%m/%Y %H:%M"),
        ("Fecha;Código;Unidades", "%d-%m-%y"),
        ("Data;Codice articolo;Q.tà", "%d/%m/%y"),
        ("Data da venda;Produto;Qtd", "%Y/%m/%d"),
        ("Datum;Artikel;Aantal", "%d-%b-%Y"),
        ("Data sprzedaży;Indeks;Ilość", "%Y%m%d"),
        ("Tarih;Stok Kodu;Miktar", "%d.%m.%y"),
        ("Дата;Артикул;Количество", "%d.%m.%Y %H:%M:%S"),
        ("销售日期;商品编码;销售数量", "%Y年%m月%d日"),
        ("日付;品番;数量", "%Y/%m/%d"),
        ("purchase-date;sku;quantity-purchased", "%Y-%m-%dT%H:%M:%S+00:00"),
        ("Order Date;Product;Order Quantity", "%m/%d/%Y %I:%M %p"),
        ("Day;Product variant SKU;Net items sold", "%b %d, %Y"),
        ("ds;unique_id;y", "%Y-%m-%d"),
        ("Dátum;Vara;Magn", "%A, %d %B %Y"),
        ("Ngày;Mã hàng;Số lượng", "%d/%m/%Y"),
    ],
)
def test_lines_in_many_languages_and_spellings(headers, form):
    days = [datetime(2026, 3, 2, 9) + timedelta(3 * n) for n in range(12)]
    lines = [f"{day:{form}};{code};{units}" for day in days for code, units in (("A-1", 3), ("B-2", 1))]
    reading = read("\n".join([headers, *lines]))
    assert values(reading, "sold") == {"A-1": 36, "B-2": 12}
    assert reading.draft.history.start == date(2026, 3, 2)
    assert values(reading, "demand")["A-1"] == approx(365, rel=0.1)


MONTHS = [date(2025 + month // 12, month % 12 + 1, 1) for month in range(2, 17)]
WEEKS = [date(2025, 11, 3) + timedelta(7 * week) for week in range(15)]
FRENCH = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."]


@pytest.mark.parametrize(
    ("headers", "a_year"),
    [
        *(
            ([f"{month:{form}}" for month in MONTHS], 12)
            for form in (
                "%b-%y",
                "%Y%m",
                "%m/%Y",
                "%YM%m",
                "Sales %B %Y",
                "%Y年%m月",
                "%d/%m/%Y",
                "%m.%Y",
                "%b",
                "%Y_%m",
                "%y-%b",
                "qty_%Y-%m",
            )
        ),
        *(
            ([f"{week:{form}}" for week in WEEKS], 52)
            for form in ("%G-W%V", "KW %V/%G", "Week %V", "%m/%d/%y", "w/c %d %b %Y", "%d-%b", "S%V %G")
        ),
        ([f"{FRENCH[month.month - 1]}-{month:%y}" for month in MONTHS], 12),
        (MONTHS, 12),
        (MONTHS[::-1], 12),
        ([f"{date(2026, 1, 5) + timedelta(day)}" for day in range(28)], 365),
        ([f"Q{quarter} {year}" for year in (2024, 2025) for quarter in (1, 2, 3, 4)], 4),
        ([2023, 2024, 2025], 1),
        ([f"Month {number}" for number in range(1, 7)], 12),
        ([f"M-{number}" for number in range(6, 0, -1)], 12),
    ],
    ids=lambda value: str(value[0]) if isinstance(value, list) else "",
)
def test_a_column_a_period(headers, a_year):
    rows = [[code, *[units] * len(headers), units * len(headers)] for code, units in (("A", 10), ("B", 4))]
    items = read_items(xlsx(["SKU", *headers, "Total"], *rows), unit_cost=1, **COSTS)
    assert values(items, "demand") == approx({"A": 10 * a_year, "B": 4 * a_year}, rel=0.01)


def test_years_above_months_and_months_above_measures():
    years = read("""
        ,2025,,2026,
        Item,Nov,Dec,Jan,Feb
        A,1,2,3,4
        B,5,5,5,5
    """)
    measures = read("""
        ,Nov 2025,,Dec 2025,,Jan 2026,
        Item,Revenue,Quantity,Revenue,Quantity,Revenue,Quantity
        A,70,1,140,2,490,7
        B,50,5,50,5,100,10
        Total,120,6,190,7,590,17
    """)
    for reading in (years, measures):
        assert values(reading, "sold") == {"A": 10, "B": 20}
        assert reading.draft.history.start == date(2025, 11, 1)


@pytest.mark.parametrize("measures", [["Qty Ordered"], ["Qté commandée"], ["Untaxed Total", "Qty Delivered"]])
def test_odoos_pivot_table(measures):
    def row(name, *units):
        return [name, *(cell for each in (*units, sum(units)) for cell in [9 * each, each][-len(measures) :])]

    gap = [None] * (len(measures) - 1)
    months = [cell for month in ("January", "February", "March") for cell in (f"{month} 2026", *gap)]
    head = [[None, "Total"], [None, *months], [None, *measures * 4]]
    body = [
        row("Total", 5, 6, 7),
        row("     Cups", 5, 6, 7),
        row("          [A] Mug", 1, 2, 3),
        row("          [B] Jug", 4, 4, 4),
    ]
    items = read_items(xlsx(*head, *body), unit_cost=1, **COSTS)
    assert values(items, "sold") == {"[A] Mug": 6, "[B] Jug": 12}


def test_movements_beside_suppliers_and_balances():
    reading = read("""
        Fecha,Código,Tipo,Cantidad,Proveedor,Precio,Fecha de entrega
        2026-03-02,A,Ingreso,100,Potco,4,2026-03-02
        2026-03-09,A,Egreso,6,,4,
        2026-03-16,A,Egreso,4,,4,
    """)
    assert values(reading, "sold") == {"A": 10}


def test_rows_of_prices_among_rows_of_sales():
    reading = read("""
        Item,Figure,2026-01,2026-02,2026-03
        A,Price,90,90,90
        ,Units sold,1,2,3
        B,Price,70,70,70
        ,Units sold,4,4,4
    """)
    assert values(reading, "sold") == {"A": 6, "B": 12}


@pytest.mark.parametrize("corner", ["Date", "", "Woche", "Päivä"])
@pytest.mark.parametrize(
    "names", [["Mug", "Jug"], ["1001", "1002"], ["B", "D"], ["Paper towel", "Storage box"]]
)
def test_dates_down_and_items_across(corner, names):
    lines = [f"{week},10,4,14" for week in WEEKS]
    reading = read("\n".join([",".join([corner, *names, "Total"]), *lines, "Total,150,60,210"]))
    assert values(reading, "sold") == {names[0]: 150, names[1]: 60}
    assert values(reading, "demand")[names[0]] == approx(521, rel=0.01)


def test_year_and_month_in_columns_of_their_own():
    lines = [f"{month.year},{month.month},A,10" for month in MONTHS]
    assert values(read("\n".join(["Year,Month,Item,Units", *lines])), "demand") == {"A": 120}


def test_numbered_periods_are_asked_about():
    reading = read("Item,Period,Demand\n" + "\n".join(f"A,{period},10" for period in range(1, 21)))
    question, *_ = reading.questions
    weekly = read(
        "Item,Period,Demand\n" + "\n".join(f"A,{period},10" for period in range(1, 21)),
        options=dict(question.choices)["A week"],
    )
    assert values(weekly, "demand")["A"] == approx(521, rel=0.01)


AMBIGUOUS = "sku,date,qty\nA,03/04/2026,1\nA,05/04/2026,1\nA,06/07/2026,1"


def test_day_and_month_are_never_swapped_silently():
    question = read(AMBIGUOUS).questions[0]
    starts = {
        label: read(AMBIGUOUS, options=options).draft.history.start for label, options in question.choices
    }
    assert starts == {"Day first": date(2026, 4, 3), "Month first": date(2026, 3, 4)}
    assert "--date-order dmy" in question.flags
    assert read(AMBIGUOUS + "\nA,07/13/2026,1").draft.history.start == date(2026, 3, 4)


def test_dates_that_excel_half_swapped():
    cells = [datetime(2026, 2, 3), datetime(2026, 10, 3), "17/03/2026", "24/03/2026"]
    items = read_items(
        xlsx(["sku", "date", "qty"], *(["A", cell, 1] for cell in cells)), unit_cost=1, **COSTS
    )
    assert items.history.start == date(2026, 3, 2)


@pytest.mark.parametrize(
    ("header", "sale", "back", "others"),
    [
        ("Type", "Sale", "Return", ["Purchase", "Transfer", "Adjustment"]),
        ("Bewegungsart", "Verkauf", "Retoure", ["Wareneingang", "Inventur"]),
        ("Movement type", "601", "602", ["101", "311", "551"]),
        ("Tipo", "Salida", "Devolución", ["Entrada", "Ajuste"]),
        ("Direction", "OUT", "Customer return", ["IN"]),
        ("Reference", "WH/OUT/0007", "WH/RETURN/0001", ["WH/IN/0002", "WH/INT/0003"]),
        ("Voucher Type", "Delivery Note", "Credit Note", ["Purchase Receipt", "Stock Reconciliation"]),
        ("Какой", "Реализация", "Возврат", ["Поступление"]),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_only_sales_and_returns_count_among_movements(header, sale, back, others, sign):
    lines = [(sale, 5 * sign), (sale, 7 * sign), (back, 2), *((other, 100) for other in others)]
    rows = [f"2026-03-{day + 13},A,{kind},{units}" for day, (kind, units) in enumerate(lines)]
    assert values(read("\n".join([f"Date,Item,{header},Qty", *rows])), "sold") == {"A": 10}


def test_a_ledger_with_columns_for_in_and_out():
    reading = read("""
        Date,Item,In Qty,Out Qty,Balance Qty
        2026-03-02,A,100,0,100
        2026-03-09,A,0,-6,94
        2026-03-16,A,0,-4,90
    """)
    assert (values(reading, "sold"), values(reading, "on_hand")) == ({"A": 10}, {"A": 90})


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Order Status", "wc-completed", "wc-cancelled"),
        ("Statut", "Livrée", "Annulée"),
        ("Storniert", "nein", "ja"),
        ("Estado", "Pagado", "Anulado"),
        ("订单状态", "已完成", "已取消"),
        ("Financial Status", "paid", "refunded"),
        ("Status", "Sales Order", "Quotation"),
        ("Tila", "OK", "Cancelled"),
    ],
)
def test_a_cancelled_order_does_not_count_on_any_of_its_lines(header, good, bad):
    reading = read(f"""
        Order no,Date,{header},SKU,Qty
        1,2026-03-02,{good},A,5
        ,,,B,1
        2,2026-03-03,{bad},A,50
        ,,,B,50
        3,2026-03-04,{good},A,-1
    """)
    assert values(reading, "sold") == {"A": 4, "B": 1}


def test_a_total_row_does_not_hide_that_a_column_holds_order_numbers():
    reading = read((EXPORTS / "shop" / "orders.csv").read_text() + "Total,,,,1517,,834.00,")
    assert values(reading, "sold")["0042"] == 182


def test_under_unknown_headers_the_item_is_asked_for():
    reading = read("Aaa,Bbb,Ccc,Qty\n2026-03-02,Smith,A,1\n2026-03-03,Smith,A,1")
    assert [label for label, _ in reading.questions[0].choices] == ["'Bbb' (column B)", "'Ccc' (column C)"]


def test_sales_with_a_delivered_quantity_are_no_open_orders():
    sales = "Order Date,Product,Qty Ordered,Qty Delivered\n2026-03-02,[A] Mug,5,5\n2026-03-09,[A] Mug,5,0"
    assert values(read(sales, "SKU,Cost\nA,4"), "sold") == {"A": 10}


def test_several_units_for_one_item_are_pointed_out():
    assert "several units" in said(read("Date,Item,Qty,Unit\n2026-03-02,A,500,g\n2026-03-09,A,2,kg"))


def test_the_history_of_one_unnamed_item():
    assert values(read("Date,Quantity,Price\n2026-03-02,7,2\n2026-03-09,7,2"), "demand") == {"Item 1": 365}


def test_a_report_that_is_grouped_by_item():
    reading = read("""
        Item,Type,Date,Qty,Amount
        Mug,,,,
        ,Invoice,2026-03-02,5,45
        ,Invoice,2026-03-20,2,18
        Total Mug,,,7,63
        Jug,,,,
        ,Invoice,2026-03-04,1,19
        Total Jug,,,1,19
    """)
    assert values(reading, "sold") == {"Mug": 7, "Jug": 1}


@pytest.mark.parametrize("header", ["Sales", "Amount", "Umsatz"])
def test_money_is_no_quantity(header):
    reading = read(f"Date,Item,{header}\n2026-03-02,A,19.90\n2026-03-09,A,39.80")
    assert reading.questions[0].about == "quantity"


def test_a_lines_amount_is_no_unit_cost():
    reading = read("Date,Item,Qty,Cost\n2026-03-02,A,1,4\n2026-03-09,A,10,40\n2026-03-16,A,5,20")
    assert values(reading, "unit_cost") == {"A": 4}


def test_corrections_fees_and_slips_of_case():
    lines = [f"2026-03-{day},85A,Lantern,2,3.5" for day in range(13, 23)]
    odd = ["2026-03-13,85a,Lantern,1,3.5", "2026-03-14,85A,damaged,-40,0", "2026-03-15,POST,POSTAGE,1,18"]
    reading = read("\n".join(["InvoiceDate,StockCode,Description,Quantity,UnitPrice", *lines, *odd]))
    assert (values(reading, "sold"), values(reading, "description")) == ({"85A": 21}, {"85A": "Lantern"})


def test_bad_lines_are_named():
    lines = [f"A,2026-03-{day},1" for day in range(1, 29)]
    reading = read("\n".join(["sku,date,qty", *lines, "A,soon,5", "A,2026-03-04,many", "A,2062-03-04,9"]))
    assert values(reading, "sold") == {"A": 28}
    assert all(cell in said(reading) for cell in ("B30 ('soon')", "C31 ('many')", "B32 ('2062-03-04')"))


def test_a_list_with_a_date_of_last_sale_is_no_history():
    reading = read("""
        SKU,Annual demand,Unit cost,Last sale date
        A,100,2,2026-03-02
        B,200,2,2026-03-05
        A,50,2,2026-04-02
    """)
    assert reading.items.frame["demand"].tolist() == [100, 200, 50]


def test_order_lines_without_dates_say_what_is_missing():
    reading = read(
        heads="OrderID,CustomerID,OrderDate\n1,X,2026-03-02\n2,Y,2026-03-03",
        lines="OrderID,ProductID,Quantity\n1,A,5\n2,A,6",
    )
    assert "order heads" in reading.questions[0].text


@pytest.fixture
def long_history():
    random = np.random.default_rng(1)
    size = long_text.LONG + 500
    seconds = pd.to_timedelta(np.sort(random.integers(0, 300 * 86400, size)), unit="s")
    return pd.DataFrame(
        {
            "Datum": (pd.Timestamp("2026-01-01") + seconds).strftime("%d.%m.%Y %H:%M:%S"),
            "Artikel-Nr": random.choice(["007", "Größe 2", 'Rohr 1"; lang', "NA", "zwei\nZeilen"], size),
            "Menge": random.integers(-1, 9, size),
        }
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_long_text_gives_what_pandas_adds_up(long_history, encoding):
    lines = "Verkäufe\n\n" + long_history.to_csv(index=False, sep=";") + "\nSumme;99\n"
    steps = []
    reading = read_files([open_file("a.csv", lines.encode(encoding), progress=steps.append)], ReadOptions())
    assert values(reading, "sold") == long_history.groupby("Artikel-Nr")["Menge"].sum().to_dict()
    assert steps


def test_a_long_text_keeps_its_row_numbers():
    lines = [
        "sku,date,qty",
        *["A,2026-03-02,1"] * long_text.LONG,
        "",
        "A",
        "A,2026-03-09,1,200",
        "A,2026-03-09,x",
    ]
    reading = read("\n".join(lines))
    assert values(reading, "sold") == {"A": long_text.LONG}
    assert f"A{len(lines) - 1} " in said(reading)
    assert f"C{len(lines)} ('x')" in said(reading)


def test_an_open_quote_in_a_long_text_swallows_no_rows():
    lines = [
        "sku,date,qty",
        *["A,2026-03-02,1"] * long_text.LONG,
        '"8 inch,2026-03-02,1',
        "A,2026-03-09,1",
        '9",2026-03-09,1',
    ]
    with pytest.raises(InputError, match=f"Row {len(lines) - 2} has a quotation mark"):
        read("\n".join(lines))
