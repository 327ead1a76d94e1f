import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from cjrp import read_items, solve
from cjrp.files.samples import samples
from cjrp.planning.random_problems import long_tail_problem
from tests.files.helpers import HEADERS, ROWS, xlsx

PAPER_FILE = samples()[0].path


def test_upload_solve_download(visit):
    planner = visit()
    planner.load(PAPER_FILE, 200, 25_000)
    planner.solve()
    planner.sees(
        "every 66.4 days. This costs 4,168 a year, 4.1% less than putting every item in every order."
    )
    planner.sees("Proven optimal")
    rows = planner.download_rows("Download schedule")
    assert [int(row["multiple"]) for row in rows] == [1, 1, 1, 2, 2, 4]
    planner.go("Items")
    expect(planner.field("Budget (B)")).to_have_value("25,000")
    planner.page.get_by_role("button", name="Samples").click()
    planner.page.get_by_role("menuitem", name="Hardware").click()
    planner.sees("40 items")
    planner.go("Solve")
    planner.sees("Out of date")
    expect(planner.button("Download schedule")).to_have_count(0)


def test_watch_stop_compare_and_download(visit, tmp_path):
    problem = long_tail_problem(3_000)
    columns = {
        "D_i": problem.demand,
        "s_i": problem.minor_cost,
        "h_i": problem.holding_cost,
        "b_i": problem.unit_cost,
    }
    pd.DataFrame(columns).to_excel(tmp_path / "list.xlsx", index=False)
    planner = visit()
    planner.load(tmp_path / "list.xlsx", 200, 900_000)
    planner.go("Solve")
    planner.slide("Population", "ArrowRight", 5)
    planner.slide("Mutation (F)", "ArrowRight", 2)
    planner.slide("Crossover (CR)", "ArrowLeft", 2)
    planner.click("Run")

    lengths = set()
    for _ in range(400):
        lengths |= {length for _, length in planner.chart_traces()[:1]}
        if len(lengths) >= 3:
            break
        planner.page.wait_for_timeout(50)
    assert len(lengths) >= 3
    planner.click("Stop")
    planner.sees("DE was stopped early")
    planner.sees(re.compile(r"Within [\d.]+% of the best possible"))
    stopped = sum(float(row["total_cost"]) for row in planner.download_rows("Download schedule"))
    planner.sees(f"This costs {stopped:,.0f} a year")
    best = solve(read_items(tmp_path / "list.xlsx").to_problem(200, 900_000), "exact").total_cost
    planner.click("Take the cheaper plan")
    planner.sees(f"This costs {best:,.0f} a year")

    planner.text("Seed and stop rule").click()
    planner.type("Generation limit", 20)
    planner.click("Run")
    planner.sees("reached the generation limit")
    planner.sees("Run 1: population 105, F 0.6, CR 0.4")
    planner.sees("Run 2:")

    planner.go("Compare")
    planner.click("Run comparison")
    planner.sees("Schedules side by side")
    planner.page.get_by_role("button", name="Use this plan").last.click()
    planner.sees("Your plan")
    planner.go("Solve")
    rows = pd.DataFrame(planner.download_rows("Download schedule")).drop(columns="item").astype(float)
    years = rows["days_between_orders"] / 365
    cycle = years[0] / rows["multiple"][0]
    cost = (
        200 / cycle + (problem.minor_cost / years + rows["order_quantity"] * problem.holding_cost / 2).sum()
    )
    assert rows["order_quantity"].tolist() == pytest.approx((years * problem.demand).tolist())
    assert cost == pytest.approx(rows["total_cost"].sum()) == pytest.approx(best)
    assert rows["order_quantity"] @ problem.unit_cost == pytest.approx(900_000)


@pytest.mark.parametrize(("title", "start"), [("Solve", "Run"), ("Compare", "Run comparison")])
def test_plotly_is_loaded_before_the_first_run(visit, title, start):
    planner = visit()
    planner.click("The paper's six items")
    with planner.page.expect_request_finished(lambda request: "plotly" in request.url.lower()):
        planner.go(title)
    charts = planner.page.get_by_test_id("stPlotlyChart")
    expect(charts).to_have_count(1)
    expect(charts).to_be_hidden()
    planner.click(start)
    expect(charts.first).to_be_visible()


@pytest.mark.parametrize("first", ["solve", "items"])
def test_any_page_can_be_a_servers_first(visit, fresh_url, first):
    planner = visit(first, fresh_url)
    expect(planner.page.get_by_test_id("stSidebar")).to_have_count(0)
    expect(planner.page.get_by_role("button", name="Deploy")).to_have_count(0)
    if first == "items":
        planner.load(PAPER_FILE, 200, 25_000)
    else:
        planner.click("The paper's six items")
    planner.solve()
    planner.sees("4,168 a year")


def test_every_page_opens_by_its_url(visit):
    planner = visit()
    home = planner.page.url
    for path, words in (
        ("items", "Try a sample"),
        ("compare", "Start with an item list"),
        ("calendar", "Start with an item list"),
        ("what_if", "Start with an item list"),
        ("experiment", "Run experiment"),
        ("how_it_works", "What it assumes"),
    ):
        planner.page.goto(home + path)
        planner.sees(words)
        expect(planner.page.get_by_text("Page not found")).to_have_count(0)


def test_five_planners_at_once_each_get_their_own_answer(visit, tmp_path):
    planners, expected = [visit() for _ in range(5)], []
    for number, planner in enumerate(planners, 1):
        path = tmp_path / f"list{number}.xlsx"
        path.write_bytes(
            xlsx(HEADERS, *([f"{name} {number}", demand * number, *rest] for name, demand, *rest in ROWS))
        )
        expected.append(solve(read_items(path).to_problem(80 + number, 9_000), "exact"))
        planner.load(path, 80 + number, 9_000)
        planner.go("Solve")
        planner.run_until_stopped()
    for planner in planners:
        planner.button("Run").click()
    for planner in planners:
        planner.sees("best so far")
    for planner in planners:
        planner.button(re.compile("Stop$")).click()
    for planner, result in zip(planners, expected, strict=True):
        planner.sees(f"This costs {result.total_cost:,.0f} a year")
        rows = planner.download_rows("Download schedule")
        assert [(row["item"], int(row["multiple"])) for row in rows] == list(
            zip(result.problem.names, result.multiples, strict=True)
        )
