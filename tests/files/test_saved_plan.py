"""Format version 2: what a workbook holds beside the items, and opening it with next week's files."""

from dataclasses import fields, replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from cjrp import InputError, read_items, solve
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import open_file
from cjrp.files.saved import tables as saved_tables
from cjrp.files.saved.plan import open_saved_plan
from cjrp.files.saved.plan_workbook import plan_workbook
from cjrp.files.saved.settings import SETTINGS
from cjrp.items.conditions import Conditions
from cjrp.items.fields import FIELDS, ROW
from cjrp.items.item_list import ItemList
from cjrp.planning.ordering import calendar_for
from cjrp.planning.problem import problem_for
from cjrp.planning.setup import Setup
from cjrp.solvers.settings import SolverSettings, StopRule
from tests.files.helpers import told
from tests.files.test_plan_workbook import edited, opened
from tests.problems import DATA

SHOP = DATA / "exports" / "shop"
START = date(2047, 1, 7)  # a Monday that stays in the future
SETUP = Setup(
    Conditions(100 / 3, 9_000, 80, 900, 7, fill_rate=0.95, delivery="separate", working_days="mon-fri"),
    SolverSettings(population=9, mutation=0.7, crossover=0.25, seed=3, published=True, tolerance=1e-7),
    StopRule(stall_generations=9, max_generations=99, time_limit=20),
    START,
    days=200,
    decimal_comma=True,
    order_every=14,
    closed_dates=(date(2047, 1, 14), date(2047, 1, 15), date(2047, 5, 1)),
    first_order="needed",
    buyer="=Example Shop\n1 Sample Street",
    assumed=("major_cost", "holding_rate"),
    quantities={("2047-01-07", "MUG-R"): 36.0},
)


def rows(columns, *values):
    frame = pd.DataFrame(values, columns=columns.split())
    return frame.astype({name: "datetime64[s]" for name in frame if name.endswith("_date")})


@pytest.fixture(scope="module")
def shop():
    """The made-up shop with every field and table filled. The jug's demand is overruled."""
    read = read_items(sorted(SHOP.iterdir()), minor_cost=10, holding_rate=0.25)
    assert read.names == ["MUG-B", "MUG-R", "0042", "VASE"]
    frame = read.frame.assign(
        demand=read.frame["demand"].mask(read.frame["item"] == "0042", 500),
        major_cost=[40, 40, np.nan, np.nan],
        min_order_value=[150.0, 150, 0, 0],
        moq=[12.0, 0, 6, np.nan],
        volume=0.01 / 3,
        weight=0.4,
        shelf_life=[np.nan, 300, 0, 0],
        expiry_date=pd.array([None, None, "2047-02-01", None], "datetime64[s]"),
        due_date=pd.array(["2047-01-30", None, None, None], "datetime64[s]"),
        lead_time=[10, 14, np.nan, np.nan],
        working_lead_time=[np.nan, np.nan, 3, 3],
        order_weekday=pd.array(["", "", "tue", "tue"], "str"),
        pack_size=[6.0, 6, 1, 1],
        safety_stock=[np.nan, np.nan, 9, np.nan],
        current_quantity=[60.0, 60, 20, 1],
        service_level=np.nan,
        shortage_cost=np.nan,
        max_stock=[9_000.0, 0, np.nan, np.nan],
        replaced_by=pd.array([""] * 4, "str"),
        unit=pd.array(["pcs", "", "", ""], "str"),
    )
    assert FIELDS.keys() - set(frame) == {"holding_cost"}
    items = replace(
        read,
        frame=frame,
        price_breaks=rows("item break_quantity unit_cost", ("MUG-B", 120.0, 3.8), ("0042", 500.0, 7.5)),
        open_orders=rows("item quantity due_date", ("MUG-B", 60.0, "2047-01-16"), ("MUG-B", 40.0, None)),
        lots=rows("item quantity expiry_date", ("MUG-B", 50.0, "2047-01-10"), ("MUG-B", 25.0, "2048-01-01")),
    )
    plan = solve(problem_for(items, SETUP.conditions), "exact")
    return items, plan, plan_workbook(items, SETUP, plan)


def assert_whole(again, items, plan):
    back = again.reading.items
    assert again.setup.conditions.major_cost == pytest.approx(100 / 3)
    assert again.setup.updated({"major_cost": 100 / 3}) == SETUP
    pd.testing.assert_frame_equal(
        back.frame.drop(columns=ROW), items.frame.drop(columns=ROW), check_like=True
    )
    for name in saved_tables.TABLES:
        pd.testing.assert_frame_equal(getattr(back, name), getattr(items, name))
    pd.testing.assert_frame_equal(back.history.to_frame(), items.history.to_frame())
    assert again.result.total_cost == pytest.approx(plan.total_cost)
    assert again.result.proven_optimal
    assert problem_for(back, again.setup.conditions).fingerprint == again.result.problem.fingerprint
    lines = calendar_for(back, again.setup, again.result).lines
    pd.testing.assert_frame_equal(lines, calendar_for(items, SETUP, plan).lines)
    assert lines.query("item == 'MUG-R'")["quantity"].iloc[0] == 36


def test_the_format_has_a_place_for_every_setting_and_table():
    assert Setup().flat().keys() - SETTINGS.keys() == {"supplier_costs", "quantities"}  # on other sheets
    tables = {each.name for each in fields(ItemList) if each.type is pd.DataFrame}
    assert tables == {"frame", *saved_tables.TABLES}


def test_everything_comes_back_even_after_libreoffice(shop, libreoffice, tmp_path):
    items, plan, data = shop
    (path := tmp_path / "plan.xlsx").write_bytes(data)
    for copy in (path, *libreoffice("xlsx", path), *libreoffice("ods", path)):
        assert_whole(opened(copy.read_bytes()), items, plan)


def test_tables_too_long_for_a_sheet_come_back(shop, monkeypatch):
    monkeypatch.setattr(saved_tables, "MAX_SHOWN_ROWS", 1)
    monkeypatch.setattr(saved_tables, "_CELL_CHARACTERS", 100)
    items, plan, _ = shop
    data = plan_workbook(items, SETUP, plan)
    assert "Lots" not in [sheet.name for sheet in open_file("", data).sheets]
    assert_whole(opened(data), items, plan)


@pytest.mark.parametrize(
    ("sheet", "address", "value", "current"),
    [
        ("Price breaks", "C2", 3.5, False),
        ("Open orders", "B2", 61, False),
        ("Settings", "B21", 0.9, False),  # the fill rate
        ("Settings", "B27", "Another buyer", True),
        ("Changed quantities", "C2", 48, True),
    ],
)
def test_only_an_edit_that_the_plan_rests_on_outdates_it(shop, sheet, address, value, current):
    again = opened(edited(shop[2], sheet, address, value))
    assert (again.result is not None) == current
    items, setup = again.reading.items, again.setup
    assert value in [
        *items.price_breaks["unit_cost"],
        *items.open_orders["quantity"],
        *setup.flat().values(),
        *setup.quantities.values(),
    ]
    assert ("add up to another figure" in " ".join(told(items))) == (sheet == "Open orders")
    assert items.history.sold.tolist() == [364, 168, 182, 0]


@pytest.mark.parametrize(
    ("sheet", "address", "value", "words"),
    [
        ("Lots", "C2", "soon", "'Lots'!C2 needs a date"),
        ("Price breaks", "B1", "from", "lost its column 'break_quantity'"),
        (saved_tables.PACKED_SHEET, "A2", "AAAA", "sales history, is damaged"),
    ],
)
def test_a_damaged_table_says_where(shop, sheet, address, value, words):
    with pytest.raises(InputError, match=words):
        opened(edited(shop[2], sheet, address, value))


def test_mending_a_double_space_joins_two_suppliers_and_solves_again(cjrp, tmp_path):
    path = tmp_path / "plan.xlsx"
    cjrp("solve", DATA / "exports" / "suppliers_alike.csv", "--major-cost", 100, "--output", path)
    path.write_bytes(edited(path.read_bytes(), "Items", "F3", "Acme Ltd"))
    answer = cjrp("solve", path)
    assert "out of date. Solving again" in answer.err
    assert "each of 2 suppliers" in answer.out


def updated(shop, **texts):
    files = [open_file(f"{name}.csv", text.encode()) for name, text in texts.items()]
    again = open_saved_plan([*files, open_file("plan.xlsx", shop[2])], ReadOptions())
    items = again.reading.usable_items()
    current = problem_for(items, again.setup.conditions).fingerprint == again.result.problem.fingerprint
    return items, items.frame.set_index("item"), current


STOCK = "SKU,On hand\nMUG-B,61\nMUG-R,-9\nVASE,6\n"
ORDERS = "PO number,SKU,Ordered quantity,Due date\n7,MUG-R,36,2047-01-21\n"


def test_new_stock_and_orders_replace_the_saved_ones_and_keep_the_plan(shop):
    items, frame, current = updated(shop, stock=STOCK, open_orders=ORDERS)
    assert current
    assert frame["on_hand"].tolist() == pytest.approx([61, -9, np.nan, 6], nan_ok=True)
    assert frame["on_order"].tolist() == [0, 36, 0, 0]
    assert items.open_orders.to_numpy().tolist() == [["MUG-R", 36, pd.Timestamp("2047-01-21")]]
    assert items.lots.empty
    assert not {"reserved", "expiry_date"} & set(frame)
    assert "count twice" not in " ".join(told(items))


def test_new_stock_alone_warns_of_the_old_open_orders(shop):
    items, frame, current = updated(shop, stock=STOCK)
    assert (current, frame["on_order"]["MUG-B"], len(items.open_orders)) == (True, 100, 2)
    assert "count twice" in told(items)[0]


def test_a_new_product_list_wins_where_it_has_a_figure(shop):
    products = "SKU,Title,Cost per item,Quantity on hand\nMUG-B,Mug,5,11\nMUG-R,Mug,,12\n0042,Jug,8,13\n"
    _, frame, current = updated(shop, products=products)
    assert not current
    assert frame["unit_cost"].to_dict() == {"MUG-B": 5, "MUG-R": 4.5, "0042": 8, "VASE": 12}
    assert frame["on_hand"]["0042"] == 13


def test_a_new_price_list_replaces_the_saved_breaks(shop):
    items, frame, _ = updated(shop, prices="Product,Min. quantity,Price\nMUG-R,50,4.2\nMUG-R,200,4\n")
    assert items.price_breaks.to_numpy().tolist() == [["MUG-R", 50, 4.2], ["MUG-R", 200, 4]]
    assert frame["unit_cost"].tolist() == [4, 4.5, 8, 12]


def test_a_new_history_gives_new_forecasts_but_for_the_overruled(shop):
    weeks = pd.date_range("2026-12-07", periods=8, freq="7D")
    sales = "".join(f"{day:%Y-%m-%d},{code},70,99\n" for day in weeks for code in ("MUG-B", "0042"))
    items, frame, current = updated(shop, sales="Date,SKU,Quantity,Price\n" + sales)
    assert not current
    assert frame["demand"].tolist() == pytest.approx([3650, 0, 500, 0], rel=0.01)
    assert frame["sold"].tolist() == [560, 0, 560, 0]
    assert frame["unit_cost"].tolist() == [4, 4.5, 8, 12]
    assert "takes the place of the saved one" in " ".join(told(items))


def test_a_new_list_with_demand_wins_over_the_overruled_figure(shop):
    sales = "Date,SKU,Quantity\n2026-12-07,0042,7\n2026-12-14,0042,7\n"
    _, frame, _ = updated(shop, products="SKU,Annual demand\n0042,800\nMUG-B,90\n", sales=sales)
    assert frame["demand"].to_dict() == {"0042": 800, "MUG-B": 90}
    assert frame["unit_cost"].tolist() == [8, 4]


def test_a_plan_stays_current_beside_the_list_that_it_came_from(cjrp, tmp_path):
    items, plan = DATA / "exports" / "on_order.csv", tmp_path / "plan.xlsx"
    cjrp("solve", items, "--major-cost", 100, "--output", plan)
    assert "Restored the saved plan" in cjrp("solve", plan, items).err


def test_a_cost_is_called_assumed_until_it_is_given(cjrp, shop, tmp_path):
    (path := tmp_path / "plan.xlsx").write_bytes(shop[2])
    assert "Typical values: cost per order 33.33, holding rate 25%." in cjrp("solve", path).err
    assert "Typical values: holding rate 25%." in cjrp("solve", path, "--major-cost", 50).err


def test_next_weeks_command(cjrp, shop, tmp_path):
    files = {"plan.xlsx": shop[2], "stock.csv": STOCK.encode(), "open_orders.csv": ORDERS.encode()}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    paths = [tmp_path / name for name in files]
    assert "Restored the saved plan" in cjrp("calendar", *paths, "--output", paths[0]).err
    again = opened(paths[0].read_bytes())
    assert (again.reading.items.frame["on_hand"][0], again.setup.quantities) == (61, {})
    assert "Give only one" in cjrp("solve", paths[0], paths[0], status=2).err


def test_a_version_2_workbook_still_opens():
    """Never regenerate this file: it stands for what users have saved."""
    again = opened((DATA / "plan-version-2.xlsx").read_bytes())
    items = again.reading.items
    assert again.setup.updated({"major_cost": 100 / 3}) == SETUP
    assert (again.result.multiples.tolist(), again.result.cycle_days.tolist()) == ([1, 1, 1], [91, 371])
    assert again.posed.holds_for(items, again.setup.conditions)
    assert items.frame["demand"].tolist() == pytest.approx([730, 1095, 500, 0])
    assert items.history.sold.tolist() == [364, 168, 182, 0]
    assert items.price_breaks["unit_cost"].tolist() == [3.8, 7.5]
    assert (items.open_orders["quantity"].tolist(), items.lots["quantity"].tolist()) == ([60, 40], [50, 25])
