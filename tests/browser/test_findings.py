import numpy as np
import pandas as pd
from playwright.sync_api import expect


def test_a_finding_opens_onto_all_its_items(visit, tmp_path):
    weeks = pd.date_range(end=pd.Timestamp.today() - pd.Timedelta(days=7), periods=60, freq="7D")
    sales = pd.DataFrame(np.full((70, 60), 20), columns=weeks.strftime("%Y-%m-%d"))
    sales.iloc[30:, :50] = 0
    sales.insert(0, "SKU", [f"{'OLD' if row < 30 else 'NEW'}-{row}" for row in range(70)])
    sales.to_csv(tmp_path / "sales.csv", index=False)
    planner = visit()
    planner.upload(tmp_path / "sales.csv")
    planner.click("Use typical values")
    planner.text("and 35 more").click()
    planner.sees("40 items.")
    listed = planner.page.locator("[class*=st-key-findings-] table[role=grid]")
    expect(listed).to_have_attribute("aria-rowcount", "41")
    assert listed.locator("td").first.text_content().startswith("NEW-")


def test_a_doubt_goes_once_it_is_answered_and_five_cards_leave_no_sixth(visit, tmp_path):
    rows = "SKU,Annual demand,Unit cost,Cost per line,Holding rate,Volume\n"
    rows += "MUG,3650,4,5,25%,1\nLEAFLET,900,0,5,25%,1"
    (path := tmp_path / "list.csv").write_text(rows)
    planner = visit()
    planner.load(path, 50, 9_000)
    planner.type("Volume limit", 5_000)
    planner.solve()
    cards = planner.page.locator(
        "[data-testid=stHorizontalBlock]:has([data-testid=stMetric]) > [data-testid=stColumn]"
    )
    assert cards.count() == planner.page.get_by_test_id("stMetric").count() == 5
    planner.text("their unit cost is 0").click()
    planner.click("It is right as it is")
    expect(planner.page.get_by_text("their unit cost is 0").filter(visible=True)).to_have_count(0)
    planner.go("Items")
    expect(planner.page.get_by_text("their unit cost is 0").filter(visible=True)).to_have_count(0)
