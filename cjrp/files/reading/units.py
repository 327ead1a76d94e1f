"""From a file's units to the model's: years, fractions and days."""

import re

import numpy as np

from cjrp.files.reading.headers import fold, meaning
from cjrp.files.reading.numbers import Numbers
from cjrp.files.reading.options import ReadOptions
from cjrp.items.fields import DAYS_IN, HOLDING, PERIODS_A_YEAR
from cjrp.model.terms import Flags, Floats

# A header with one of these is doubtful, so its column is used only when the planner chooses it.
_SCALES = (
    (r"(per|pro|je|par|por|/) ?1[,.]?000\b|\b(per|pro|je) (thousand|tsd)", 1e-3),
    (r"(per|pro|je|par|por|/) ?100\b|(?<!per )\b(cents?|ct|pence)\b", 1e-2),
    (r"(?<![\d,.])(x ?1[,.]?|1[,.]?)?000s?\b|\b(k|thousands?|tsd)\b|千(?!克)", 1e3),
    (r"万", 1e4),
    (r"\b(millions?|mio)\b", 1e6),
)


def add_months(months: list[Numbers]) -> Numbers:
    """A year's total. Blank months count as 0, unless all are blank or one is unreadable."""
    values = np.array([month.values for month in months])
    with np.errstate(invalid="ignore", over="ignore"):
        total = np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))
    total[[place for month in months for place in month.faults]] = np.nan
    return Numbers(total)


def as_rate(column: Numbers, kept: Flags, header: str, rate_as: str | None) -> Floats | None:
    """Rates as fractions. None if the numbers without a percent sign could be percents or fractions."""
    plain = np.ones(len(kept), dtype=bool)
    plain[column.percents] = False
    telling = column.values[plain & kept & (column.values > 0)]
    if rate_as is None and len(telling):
        if telling.max() < 1 / PERIODS_A_YEAR[meaning(header).period or "year"]:
            rate_as = "fraction"
        elif telling.min() >= 1 and telling.max() > 1:
            rate_as = "percent"
        else:
            return None
    return np.where(plain & (rate_as == "percent"), column.values / 100, column.values)


def in_model_units(name: str, values: Floats, header: str, options: ReadOptions) -> tuple[Floats, str]:
    """The values by year, or in days for a lead time; and words for what was done."""
    said = meaning(header)
    factor, how = 1.0, ""
    if name == "lead_time":
        period = options.lead_time_in or said.period or "day"
        factor, how = DAYS_IN[period], f", in {period}s"
    elif name == "demand" or name in HOLDING:
        chosen = options.demand_per if name == "demand" else None
        period, count = (chosen, 1.0) if chosen else (said.period or "year", said.count)
        factor = PERIODS_A_YEAR[period] / count
        how = {"holding_rate": ", a share of the unit cost", "holding_cost": ", money per unit"}.get(
            name, ","
        )
        how += f" per {period}" if count == 1 else f" per {count:g} {period}s"
        how += f", times {factor:.4g}" if factor != 1 else ""
    words = fold(header).replace("_", " ")
    if scale := next((scale for pattern, scale in _SCALES if re.search(pattern, words)), None):
        factor, how = factor * scale, f"{how}, scaled by {scale:,g} as its header says"
    with np.errstate(over="ignore"):
        return values * factor, how
