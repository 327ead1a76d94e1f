"""Twelve months of sales, whose sum is the demand unless they are no whole year."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from cjrp import wording
from cjrp.demand.cleaning import launches
from cjrp.demand.forecast import forecast
from cjrp.demand.history import History
from cjrp.demand.remarks import about_items, about_running_totals
from cjrp.model.terms import Floats


@dataclass(frozen=True)
class Year:
    yearly: Floats
    notes: tuple[str, ...]


def twelve_months(history: History) -> Year:
    """An item launched during them gets its forecast, and unfinished months count as average ones."""
    found = forecast(history)
    cleaned, months = found.cleaned, len(found.cleaned.days)
    yearly, notes = history.sold, [about_running_totals(cleaned)]
    if cleaned.part_period:
        totals, since = history.sales.sum(axis=0), wording.day(cleaned.edges[-1].item())
        if history.end > date.today() or totals[months] < 0.5 * np.median(totals[:months]):
            yearly = history.sales[:, :months].sum(axis=1) * 12 / months
            notes.append(f"Sales from {since} on look incomplete, so the months before are scaled to a year.")
        else:
            notes.append(
                f"Sales from {since} on are low. If that month was not over, leave its column blank."
            )
    sold = cleaned.demand > 0
    new = ((cleaned.launch > 0) | (history.listed_from > 0)) & sold.any(axis=1)
    kinds = {
        "New, so forecast from the months since the launch": new,
        "Perhaps discontinued, as regular sales have stopped, but planned at the year's sum": (
            (launches(sold[:, ::-1]) > 0) & ~new
        ),
        "A freak month far above all others is part of the year's sum": (
            (cleaned.usual < cleaned.demand).any(axis=1) & ~new
        ),
    }
    notes += about_items(history.codes, kinds)
    return Year(np.where(new, found.yearly, yearly), tuple(filter(None, notes)))
