"""Twelve months of sales, whose sum is the demand unless they are no whole year."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from cjrp import wording
from cjrp.demand.forecast import Forecast
from cjrp.demand.lifetimes import launches
from cjrp.demand.remarks import about_flagged, about_running_totals
from cjrp.findings import Finding, Level
from cjrp.model.terms import Floats


@dataclass(frozen=True)
class Year:
    yearly: Floats
    findings: tuple[Finding, ...]


def twelve_months(found: Forecast) -> Year:
    """An item launched during them gets its forecast, and unfinished months count as average ones."""
    history = found.history
    cleaned, months = found.cleaned, found.cleaned.complete
    yearly, said = history.sold, about_running_totals(cleaned)
    if months < history.sales.shape[1]:
        totals, since = history.sales.sum(axis=0), wording.day(cleaned.edges[months].item())
        if history.end > date.today() or totals[months] < 0.5 * np.median(totals[:months]):
            yearly = history.sales[:, :months].sum(axis=1) * 12 / months
            text = f"Sales from {since} on look incomplete, so the months before are scaled to a year."
        else:
            text = f"Sales from {since} on are low. If that month was not over, leave its column blank."
        said.append(Finding(Level.ASSUMPTION, "incomplete_period", text))
    sold = cleaned.demand[:, :months] > 0
    new = ((cleaned.launch > 0) | (history.listed_from > 0)) & sold.any(axis=1)
    kinds = {
        ("new_items", "New, so forecast from the months since the launch"): new,
        (
            "discontinued",
            "Perhaps discontinued, as regular sales have stopped, but planned at the year's sum",
        ): ((launches(sold[:, ::-1]) > 0) & ~new),
        ("freak_sale", "A freak month far above all others is part of the year's sum"): (
            cleaned.one_off.any(axis=1) & ~new
        ),
    }
    said += about_flagged(history.codes, kinds)
    return Year(np.where(new, found.yearly, yearly), tuple(said))
