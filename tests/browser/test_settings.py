"""What a planner has set stays set."""

from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg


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

    planner.button("Deliver separately").click()
    planner.sees("DE is finding the plan")
    planner.sees("Each line arrives after its own lead time")
    planner.settle()
    assert planner.field("Days to cover").input_value() == "200"
    assert planner.page.get_by_role("combobox", name="Orders due").input_value() == "Within 30 days"
    assert planner.page.get_by_role("checkbox", name="Semicolons").is_checked()
    planner.click("Letterhead")
    assert planner.page.get_by_role("radio", name="Letter").is_checked()


def test_a_click_on_a_stale_page_does_not_bring_its_settings_back(visit):
    planner, holding, held = visit(), [], []

    def relay(browser_side):
        def pass_on(data):
            if holding:
                held.append((browser_side, data))
            else:
                browser_side.send(data)

        browser_side.connect_to_server().on_message(pass_on)

    def wait_for_redraws(count):
        for _ in range(2_400):
            ends = [ForwardMsg.FromString(data) for _, data in held]
            if sum(end.HasField("script_finished") and not end.script_finished for end in ends) >= count:
                return
            planner.page.wait_for_timeout(50)
        raise AssertionError("the server did not answer")

    planner.page.route_web_socket("**/_stcore/stream", relay)
    planner.page.reload()
    planner.click("The paper's six items")
    planner.click("Samples")
    holding.append(True)
    planner.page.get_by_role("menuitem", name="Hardware").click()
    wait_for_redraws(1)
    planner.button("Next: solve").click()  # on a page that still shows the paper's S of 200
    wait_for_redraws(2)
    while held:
        browser_side, data = held.pop(0)
        browser_side.send(data)
    holding.clear()
    planner.sees("Press Run to find a plan")
    planner.sees("40 items · 150 an order")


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
