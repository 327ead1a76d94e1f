"""Several tables as one list. All data is made up."""

import json
from datetime import date
from itertools import permutations

import pandas as pd
import pytest
from pytest import approx

from cjrp import InputError, read_items
from cjrp.cli import main
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import open_file, read_files
from cjrp.files.samples import samples
from tests.files.helpers import COSTS, EXPORTS, read, values, xlsx

SHOP = sorted((EXPORTS / "shop").iterdir())
LIST = "SKU,Annual demand,Unit cost,Supplier\nA,365,4,Potco\nB,730,9,Glassco"
SALES = "sku,date,qty\nA,2026-03-02,7\nA,2026-03-09,7\nB,2026-03-09,14"


def rows(table):
    return [
        tuple(each.date() if isinstance(each, pd.Timestamp) else each for each in row)
        for row in table.to_numpy()
    ]


def cjrp_items(capsys, *arguments):
    assert main(["items", *map(str, arguments), "--format", "json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_shop(capsys):
    answer = cjrp_items(capsys, *SHOP)
    names = ("description", "sold", "demand", "unit_cost", "supplier", "on_hand", "reserved", "on_order")
    assert {item["item"]: [item[name] for name in names] for item in answer["items"]} == {
        "MUG-B": ["Mug", 364, 730, 4, "Potco", 75, 2, 100],
        "MUG-R": ["Mug", 168, 1095, 4.5, "Potco", -3, 0, 0],
        "0042": ["Jug", 182, 365, 8, "Glassco", 20, 0, 0],
        "VASE": ["Vase", 0, 0, 12, "Glassco", 6, 0, 0],
    }
    assert [sentence.split()[-1] for sentence in answer["unmatched"]] == ["SAUCER.", "VASE."]
    assert [table["role"] for table in answer["tables"]] == ["history", "items", "stock"]


def test_the_order_and_the_names_of_the_files_make_no_difference():
    frame = read_items(SHOP, **COSTS).frame
    for paths in permutations(SHOP):
        assert read_items([path.read_bytes() for path in paths], **COSTS).frame.equals(frame)


def test_the_sheets_of_a_workbook_are_joined():
    def add(sheet):
        for path in SHOP:
            other = sheet.parent.create_sheet()
            table = pd.read_csv(path, header=None, dtype=str)
            for row in table.fillna("").to_numpy().tolist():
                other.append(row)

    book = xlsx(["Read me", "Exported for the yearly review"], edit=add)
    assert read_items(book, **COSTS).frame.equals(read_items(SHOP, **COSTS).frame)


def test_one_location(capsys):
    items = cjrp_items(capsys, *SHOP, "--location", "depot")["items"]
    assert (items[0]["on_hand"], items[0]["on_order"], items[0]["sold"]) == (45, 100, 364)
    with pytest.raises(InputError, match="Choose from: Shop, Depot"):
        read_items(SHOP, location="Attic", **COSTS)


def test_roles_and_columns_can_be_corrected(capsys, tmp_path):
    (tmp_path / "list.csv").write_text(LIST)
    (tmp_path / "x.csv").write_text("Thing,Figure\nA,5")
    flags = ["--role", "x=orders", "--column", "x.csv:quantity=B", "--lead-time", "9"]
    items = cjrp_items(capsys, *tmp_path.iterdir(), *flags)["items"]
    assert [(item["on_order"], item["lead_time"]) for item in items] == [(5, 9), (0, 9)]
    assert main(["items", *map(str, tmp_path.iterdir()), "--role", "y=stock"]) == 2
    assert "no table 'y'" in capsys.readouterr().err


def test_answers_survive_as_json_and_fit_next_weeks_export():
    first = read(list=LIST, stock="SKU,On hand,Counted\nA,1,5")
    options = (
        ReadOptions(**COSTS).with_column(first.tables[1], 2, "on_hand").with_kept_rows(first.tables[0], [9])
    )
    assert ReadOptions.from_json(options.to_json()) == options
    later = read(list=LIST, stock="SKU,On hand,Counted\nA,1,8", options=options)
    assert values(later, "on_hand")["A"] == 8
    assert (later.tables[1].signature, later.tables[1].taken_for) == (
        first.tables[1].signature,
        ["item", "", "on_hand"],
    )


@pytest.mark.parametrize("code", ["0042", "42", "'0042", "[0042] Jug, tall", " 0042 ", "42.0", "００４２"])
def test_spellings_of_one_code(code):
    reading = read("SKU,Annual demand,Unit cost\n0042,365,4\nmug,365,4", f'SKU,On hand\n"{code}",5\nMUG,6')
    assert values(reading, "on_hand") == {"0042": 5, "mug": 6}


def test_a_history_by_name_joins_a_list_by_code():
    reading = read(
        "SKU,Name,Cost\nA1,Mug,4\nA2,Jug,9",
        SALES.replace("sku", "Product").replace("A,", "Mug,").replace("B,", "Jug,"),
    )
    assert values(reading, "sold") == {"A1": 14, "A2": 14}


def test_codes_that_match_nothing_are_refused():
    reading = read("SKU,Cost\nX,4\nY,9", SALES)
    assert [table.role for table in reading.tables] == ["items", "history"]
    with pytest.raises(InputError, match=r"No code in table2.csv \(such as A, B\).*--column"):
        reading.usable_items()


@pytest.mark.parametrize(
    "stock",
    [
        "item,on_hand\nA,5",
        "Artikel;Lager;Bestand\nA;Nord;2\nA;Süd;3",
        "Product,Location,Quantity\n[A] Mug,WH/Stock,5",
        "sku,qty\nA,5",
        "SKU,Warehouse,Stock\nA,North,5\nA,In transit to customers,7\nA,Total in warehouses,5",
        "Артикул;Склад;Остаток\nA;Тула;5\nA;В пути до получателей;7",
        "SKU,Disposition,Stock\nA,Sellable,5\nA,Damaged,7",
        "SKU,Warehouse,Stock\nA,North,2\n,South,3\n,Total,5",
        "Warehouse,SKU,Stock\nNorth,A,2\nNorth,,2\nSouth,A,3\nSouth,,3",
        "Código,Existencias\nA,5\nTotal,5",
        "SKU,Available,Reserved\nA,3,2",
        "Date,SKU,Stock\n2026-03-02,A,50\n2026-03-09,A,5",
        "Item,Opening,In,Out,Closing balance\nA,9,1,5,5",
        "SKU,Qty,Last updated\nA,5,2026-03-09",
        "SKU,Date,Quantity on hand\nA,2026-03-09,5",
    ],
)
def test_a_history_with_a_small_stock_file_asks_only_for_costs(stock):
    reading = read(SALES, stock, options=ReadOptions())
    assert [question.about for question in reading.questions] == ["minor_cost", "holding_cost", "unit_cost"]
    assert values(reading, "on_hand") == approx({"A": 5, "B": float("nan")}, nan_ok=True)
    assert "without a stock figure: B" in reading.unmatched[0]


def test_costs_win_over_the_prices_of_a_history():
    sales = "sku,date,qty,price\nA,2026-03-02,7,10\nA,2026-03-09,7,10"
    assert values(read(sales, "SKU,Cost\nA,4"), "unit_cost") == {"A": 4}


def test_a_stated_demand_wins_over_the_forecast_but_a_count_of_units_sold_does_not():
    assert values(read(SALES, LIST), "demand") == {"A": 365, "B": 730}
    assert values(read(SALES, "SKU,Units sold,Cost\nA,1,4\nB,1,4"), "demand")["A"] == 365


def test_histories_of_two_years_are_one():
    reading = read(SALES, SALES.replace("-03-02", "-03-16").replace("-03-09", "-03-23"))
    assert values(reading, "sold") == {"A": 28, "B": 28}
    assert reading.draft.history.end == date(2026, 3, 30)
    assert values(read(SALES, SALES), "sold") == {"A": 14, "B": 14}


def test_two_files_of_twelve_months_are_one_history():
    years = [
        "SKU," + ",".join(f"{year}-{month:02}" for month in range(1, 13)) + "\nA" + f",{units}" * 12
        for year, units in ((2024, 10), (2025, 20))
    ]
    reading = read(*years)
    assert values(reading, "sold") == {"A": 360}
    assert values(reading, "demand")["A"] == approx(240, rel=0.2)


def test_two_stock_reports_are_asked_about():
    tables = (LIST, "SKU,Stock\nA,5", "SKU,Stock\nA,7")
    (question,) = read(*tables).questions
    assert [values(read(*tables, options=options), "on_hand")["A"] for _, options in question.choices] == [
        5,
        7,
        12,
    ]


@pytest.mark.parametrize(
    "orders",
    [
        "item,quantity,due_date\nA,30,2027-01-20\nA,20,2027-02-15",
        "PO,SKU,Ordered,Received,ETA,Status\n1,A,40,10,2027-01-20,Partially received\n"
        "2,A,20,0,2027-02-15,Open\n3,A,9,0,2027-01-21,Cancelled\n4,B,9,9,2026-01-21,Received",
        "Bestellnummer;Lieferant;Artikel;Bestellmenge;Liefertermin;Status\n"
        "1;P;A;30;20.01.2027;offen\n2;P;A;20;15.02.2027;offen\n3;P;B;5;15.02.2026;geliefert",
        "Purchase Order,Item Code,Qty,Received Qty,Required By,Status\n"
        "P1,A,30,0,2027-01-20,To Receive and Bill\nP2,A,20,0,2027-02-15,To Receive\n"
        "P3,B,5,5,2026-01-20,Completed",
        "Order Reference,Vendor,Expected Arrival,Status,Order Lines/Product,Order Lines/Quantity\n"
        "P1,P,2027-01-20,Purchase Order,[A] Mug,30\nP2,P,2027-02-15,Purchase Order,[B] Jug,0\n"
        ",,,,[A] Mug,20\nP3,P,2027-02-15,RFQ,[B] Jug,7",
        "Référence;Reste à livrer;Date de livraison\nA;30;20/01/2027\nA;20;15/02/2027",
        "order,order_date,arrival_date,supplier,item,quantity,value\n"
        "1,2027-01-04,2027-01-20,P,A,30,120\n2,2027-02-01,2027-02-15,P,A,20,80",
    ],
)
def test_open_orders(orders):
    items = read(LIST, orders).items
    assert values(items, "on_order") == {"A": 50, "B": 0}
    assert rows(items.open_orders) == [("A", 30, date(2027, 1, 20)), ("A", 20, date(2027, 2, 15))]


@pytest.mark.parametrize("orders", ["item,quantity,due_date", "item,on_order"])
def test_no_open_orders(orders):
    assert values(read(SALES, orders), "on_order") == {"A": 0, "B": 0}


def test_lots():
    items = read(LIST, "SKU,Lot,Quantity,Best before\nA,L1,5,2027-01-20\nA,L2,7,2027-03-20\nB,L3,2,").items
    assert values(items, "on_hand") == {"A": 12, "B": 2}
    assert rows(items.lots) == [("A", 5, date(2027, 1, 20)), ("A", 7, date(2027, 3, 20))]


@pytest.mark.parametrize(
    "terms",
    [
        "Supplier,Cost per order,Minimum order,Lead time,Order day\nPOTCO,70,500,2 weeks,Tuesday\n"
        "Other,1,1,1,",
        "Lieferant;Bestellkosten;Mindestbestellwert;Lieferzeit (Wochen);Bestelltag\n"
        "Potco;70;500;2;Di\nOther;1;1;1;",
        "Proveedor,Portes,Pedido mínimo (€),Plazo de entrega (días),Día de pedido\n"
        "Potco,70,500,14,martes\nOther,1,1,1,",
    ],
)
def test_supplier_terms(terms):
    reading = read(LIST, terms)
    names = ["major_cost", "min_order_value", "lead_time", "order_weekday"]
    assert reading.items.frame.loc[0, names].tolist() == [70, 500, 14, "tue"]
    assert [sentence.split()[-1] for sentence in reading.unmatched] == ["Other.", "Glassco."]


def test_the_price_list():
    items = read_items([EXPORTS / "price_list.csv", EXPORTS / "price_list_items.csv"])
    assert values(items, "unit_cost") == {"KILN SHELF": 500}
    assert rows(items.price_breaks) == [("KILN SHELF", 200, 475), ("KILN SHELF", 500, 450)]


@pytest.mark.parametrize(
    "tables",
    [
        (LIST, "item,break_quantity,unit_cost\nA,500,3\nA,100,3.5"),
        (LIST, "Artikel;Ab Menge;Preis\nA;1;4,00\n;100;3,50\n;500;3,00"),
        (LIST, "Vendor,SKU,MOQ,Price\nPotco,A,100,3.5\nPotco,A,500,3\nElse,A,50,1"),
        (LIST, "SKU,1+,100+,500+\nA,4,3.5,3"),
        ("SKU,Demand,Unit cost,Break qty 1,Price 1,Break qty 2,Price 2\nA,365,4,100,3.5,500,3\nB,730,9,,,,",),
        (
            "SKU,Demand,Unit cost,break_quantity,break_price,break_quantity_2,break_price_2\n"
            "A,365,4,100,3.5,500,3",
        ),
        (
            "SKU,Demand,Unit cost,break_quantity_1,unit_cost_1,break_quantity_2,unit_cost_2\n"
            "A,365,4,100,3.5,500,3",
        ),
        (
            "SKU,Demand,Unit cost,Discount qty,Discount price,Discount qty 2,Discount price 2\n"
            "A,365,4,100,3.5,500,3",
        ),
        (
            "Artikel;Bedarf;Preis;Staffelmenge 1;Staffelpreis 1;Staffelmenge 2;Staffelpreis 2\n"
            "A;365;4;100;3,5;500;3",
        ),
        ("SKU,Demand,Price,Price 100+,Price 500+\nA,365,4,3.5,3",),
        ("SKU,Demand,Qty 1,Price 1,Qty 2,Price 2,Qty 3,Price 3\nA,365,1,4,100,3.5,500,3",),
        ("SKU,Demand,From quantity,Unit cost\nA,365,100,3.5\nA,365,0,4\nA,365,500,3",),
    ],
)
def test_price_breaks(tables):
    items = read(*tables).usable_items()
    assert (values(items, "unit_cost")["A"], values(items, "demand")["A"], "moq" in items.frame) == (
        4,
        365,
        False,
    )
    assert rows(items.price_breaks) == [("A", 100, 3.5), ("A", 500, 3)]


def test_a_list_with_a_row_a_warehouse():
    table = "SKU,Warehouse,Annual demand,Unit cost,On hand\nA,North,100,4,5\nA,South,200,4,7"
    assert (values(read(table), "demand"), values(read(table), "on_hand")) == ({"A": 300}, {"A": 12})
    assert values(read(table, options=ReadOptions(location="South")), "demand") == {"A": 200}


def test_a_bad_cell_names_its_file():
    reading = read(list=LIST, stock="SKU,Location,On hand\nA,Shop,3\nA,Depot,lots\nB,Shop,2")
    (finding,) = (each for each in reading.draft.findings if each.kind == "blank_cells")
    assert finding.items == ("A",) and "stock.csv C3: stock on hand is 'lots'" in finding.details[0]
    assert values(reading, "on_hand") == approx({"A": float("nan"), "B": 2}, nan_ok=True)


def test_the_sample_of_a_shops_exports():
    paths = {path.stem: path for path in samples()[-2].paths}
    reading = read_files([open_file("", path.read_bytes()) for path in paths.values()], ReadOptions())
    assert [table.role for table in reading.tables] == ["orders", "items", "history", "stock", "suppliers"]
    assert values(reading, "sold") == pd.read_csv(paths["sales"]).groupby("SKU")["Units sold"].sum().to_dict()
    assert reading.items.frame["on_order"].sum() == 60 + 96 + 144
    assert not reading.unmatched
