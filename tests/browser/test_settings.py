"""What a planner has set stays set."""

import pytest
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from cjrp.cli import main
from cjrp.files.samples import samples
from tests.browser.driver import PATIENCE


def test_settings_outlast_a_run_that_hides_them(visit, tmp_path):
    path = tmp_path / "items.csv"
    path.write_text(
        "item,demand,demand_std,minor_cost,holding_cost,unit_cost,lead_time,on_hand\n"
        "MUG,3650,90,5,1,4,5,200\nKILN,12,2,5,99,900,90,10\n"
    )
    planner = visit()
    planner.upload(path)
    planner.type("Cost per order (S)", 100)
    planner.type("Service target", 95)
    planner.go("Solve")
    planner.run_until_stopped()
    planner.type("Time limit", 3)
    planner.solve()
    planner.go("Orders")
    planner.type("Days to cover", 200)
    planner.choose("Orders due", "Within 30 days")
    planner.text("Semicolons and decimal commas").click()
    planner.click("Letterhead")
    planner.page.get_by_text("Letter", exact=True).click()
    planner.page.keyboard.press("Escape")
    planner.settle()

    planner.go("Items")
    planner.type("Service target", 98)
    planner.go("Solve")
    planner.click("Run")
    planner.go("Orders")  # the page waits for the new plan, without its controls
    planner.sees("Start date")
    planner.settle()
    assert planner.field("Days to cover").input_value() == "200"
    assert planner.page.get_by_role("combobox", name="Orders due").input_value() == "Within 30 days"
    assert planner.page.get_by_role("checkbox", name="Semicolons").is_checked()
    planner.click("Letterhead")
    assert planner.page.get_by_role("radio", name="Letter").is_checked()


class SlowLine:
    """Between a planner's browser and the server."""

    def __init__(self, planner):
        self.planner, self.held = planner, None
        planner.page.route_web_socket("**/_stcore/stream", self._connect)
        planner.page.reload()

    def _connect(self, browser_side):
        self.deliver = browser_side.send
        browser_side.connect_to_server().on_message(
            lambda data: self.deliver(data) if self.held is None else self.held.append(data)
        )

    def click_unanswered(self, *targets):
        """The server deals with each click, and the page shows nothing of it until after the last."""
        self.held = []
        for count, target in enumerate(targets, 1):
            target.click()
            for _ in range(PATIENCE // 50):
                if self._redraws() >= count:
                    break
                self.planner.page.wait_for_timeout(50)
            assert self._redraws() >= count
        while self.held:
            self.deliver(self.held.pop(0))
        self.held = None

    def _redraws(self):
        messages = map(ForwardMsg.FromString, self.held)
        return sum(
            each.HasField("script_finished") and each.script_finished == each.FINISHED_SUCCESSFULLY
            for each in messages
        )


def test_a_click_on_a_page_that_is_behind_does_not_bring_its_list_or_settings_back(visit):
    planner = visit()
    line = SlowLine(planner)
    planner.click("The paper's six items")
    planner.edit_cell(0, 50, 7)
    planner.sees("Undo my edits")
    planner.click("Samples")
    line.click_unanswered(
        planner.page.get_by_role("menuitem", name="Hardware"), planner.button("Next: solve")
    )
    planner.sees("Press Run to find a plan")
    planner.sees("40 items · 150 an order")


def test_a_click_on_a_page_that_is_behind_does_not_undo_a_reading(visit, tmp_path):
    path = tmp_path / "items.csv"
    path.write_text("item,demand,minor_cost,holding_cost,unit_cost\nMUG,300,5,1,4\nJUG,100,5,2,9\n")
    planner = visit()
    line = SlowLine(planner)
    planner.upload(path)
    planner.type("Cost per order (S)", 100)
    planner.text("How the file was read").click()
    box = planner.page.get_by_role("combobox", name="Demand is")
    box.scroll_into_view_if_needed()
    planner.settle()
    box.click()
    line.click_unanswered(planner.page.get_by_role("option", name="month"), planner.button("Next: solve"))
    planner.sees("Press Run to find a plan")
    planner.solve()
    row = planner.download_rows("Download schedule")[0]
    assert float(row["order_quantity"]) * 365 / float(row["days_between_orders"]) == pytest.approx(12 * 300)


def test_a_typed_number_keeps_the_focus_and_is_saved_with_the_plan(visit, tmp_path):
    planner = visit()
    planner.click("The paper's six items")
    planner.type("Budget (B)", 30000)
    expect(planner.field("Budget (B)")).to_have_value("30,000")
    expect(planner.field("Budget (B)")).to_be_focused()
    planner.text("Ordering rules").click()
    planner.type("Cycle step", 7)
    planner.solve()
    (tmp_path / "plan.xlsx").write_bytes(planner.download("Plan workbook"))
    planner = visit()
    planner.upload(tmp_path / "plan.xlsx")
    planner.sees("The saved plan is restored")
    expect(planner.field("Cycle step")).to_have_value("7")
    planner.type("Cycle step", "")
    planner.go("Solve")
    planner.sees("Out of date")


def test_a_plan_saved_with_the_largest_seed_opens_and_runs(visit, tmp_path):
    path = tmp_path / "plan.xlsx"
    options = ["--major-cost", "200", "--budget", "25000", "--seed", str(2**53), "--output", str(path)]
    assert main(["solve", str(samples()[0].path), *options]) == 0
    planner = visit()
    planner.upload(path)
    planner.solve()
    planner.sees("4,168 a year")
