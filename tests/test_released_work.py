"""What was saved with a release opens whole. Never regenerate the files: they stand for users' own.

Those with a history hold the made-up tea shop at a fill rate of 95%, with TEA-103's demand overruled.
"""

import json
from dataclasses import replace
from datetime import date

import pytest

from cjrp.demand.forecast import forecast
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import open_file
from cjrp.files.samples import DASHBOARD
from cjrp.planning import forecasting
from cjrp.planning.problem import problem_for
from cjrp.ui.keeping import store
from cjrp.ui.keeping.store import Store
from cjrp.ui.keeping.tabs import Tab
from cjrp.ui.source import Source
from cjrp.ui.workspace import Workspace
from tests.problems import DATA

WORKBOOK = DATA / "plan-version-2-history.xlsx"
SHOP = DASHBOARD / "sample_data" / "tea_shop"
COST, CYCLES = 11775.130835486416, [19, 18, 32, 27]


def kept_work(name, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "KEEP_DAYS", 1e6)
    (path := tmp_path / "work.sqlite").write_bytes((DATA / name).read_bytes())
    tab = Tab("me", Store(path))
    tab.open(tab.recent()[0].ticket.id, lambda text: None, as_copy=False)
    assert tab.warning is None
    return tab.workspace


def opened_workbook(name):
    work = Workspace()
    work.show(Source.read([open_file("plan.xlsx", (DATA / name).read_bytes())], ReadOptions()))
    return work


def demands(items):
    return dict(zip(items.names, items.frame["demand"], strict=True))


def test_a_version_2_plan_keeps_its_figures_until_it_is_made_again():
    work = opened_workbook(WORKBOOK.name)
    saved = demands(work.items)
    assert work.current_plan.total_cost == pytest.approx(COST, rel=1e-9)
    assert work.current_plan.proven_optimal
    work.plan_exactly()
    fresh = demands(
        Source.read([open_file(each.name, each.read_bytes()) for each in SHOP.iterdir()], ReadOptions()).items
    )
    assert demands(work.items) == fresh | {"TEA-103": 4000}
    assert saved["TEA-101"] == pytest.approx(982.013699 * 365 / 19)
    assert work.current_plan.problem.fingerprint == problem_for(work.items, work.setup.conditions).fingerprint


def test_its_figures_outlast_new_stock_and_being_saved_again(cjrp, tmp_path):
    again = tmp_path / "plan.xlsx"
    cjrp("solve", WORKBOOK, SHOP / "stock.csv", SHOP / "open_orders.csv", "--output", again)
    assert json.loads(cjrp("solve", again, "--format", "json").out)["total_cost"] == pytest.approx(
        COST, rel=1e-9
    )


def test_new_sales_replace_its_forecasts_but_not_the_typed_figure(cjrp, tmp_path):
    (sales := tmp_path / "sales.csv").write_text(
        (SHOP / "sales.csv").read_text().replace("TEA-101,", "TEA-101,1")
    )

    def read(*files):
        rows = json.loads(cjrp("items", *files, "--format", "json").out)["items"]
        return {row["item"]: row["demand"] for row in rows}

    assert read(WORKBOOK, sales) == read(SHOP / "products.csv", sales) | {"TEA-103": 4000}


def test_work_kept_in_format_1_with_a_history_opens_with_its_plan(tmp_path, monkeypatch):
    work = kept_work("kept-work-version-1-history.sqlite", tmp_path, monkeypatch)
    assert (work.values["fill_rate"], work.values["unmet"], work.values["start"]) == (
        0.95,
        "owed",
        date(2026, 12, 14),
    )
    assert demands(work.items)["TEA-103"] == 4000
    assert work.current_plan.cycle_days.tolist() == pytest.approx(CYCLES)
    assert work.current_plan.multiples.tolist()[:8] == [1, 1, 1, 2, 3, 2, 5, 10]


@pytest.mark.parametrize("name", ["plan-version-3.xlsx", "kept-work-version-2.sqlite"])
def test_marks_caps_and_budgets_come_back(name, tmp_path, monkeypatch):
    """These two have a shortage cost in place of the fill rate."""
    work = opened_workbook(name) if name.endswith("xlsx") else kept_work(name, tmp_path, monkeypatch)
    setup, frame = work.setup, work.items.frame.set_index("item")
    assert (setup.conditions.shortage_rate, setup.conditions.unmet, setup.conditions.max_cover) == (
        0.4,
        "lost",
        365,
    )
    assert (setup.monthly_budget, setup.month_spent) == (40_000, 12_000)
    assert (setup.accepted, setup.assumed) == (("new_items:POT-107", "overdue"), ("unmet", "max_cover"))
    marks = work.items.marks[["item", "kind"]].to_numpy().tolist()
    assert marks == [["TEA-102", "promotion"], ["PAK-105", "discontinued"]]
    assert frame.loc["TEA-101", ["max_stock", "service_level", "unit", "on_order"]].tolist() == [
        4000,
        0.99,
        "pcs",
        0,
    ]
    assert frame.loc[["TEA-103", "GLS-105", "PAK-105"], "demand"].tolist() == [4000, 0, 0]
    assert work.current_plan.cycle_days.tolist() == pytest.approx([17, 17, 30, 25])


def test_a_version_3_plan_keeps_its_figures_under_another_forecast(monkeypatch):
    def doubled(history, marks=None):
        return forecast(replace(history, quantity=2 * history.quantity), marks)

    monkeypatch.setattr(forecasting, "forecast", doubled)
    work = opened_workbook("plan-version-3.xlsx")
    assert work.current_plan.total_cost == pytest.approx(15505.363972343584, rel=1e-9)
    assert demands(work.items)["TEA-101"] == 19_169
    work.plan_exactly()
    assert (demands(work.items)["TEA-101"], demands(work.items)["TEA-103"]) == (
        pytest.approx(38_338, rel=0.1),
        4000,
    )
