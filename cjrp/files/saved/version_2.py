"""What a workbook of format 2 shows but does not store: the forecast, and the safety stocks."""

import io

import numpy as np
import pandas as pd

from cjrp.demand.forecast import forecast
from cjrp.findings import Finding, Level, about_items
from cjrp.items.item_list import ItemList
from cjrp.model.problem import Problem
from cjrp.model.terms import DAYS_PER_YEAR, Flags, Floats
from cjrp.wording import COLUMN_LABELS

_SAME, _CLOSE, _NEAR = 1.02, 1.1, 1.5  # factors between the saved figure and today's forecast
_WIDEST = 20  # columns of the Schedule


def likely_forecast(items: ItemList) -> pd.DataFrame:
    """The list's figures that look like forecasts, with NaN for the others.

    Forecasts were saved with five significant digits, and typed figures are nearly always rounder.
    """
    assert items.history is not None
    known, places = forecast(items.history), items.history.places(items.names)
    table = items.frame.reindex(columns=["demand", "demand_std"])
    for name, today in (("demand", known.yearly[places]), ("demand_std", known.yearly_std[places])):
        saved = table[name].to_numpy()
        unround = _has_digits(saved, 5) & ~_has_digits(saved, 3)
        likely = _within(saved, today, _SAME) | (unround & ((saved % 1 != 0) | _within(saved, today, _NEAR)))
        if likely.mean() > 0.5:  # one forecast in a hundred ends in two zeros
            likely |= ~_has_digits(saved, 2) & _within(saved, today, _CLOSE)
        is_sum = (name == "demand") & (saved > 0) & (saved == items.history.sold[places])
        table[name] = np.where(likely & ~is_sum & (places >= 0), saved, np.nan)
    return table.assign(item=items.names).drop_duplicates("item")


def about_typed_figures(figures: pd.DataFrame) -> list[Finding]:
    typed = figures["item"][figures["demand"].isna()].tolist()
    lead = "The demand of these items looks like your own figure, so no new forecast will replace it"
    return about_items(Level.ASSUMPTION, "own_demand", lead, typed if 2 * len(typed) < len(figures) else [])


def _has_digits(values: Floats, most: int) -> Flags:
    return np.array([float(f"{value:.{most}g}") == value for value in values], dtype=bool)


def _within(one: Floats, other: Floats, factor: float) -> Flags:
    return (one <= factor * other) & (other <= factor * one)


def safety_in_schedule(workbook: bytes, problem: Problem, intervals: Floats) -> pd.DataFrame | None:
    """A safety stock was a figure with three decimals, or else z·σ·√(t + L). None if the sheet has none."""
    stocks = _schedule_column(workbook, COLUMN_LABELS["safety_stock"], problem.size)
    whole = len(stocks) == problem.size and (stocks >= 0).all()
    if not whole or problem.demand_std is None or problem.lead_time is None:
        return None
    spread = problem.demand_std * np.sqrt(intervals + problem.lead_time / DAYS_PER_YEAR)
    fixed = np.isclose(stocks, stocks.round(3), rtol=1e-12, atol=0) | (spread == 0)
    factors = np.where(fixed, 0, stocks / np.where(spread > 0, spread, 1))
    return pd.DataFrame({"safety_factor": factors, "safety_stock": np.where(fixed, stocks, np.nan)})


def _schedule_column(workbook: bytes, header: str, rows: int) -> Floats:
    """The reader leaves a plan's reports packed, so this streams no more of one than it needs."""
    import openpyxl  # slow to import, and needed nowhere else

    try:
        sheet = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True)["Schedule"]
        headers, *cells = sheet.iter_rows(max_row=rows + 1, max_col=_WIDEST, values_only=True)
        return np.array([row[headers.index(header)] for row in cells], dtype=float)
    except Exception:  # whatever has become of the sheet, the plan opens without it
        return np.empty(0)
