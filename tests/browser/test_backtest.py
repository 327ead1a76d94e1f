import pytest
from playwright.sync_api import expect


def test_from_the_history_sample_through_a_fill_rate_and_de_to_the_backtest(visit):
    planner = visit()
    planner.click("A shop's exports")
    planner.type("Service target", 96)
    planner.solve()
    planner.sees("a replay of the last 13 months")

    planner.go("Backtest")
    planner.button("Run backtest").click()
    planner.sees("Replaying our plan")
    planner.click("Stop")
    planner.sees("stopped before it had a result")

    planner.click("Run backtest")
    verdict = planner.page.get_by_role("heading", name="Our plan served")
    expect(verdict).to_be_visible(timeout=240_000)
    planner.sees("aiming at a fill rate of 96%")
    rows = planner.download_rows("Download results")
    plan, steady, rule = (float(row["fill_rate"]) for row in rows)
    assert max(steady, 0.94) < plan < 1
    assert rule == pytest.approx(plan, abs=0.005)
    expect(verdict).to_contain_text(f"{100 * plan:.1f}".removesuffix(".0") + "% of demand")
    assert planner.chart_traces() == [[row["policy"], 52] for row in rows]

    planner.go("Items")
    planner.type("Service target", 90)
    planner.go("Backtest")
    planner.sees("Out of date")


def test_a_list_without_a_history_is_told_what_the_backtest_needs(visit):
    planner = visit("backtest")
    planner.click("Hardware")
    planner.sees("Add a sales history")
