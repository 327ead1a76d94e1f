import tomllib
from pathlib import Path

import pytest

from cjrp.files.reading.cells.periods import period_header
from cjrp.files.vocabulary import headers
from cjrp.files.vocabulary.headers import DOUBTFUL, meaning
from cjrp.items.fields import FIELDS


def test_every_name_in_the_table_means_its_own_field():
    table = tomllib.loads(Path(headers.__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    for field, lists in table["fields"].items():
        for name in (name for kind, names in lists.items() if kind != "with_period" for name in names):
            assert (meaning(name).field, meaning(name).rank < DOUBTFUL) == (field, True), name


@pytest.mark.parametrize(
    ("header", "field", "period"),
    [
        ("D_i", "demand", None),
        ("Dᵢ", "demand", None),
        ("H_I", "holding_cost", None),
        ("Annual Demand (units)", "demand", "year"),
        ("annualDemand", "demand", "year"),
        ("ANNUAL_DEMAND_UNITS", "demand", "year"),
        ("Demand 2026", "demand", None),
        ("Demand (pcs/week)", "demand", "week"),
        ("Annual volume", "demand", "year"),
        ("Monatsbedarf", "demand", "month"),
        ("Bedarf pro Tag", "demand", "day"),
        ("Demande annuelle", "demand", "year"),
        ("Demanda mensual", "demand", "month"),
        ("Demanda diária", "demand", "day"),
        ("年需求量", "demand", "year"),
        ("月均需求量（件）", "demand", "month"),
        ("Cout unitaire (€)", "unit_cost", None),
        ("Preço de compra (R$)", "unit_cost", None),
        ("单价(元)", "unit_cost", None),
        ("Holding cost ($/unit/month)", "holding_cost", "month"),
        ("Annual holding cost per unit", "holding_cost", "year"),
        ("Carrying cost %", "holding_rate", None),
        ("Lagerkosten in % p.a.", "holding_rate", "year"),
        ("Ordering costs ($/order)", "minor_cost", None),
        ("Lead time (weeks)", "lead_time", "week"),
        ("Unit_Volume_m3", "volume", None),
        ("demand_std", "demand_std", None),
        ("Demand (std dev)", "demand_std", None),
    ],
)
def test_usual_spellings(header, field, period):
    found = meaning(header)
    assert (found.field, found.period, found.rank < DOUBTFUL) == (field, period, True)


@pytest.mark.parametrize(
    "header",
    [
        "Demand (000s)",
        "Days of demand",
        "Annual demand ($)",
        "Lead time demand",
        "Selling price",
        "Verkaufspreis",
        "Price per 100",
        "Unit cost (cents)",
        "Cost (per case)",
        "Annual ordering cost",
        "Total holding cost",
        "Safety stock (days)",
        "Stock value",
    ],
)
def test_look_alikes_are_never_taken_unasked(header):
    assert meaning(header).rank == DOUBTFUL or meaning(header).field not in FIELDS


@pytest.mark.parametrize(
    ("header", "period"),
    [
        ("Mär", "Mär"),
        ("Sales Oct-26", "Oct-26"),
        ("2026-04", "2026-04"),
        ("11月", "11月"),
        ("Margin", None),
        ("Price Jan", None),
    ],
)
def test_periods(header, period):
    assert (period_header(header) or [None])[0] == period
