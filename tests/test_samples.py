from datetime import timedelta

import pytest

import cjrp
from cjrp.files.samples import samples

SHOP = next(sample for sample in samples() if sample.made_on)


def doubts(findings):
    return [each.text for each in findings if each.level == "doubt"]


@pytest.mark.parametrize("sample", samples(), ids=lambda sample: sample.path.stem)
def test_a_sample_raises_no_doubt(sample):
    orders = cjrp.plan_orders(sample.paths, solver="exact", start=SHOP.made_on, due=7, **sample.settings)
    assert doubts(orders.findings) == []


@pytest.mark.parametrize("days_later", [6, 200, 4_000])
def test_the_shop_is_current_on_any_day(tmp_path, days_later):
    today = SHOP.made_on + timedelta(days_later)
    for name, data in SHOP.files(today).items():
        (tmp_path / name).write_bytes(data)
    orders = cjrp.plan_orders(
        sorted(tmp_path.iterdir()), solver="exact", start=today, due=7, fill_rate=0.95, unmet="lost"
    )
    assert 0 <= (today - orders.inputs.items.history.end).days < 7
    assert doubts(orders.findings) == []
    assert len(orders.due)
