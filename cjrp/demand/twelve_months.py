"""Twelve months of sales, whose sum is the demand unless they are no whole year."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from cjrp import wording
from cjrp.demand.forecast import Forecast
from cjrp.demand.lifetimes import launches
from cjrp.demand.remarks import about_running_totals
from cjrp.findings import Finding, Level, about_items
from cjrp.model.terms import Floats


@dataclass(frozen=True)
class Year:
    yearly: Floats
    findings: tuple[Finding, ...]


def twelve_months(found: Forecast) -> Year:
    """An item launched during them gets its forecast, and unfinished months count as average ones.

    A marked month counts as what was expected of it.
    """
    history = found.history
    cleaned, months = found.cleaned, found.cleaned.complete
    marked, said = cleaned.marked, about_running_totals(cleaned)
    correction = ((cleaned.filled - cleaned.demand) * (marked.unusual | (marked.in_stock < 1)))[:, :months]
    yearly = history.sold + correction.sum(axis=1).round(2)
    if months < history.sales.shape[1]:
        totals, since = history.sales.sum(axis=0), wording.day(cleaned.edges[months].item())
        if history.end > date.today() or totals[months] < 0.5 * np.median(totals[:months]):
            yearly = (history.sales[:, :months] + correction).sum(axis=1) * 12 / months
            text = f"Sales from {since} on look incomplete, so the months before are scaled to a year."
        else:
            text = f"Sales from {since} on are low. If that month was not over, leave its column blank."
        said.append(Finding(Level.ASSUMPTION, "incomplete_period", text))
    sold = cleaned.demand[:, :months] > 0
    new = ((cleaned.launch > 0) | (history.listed_from > 0)) & sold.any(axis=1) & ~marked.items("seasonal")
    kinds = {
        ("new_items", "New, so forecast from the months since the launch"): new,
        (
            "discontinued",
            "Perhaps discontinued, as regular sales have stopped, but planned at the year's sum",
        ): (
            (launches((sold | (marked.in_stock == 0)[:, :months])[:, ::-1]) > 0) & ~new & (marked.status < 0)
        ),
        ("one_off_sale", "A freak month far above all others is part of the year's sum"): (
            cleaned.one_off.any(axis=1) & ~new
        ),
    }
    codes = np.array(history.codes, dtype=object)
    for (kind, lead), flags in kinds.items():
        said += about_items(Level.ASSUMPTION, kind, lead, codes[flags].tolist())
    return Year(np.where(new, found.yearly, yearly) * ~marked.items("discontinued"), tuple(said))
