"""Columns that are easily misread: each is read rightly, asked about, or pointed out. All data is made up."""

import json
import shlex

import pytest
from pytest import approx

from cjrp import InputError, read_items, solve
from cjrp.cli import main
from cjrp.files.reading.options import ReadOptions
from tests.files.helpers import COSTS, EXPORTS, doubts, read, said, told, values

FLAGS = ["--major-cost", "100", "--minor-cost", "10", "--holding-rate", "25%"]


def with_column(header, *cells, demand="Annual demand"):
    first, second = cells or (48, 25)
    return f'SKU,{demand},Unit cost,"{header}"\nA,3650,4,{first}\nB,730,9,{second}'


@pytest.mark.parametrize(
    ("name", "field", "expected"),
    [
        ("stock_header", "on_hand", {"MUG": 900, "JUG": 2000}),
        ("pack_header", "pack_size", {"Balde": 48, "Rodo": 25}),
        ("chinese_headers", "supplier", {"A1": "V1", "A2": "V2"}),
        ("chinese_headers", "lead_time", {"A1": 20, "A2": 35}),
        ("chinese_headers", "on_hand", {"A1": 70, "A2": 80}),
        ("minimum_in_money", "min_order_value", {"A": 1000, "B": 1000}),
        ("mixed_units", "moq", {"Bag": 150_000}),
        ("continuation_rows", "supplier", dict.fromkeys(["SOCK-S", "SOCK-M", "SOCK-L"], "Woolco")),
        ("flag_is_no_name", "demand", {"ZX1": 400, "ZX2": 250}),
        ("negative_stock", "on_hand", {"MUG": -6, "JUG": 40}),
        ("discontinued", "demand", {"Live": 3650}),
        ("shelf_life", "shelf_life", {"Milk": 14}),
        ("on_order", "on_order", {"A": 500}),
        ("reserved", "reserved", {"A": 20}),
        ("working_days", "working_lead_time", {"A": 3}),
    ],
)
def test_the_exports(name, field, expected):
    assert values(read_items(EXPORTS / f"{name}.csv", **COSTS), field) == expected


@pytest.mark.parametrize(
    ("name", "words"),
    [("lead_time_unit", "may be weeks or months"), ("discontinued", "disabled or discontinued: Old")],
)
def test_the_exports_with_a_warning(name, words):
    assert words in " ".join(told(read_items(EXPORTS / f"{name}.csv", **COSTS)))


@pytest.mark.parametrize(
    ("name", "words"),
    [("two_prices.csv", "'Pack Price'.*'Unit Price'"), ("two_sheets.xlsx", "'Products', 'Workings'")],
)
def test_the_exports_with_a_question(name, words):
    with pytest.raises(InputError, match=words):
        read_items(EXPORTS / name, **COSTS)


def test_two_sheets_can_be_joined():
    items = read_items(EXPORTS / "two_sheets.xlsx", roles={"Products": "items", "Workings": "items"})
    assert (values(items, "unit_cost"), values(items, "minor_cost")) == (
        {"Mug": 4, "Jug": 9},
        {"Mug": 60, "Jug": 60},
    )


def test_stock_under_an_unusual_header_is_not_ordered_again(capsys):
    assert (
        main(["calendar", str(EXPORTS / "stock_header.csv"), *FLAGS, "--days", "365", "--format", "json"])
        == 0
    )
    assert json.loads(capsys.readouterr().out)["lines"] == []


@pytest.mark.parametrize("columns", [{}, {"holding_cost": "Taxa_carrying_anual"}])
def test_a_rate_is_not_money(columns):
    problem = read_items(EXPORTS / "rate_not_money.csv", columns=columns).to_problem(100)
    assert problem.holding_cost == approx([8.8, 2.7])
    assert solve(problem, "exact").total_cost == approx(2000.32, abs=0.005)


@pytest.mark.parametrize(
    ("field", "headers"),
    [
        (
            "on_hand",
            "UnitsInStock|Qty Available|Inventory_Level|Giacenza|Voorraad|Stan magazynowy|"
            "Остаток|在庫数|Stock disponible|Saldo em estoque|Bestand aktuell|Mevcut Stok|"
            "Variant Inventory Qty|Quantité en stock|Lagersaldo",
        ),
        (
            "lead_time",
            "LT (days)|Lead_Time_Days|Levertijd|Tempi di consegna|Czas dostawy|"
            "Délai fournisseur (jours)|Срок поставки, дней|リードタイム|Planlieferzeit|"
            "Dias de entrega|Avg lead time",
        ),
        (
            "pack_size",
            "Multiplo de compra|Case pack qty|Pezzi per confezione|VE|Units/Box|Кратность|"
            "入数|PCB|Rounding value|Bestelveelvoud|Stück pro Karton",
        ),
        (
            "moq",
            "Min. Order Qty.|Minimo d'ordine|Minimale afname|Минимальная партия|最小発注数|Compra mínima",
        ),
        (
            "min_order_value",
            "Mindestbestellwert|Minimum order value|Min order (EUR)|Franco de port|"
            "Valor mínimo do pedido|起订金额|Minimum spend",
        ),
        ("on_order", "On order|Qty on PO|In transit|Offene Bestellungen|En commande|在途库存|Incoming"),
        ("reserved", "Allocated|Committed|Reserviert|Backorders|Qty on Sales Order"),
        (
            "demand_std",
            "Std dev of demand|Demand_SD|sigma|σ|Standardabweichung|Écart-type|"
            "Desviación estándar demanda|需求标准差|Annual demand std",
        ),
        ("shelf_life", "Shelf life (days)|Haltbarkeit (Tage)|Vida útil (días)|保质期(天)"),
    ],
)
def test_headers_of_many_languages(field, headers):
    for header in headers.split("|"):
        frame = read(with_column(header)).items.frame
        assert frame.get(field, frame["item"]).tolist() == [48, 25], header


@pytest.mark.parametrize(
    "header",
    [
        "Stock value",
        "Inventory (€)",
        "Days of stock",
        "Reorder point",
        "Min stock",
        "Max stock value",
        "Lead time std dev",
        "Stock turns",
        "Pack weight",
        "Demand during lead time",
        "Supplier rating",
        "Stock cover (weeks)",
        "Opening stock",
    ],
)
def test_look_alikes_are_neither_used_nor_advised(header):
    reading = read(with_column(header))
    assert list(reading.items.frame) == ["row", "item", "demand", "minor_cost", "holding_rate", "unit_cost"]
    assert not doubts(reading.items)


@pytest.mark.parametrize(
    ("header", "field", "cells"),
    [
        ("Stock Hamburg", "on_hand", ()),
        ("Bin qty", "on_hand", ()),
        ("Qty", "on_hand", ()),
        ("Lead time ex works", "lead_time", ()),
        ("Outer pack", "pack_size", ()),
        ("Factory minimum", "moq", ()),
        ("Usual vendor", "supplier", ("Potco", "Glassco")),
        ("Manufacturer", "supplier", ("Potco", "Glassco")),
    ],
)
def test_an_unused_column_is_pointed_out_with_advice_that_works(header, field, cells):
    (doubt,) = (each for each in read(with_column(header, *cells)).items.findings if each.level != "info")
    assert list(values(read(with_column(header, *cells), options=doubt.answers[0].reading), field)) == [
        "A",
        "B",
    ]
    name, _, chosen = shlex.split(doubt.option)[1].partition("=")
    again = read(with_column(header, *cells), options=ReadOptions(columns={name: chosen}, **COSTS))
    assert (list(values(again, field).values()), told(again.items)) == (list(cells or (48, 25)), [])


@pytest.mark.parametrize(
    ("demand", "header", "factor"),
    [
        ("Annual demand", "Weekly demand std", 52**0.5),
        ("Daily demand", "Std dev", 365**0.5),
        ("Monthly demand", "demand_std", 12**0.5),
        ("Monthly demand", "Std dev (yearly)", 1),
    ],
)
def test_a_deviation_grows_with_the_root_of_time(demand, header, factor):
    assert values(read(with_column(header, demand=demand)), "demand_std")["A"] == approx(48 * factor)


def test_spans_of_days_are_no_periods():
    table = "SKU,Sales last 30 days,Sales last 90 days,Cost\nA,30,90,2"
    (question,) = read(table).questions
    assert [values(read(table, options=options), "demand") for _, options in question.choices] == [
        {"A": 365}
    ] * 2


def test_stock_in_a_column_a_warehouse_can_be_added_up():
    table = "SKU,Demand,Cost,Stock A,Stock B\nA,365,4,5,7\nB,365,4,,1"
    (question,) = read(table).questions
    assert values(read(table, options=question.choices[-1][1]), "on_hand") == {"A": 12, "B": 1}
    assert "on_hand=D+E" in question.flags


def test_variants_without_a_handle_take_their_products_supplier():
    table = "Produktname;Lieferant;SKU;EK;Jahresbedarf\nSocke;Woolco;S;2;300\n;;M;2;500\n"
    assert values(read(table), "supplier") == {"S": "Woolco", "M": "Woolco"}
    assert "Without a supplier" in said(read(table + "Hut;;H;2;9"))


def test_a_stock_quantity_is_not_offered_as_the_demand():
    question = read("Stok Kodu,Depo,Miktar\nA,Merkez,5").questions[0]
    assert (question.about, question.choices) == ("demand", ())


def test_a_category_is_no_name():
    assert read("Group,Thing,Demand,Cost\nCups,ZX1,400,3\nCups,ZX2,250,7").items.names == ["ZX1", "ZX2"]


def test_a_minimum_with_a_currency_is_money():
    assert values(read(with_column("Minimum order", "$500", "$250")), "min_order_value") == {
        "A": 500,
        "B": 250,
    }


def test_demand_in_money_is_asked_about():
    assert read("SKU,Annual demand,Unit cost\nA,$3650,4").questions[0].about == "demand"


def test_a_minimum_beside_a_maximum_is_a_stock_level():
    assert "moq" not in read("SKU,Demand,Cost,Min qty,Max qty\nA,365,4,10,50").items.frame


def test_prices_and_quantities_come_in_the_unit_of_the_demand():
    by_weight = read("Item,Demand (g),Price per kg,Stock (kg)\nTea,5000,40,2")
    assert (values(by_weight, "unit_cost"), values(by_weight, "on_hand")) == ({"Tea": 0.04}, {"Tea": 2000})
    assert values(read("Material,Bedarf,Preis,Preiseinheit\nA,5000,40,100"), "unit_cost") == {"A": 0.4}
    assert "Nothing is converted" in said(read(with_column("MOQ (kg)", demand="Demand (pcs)")))
    assert values(read("SKU,Demand,Cost,Case size,MOQ (cases)\nA,365,4,12,5"), "moq") == {"A": 60}


@pytest.mark.parametrize(
    ("header", "off", "on"),
    [
        ("Active", "FALSE", "TRUE"),
        ("Gesperrt", "X", ""),
        ("Estado", "Descatalogado", "Activo"),
        ("Status", "archived", "active"),
        ("Actif", "non", "oui"),
        ("Lifecycle", "Obsolete", "Current"),
    ],
)
def test_disabled_items_are_set_aside_unless_kept(header, off, on):
    assert read(with_column(header, off, on)).items.names == ["B"]
    assert read(with_column(header, off, on), options=ReadOptions(keep_rows=(2,), **COSTS)).items.names == [
        "A",
        "B",
    ]


@pytest.mark.parametrize(
    ("header", "stops"), [("On hand", "calendar"), ("Lead time", "calendar"), ("Weight", None)]
)
def test_a_bad_cell_stops_only_the_task_that_needs_it(tmp_path, capsys, header, stops):
    (path := tmp_path / "list.csv").write_text(with_column(header, "ask", 3))
    assert main(["solve", str(path), *FLAGS, "--skip-invalid", "--format", "json"]) == 0
    output = capsys.readouterr()
    assert (len(json.loads(output.out)["items"]), "D2 (A)" in output.err) == (2, True)
    assert main(["calendar", str(path), *FLAGS]) == (2 if stops else 0)
    assert main(["solve", str(path), *FLAGS, "--max-weight", "900"]) == 2
