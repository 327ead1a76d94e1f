"""Work outlasts a reload, a lost connection and a killed server, and is only its owner's."""

import sys

import pytest
from playwright.sync_api import expect

from cjrp.files.samples import DASHBOARD
from tests.browser.driver import Server, running
from tests.files.helpers import HEADERS, ROWS, text

COMMAND = [sys.executable, "-m", "cjrp"]
ANSWER = "This costs 3,137 a year"


@pytest.fixture
def mine(tmp_path):
    """The six items with one cell to mend."""
    rows = [[*row[:4], "ask" if row[0] == "Latch" else row[4]] for row in ROWS]
    (tmp_path / "mine.csv").write_bytes(text(HEADERS, *rows))
    return tmp_path / "mine.csv"


def edit_and_solve(planner, mine):
    planner.load(mine, 80, 9_000)
    planner.edit_cell(0, 50, 14)
    planner.solve()
    planner.sees(ANSWER)
    return planner.download_rows("Download schedule")


def test_the_list_and_the_plan_outlast_a_reload_and_a_killed_server(visit, mine, tmp_path):
    with running(Server(COMMAND, DASHBOARD, kept=tmp_path / "kept")) as server:
        planner = visit(address=server.url)
        schedule = edit_and_solve(planner, mine)
        planner.page.reload()
        planner.sees(ANSWER)
        assert planner.download_rows("Download schedule") == schedule

        server.kill()
        server.start()
        expect(planner.page.get_by_test_id("stPlotlyChart")).to_have_count(1)  # redrawn, without the runs
        planner.sees(ANSWER)
        assert planner.download_rows("Download schedule") == schedule
        planner.go("Items")
        planner.sees("Undo my edits")
        expect(planner.field("Budget (B)")).to_have_value("9,000")

        twin = visit(planner.page.url.removeprefix(f"{server.url}/"), server.url)
        twin.sees("mine.csv · 6 items")
        twin.type("Budget (B)", 7_000)
        for each, budget in ((planner, "9,000"), (twin, "7,000")):
            each.page.reload()
            expect(each.field("Budget (B)")).to_have_value(budget)

        fresh = visit(address=server.url)
        fresh.sees("Try a sample")
        fresh.sees("6 items, edited, budget 7,000")
        fresh.text("Older work and versions (1)").click()
        fresh.page.get_by_role("button", name="mine.csv").nth(1).click()
        expect(fresh.field("Budget (B)")).to_have_value("9,000")
        fresh.go("Solve")
        fresh.sees(ANSWER)

        tidy = visit(address=server.url)
        tidy.click("Delete all")
        tidy.page.get_by_role("menuitem", name="Delete all kept work").click()
        expect(tidy.page.get_by_text("Recent work")).to_have_count(0)
    assert b"Hinge" not in (tmp_path / "kept" / "work.sqlite").read_bytes()


def test_a_second_visitor_on_a_network_sees_none_of_it(visit, mine, tmp_path):
    with running(Server([*COMMAND, "--host", "0.0.0.0"], DASHBOARD, kept=tmp_path / "kept")) as server:
        planner = visit(address=server.url)
        edit_and_solve(planner, mine)
        address = planner.page.url.removeprefix(f"{server.url}/")
        assert "?work=" in address

        stranger = visit(address=server.url)
        stranger.sees("Try a sample")
        assert "mine.csv" not in stranger.page.content()
        stranger.page.goto(f"{server.url}/{address}")
        stranger.sees("The work at this address is not kept")
        assert "3,137" not in stranger.page.content()

        planner.page.reload()
        planner.sees(ANSWER)
        planner.page.goto(server.url)
        expect(planner.button("mine.csv")).to_be_visible()


def test_a_damaged_store_gives_a_warning_and_a_working_app(visit, mine, tmp_path):
    (tmp_path / "work.sqlite").write_bytes(b"not a database" * 500)
    with running(Server(COMMAND, DASHBOARD, kept=tmp_path)) as server:
        planner = visit(address=server.url)
        planner.sees("was damaged, and is set aside")
        planner.load(mine, 80, 9_000)
        visit(address=server.url).sees("Recent work")
