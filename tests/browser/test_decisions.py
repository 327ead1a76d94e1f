import re

import pytest
from playwright.sync_api import expect

from tests.files.test_plan_workbook import edited


def test_three_suppliers_and_an_infeasible_setting(visit):
    planner = visit()
    planner.click("Three suppliers")
    planner.solve()
    planner.sees("Order from each of 3 suppliers every 14 to 49 days. This costs 10,789 a year")
    planner.sees("Weight used")
    rows = planner.download_rows("Download schedule")
    assert {float(row["days_between_orders"]) % 7 for row in rows} == {0}
    assert len({row["supplier"] for row in rows}) == 3
    planner.go("Compare")
    planner.click("Run comparison")
    planner.sees("By supplier")
    planner.sees("DE, GA, C-RAND and Exact tie at 10,789 a year")
    planner.go("Items")
    planner.type("Budget (B)", 5_000)
    planner.sees(re.compile(r"No plan exists.*need a budget of at least [\d,]+"))
    planner.go("Solve")
    planner.sees("No plan exists")


def test_six_items_stay_simple_until_whole_weeks_are_asked_for(visit):
    planner = visit()
    planner.click("The paper's six items")
    expect(planner.page.locator("input:not([type=file])").filter(visible=True)).to_have_count(2)
    planner.solve()
    expect(
        planner.page.get_by_text(re.compile("supplier|volume|weight|minimum|safety|discount", re.I))
    ).to_have_count(0)
    planner.click("Whole weeks: every 63 days")
    planner.sees("Order every 63 days.")
    planner.go("Compare")
    planner.click("Run comparison")
    planner.sees(re.compile("C-RAND and Exact tie at .* less than putting every item in every order"))
    planner.sees("By evolution alone")
    planner.text("As published").click()
    planner.sees("CR 0.5, as published")
    planner.sees("Schedules side by side")
    expect(planner.text("By evolution alone")).to_have_count(0)  # there is no local search to set apart


def test_a_saved_plan_opens_in_a_new_browser_even_after_libreoffice(visit, libreoffice, tmp_path):
    planner = visit()
    planner.click("Three suppliers")
    planner.solve()
    schedule = planner.download("Download schedule")
    path = tmp_path / "plan.xlsx"
    path.write_bytes(planner.download("Plan workbook"))
    for copy in (path, *libreoffice("xlsx", path)):
        planner = visit()
        planner.upload(copy)
        planner.sees("The saved plan is restored")
        expect(planner.field("Volume limit")).to_have_value("45")
        planner.go("Solve")
        assert planner.download("Download schedule") == schedule
    (tmp_path / "edited.xlsx").write_bytes(edited(path.read_bytes(), "Items", "B2", 3_000))
    planner.go("Items")
    planner.upload(tmp_path / "edited.xlsx")
    planner.sees("its stored plan is out of date")


def test_calendar_and_what_if(visit):
    planner = visit()
    planner.click("Hardware, 40 items")
    planner.solve()
    planner.go("Orders")
    planner.type("Days to cover", 90)
    value = sum(float(row["value"]) for row in planner.download_rows("Download orders"))
    planner.sees(f"orders worth {value:,.0f}")
    planner.go("What-if")
    planner.sees(re.compile(r"1,000 more budget saves [\d.]+ a year"))
    planner.slide("Demand", "ArrowRight", 2)
    planner.click("Pin scenario")
    planner.sees("Demand +10%")
    planner.sees("It breaks the budget")


def test_the_experiment_runs_and_can_be_cancelled(visit):
    planner = visit("experiment")
    planner.click("Run experiment")
    planner.sees(re.compile(r"^[1-9]\d+ of 1,600 problems"))
    planner.click("Cancel")
    planner.sees("Cancelled after")
    overall = planner.download_rows("Download results")[-1]
    assert float(overall["proven"]) == pytest.approx(100)
    planner.sees(
        f"DE finds the optimum on {float(overall['de_optimal']):.1f}% of {overall['problems']} problems"
    )


def test_safety_stock_and_price_breaks_show_in_the_plan_and_what_if(visit, tmp_path):
    items, prices = tmp_path / "items.csv", tmp_path / "prices.csv"
    items.write_text(
        "item,demand,demand_std,minor_cost,holding_rate,unit_cost,lead_time\n"
        "Mug,3650,200,10,25%,4,10\nJug,365,40,10,25%,20,10\n"
    )
    prices.write_text("item,break_quantity,unit_cost\nMug,500,3.5\nJug,2000,19.5\n")
    planner = visit()
    planner.upload(items, prices)
    planner.type("Cost per order (S)", 100)
    planner.type("Service target", 95)
    planner.solve()
    planner.sees("Discounts not taken")
    rows = planner.download_rows("Download schedule")
    assert [float(row["unit_cost"]) for row in rows] == [3.5, 20]
    stocks = [
        1.644854 * std * ((float(row["days_between_orders"]) + 10) / 365) ** 0.5
        for row, std in zip(rows, (200, 40), strict=True)
    ]
    assert [float(row["safety_stock"]) for row in rows] == pytest.approx(stocks)
    planner.sees(f"{stocks[0] * 3.5 + stocks[1] * 20:,.0f}")
    planner.sees(f"{3650 * 3.5 + 365 * 20:,.0f}")
    planner.go("What-if")
    planner.sees(re.compile(r"Raising the service level from 95% to 98% costs [\d.]+ more a year"))
