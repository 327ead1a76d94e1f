"""Marking an item's history on its chart. The shop is made up."""

import shutil

from playwright.sync_api import expect

from tests.problems import DATA

SHOP = DATA / "orders" / "promotion"


def open_shop(planner, folder):
    planner.upload(*sorted(folder.glob("*.csv")))
    planner.click("Use typical values")
    planner.sees("Sales and forecast")


def drag_over(planner, first, last):
    plot = planner.page.locator(".js-plotly-plot").first
    plot.scroll_into_view_if_needed()
    planner.settle()
    box = plot.bounding_box()
    start, end = plot.evaluate(
        "(plot, days) => days.map(day => plot._fullLayout.xaxis._offset + plot._fullLayout.xaxis.d2p(day))",
        [first, last],
    )
    planner.page.mouse.move(box["x"] + start, box["y"] + 120)
    planner.page.mouse.down()
    planner.page.mouse.move(box["x"] + end, box["y"] + 120, steps=5)
    planner.page.mouse.up()
    planner.settle()


def forecast_of(planner):
    text = planner.field("Your own demand a year").get_attribute("placeholder")
    return float(text.removeprefix("Forecast: ").replace(",", ""))


def test_a_mark_is_made_on_the_chart_holds_next_week_and_is_taken_back(visit, tmp_path):
    planner = visit()
    open_shop(planner, SHOP)
    planner.sees("800 sold 23 Nov to 13 Dec 2026")
    unmarked = forecast_of(planner)

    drag_over(planner, "2026-11-16", "2026-12-14")
    planner.click("Mark these days")
    planner.sees("Promotion, 16 Nov to 13 Dec 2026")
    assert 1_900 < forecast_of(planner) < 2_200 < unmarked
    assert ["Promotion", 4] in planner.chart_traces()
    expect(planner.page.get_by_text("A promotion?")).to_have_count(0)

    shutil.copy(SHOP / "sales.csv", tmp_path)
    with (tmp_path / "sales.csv").open("a") as sales:
        sales.writelines(
            f"2026-12-21,{code},{units}\n" for code, units in [("X", 41), *((f"B{n}", 15) for n in range(5))]
        )
    planner.upload(tmp_path / "sales.csv")
    planner.sees("Promotion, 16 Nov to 13 Dec 2026")
    assert planner.chart_traces()[0] == ["Sold", 105]
    assert forecast_of(planner) < 2_200

    planner.click("Take back")
    planner.sees("A promotion?")
    planner.choose("This item is", "Discontinued")
    assert forecast_of(planner) == 0
    planner.choose("This item is", "As its sales say")
    assert forecast_of(planner) > 2_200
