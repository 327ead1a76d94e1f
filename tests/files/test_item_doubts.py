"""Items that may be categories, variants or totals. All tables are made up."""

import numpy as np
import pandas as pd

from cjrp.demand.marks import Mark
from cjrp.files.reading.options import ReadOptions
from tests.files.helpers import COSTS, read, values
from tests.files.test_second_looks import answered, finding

DAYS = pd.date_range("2025-01-01", periods=120).strftime("%Y-%m-%d")


def sales(**columns):
    return read(pd.DataFrame({"Date": DAYS, **columns, "Qty": 2}).to_csv(index=False))


def kinds(reading):
    return {each.kind for each in reading.draft.findings if each.level == "doubt"}


def repeated(form, count):
    return [form.format(row % count) for row in range(len(DAYS))]


def test_a_category_taken_as_the_item_is_a_doubt():
    reading = sales(Product=repeated("Range {}", 4), Xq=repeated("Mug {}", 20))
    sold = values(answered(reading, "unsure_item", "Xq"), "sold")
    assert sold == {f"Mug {number}": 12 for number in range(20)}


def test_variants_that_are_added_up_are_a_doubt():
    shades = [f"shade {row % 40 // 2}" for row in range(120)]
    reading = sales(Product=repeated("Cap {}", 20), Xq=shades)
    sold = values(answered(reading, "unsure_variants", "Each is"), "sold")
    assert len(sold) == 40 and sold["Cap 0 shade 10"] == 6


def test_customers_documents_and_spellings_are_no_variants():
    customers = [f"Firm {number}" for number in np.random.default_rng(1).integers(30, size=120)]
    spellings = [*repeated("Red cap {}", 20)[:114], *repeated("Cap {}, red", 20)[114:]]
    for other in (customers, repeated("Bill x{}", 120), spellings):
        reading = sales(Product=repeated("Cap {}", 20), Xq=other)
        assert not kinds(reading) & {"unsure_item", "unsure_variants"}


def test_an_item_that_is_a_multiple_of_all_others_is_a_doubt():
    rows = [f"K{number},{10 + 3 * number}" for number in range(8)]  # 164 in all
    doubled = "\n".join(["Item,Annual demand", *rows[:4], "Zz,328", *rows[4:]])
    assert finding(read(doubled), "total_as_item").items == ("Zz",)
    assert "total_as_item" not in kinds(read(doubled.replace("328", "329")))
    marked = ReadOptions(**COSTS, marks=(Mark("Zz", "discontinued"),))
    assert "total_as_item" not in kinds(read(doubled, options=marked))


def test_rows_without_names_beside_a_column_of_text_are_a_doubt():
    reading = read("Customer,Annual demand\nMug,10\nJug,25\nPot,70")
    assert list(values(answered(reading, "no_item", "Customer"), "demand")) == ["Mug", "Jug", "Pot"]


def test_periods_with_cents_beside_an_unused_quantity_are_a_doubt():
    table = "Item,2025-01,2025-02,2025-03,2025-03 Qty\nMug,4,6,10.255,3\nJug,5,2,20.755,4\nPot,1,8,7.125,9"
    assert "may be money" in finding(read(table), "unsure_quantity").text
