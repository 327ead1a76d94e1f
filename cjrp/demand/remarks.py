"""What a planner should know about a history before trusting its forecast."""

from collections.abc import Mapping, Sequence

import numpy as np

from cjrp import wording
from cjrp.demand.cleaning import Cleaned
from cjrp.demand.seasons import Seasons
from cjrp.findings import Finding, Level, about_items
from cjrp.model.terms import DAYS_PER_YEAR, Flags

_SHORT_DAYS, _FEW_PERIODS = 84, 6
_NEW_DAYS = 183
_ENOUGH_ITEMS = 200


def remarks(codes: Sequence[str], cleaned: Cleaned, ended: Flags, periods: int) -> list[Finding]:
    """`ended` marks the items that count as discontinued."""
    sold, age = cleaned.demand > 0, (cleaned.edges[-1] - cleaned.edges).astype(np.int64)
    ever = sold.any(axis=1)
    lately = sold[:, age[1:] < DAYS_PER_YEAR - 1].any(axis=1)
    kinds = {
        ("new_items", "New, so forecast from a few months at most since the launch"): (
            ever & ~ended & (cleaned.launch > 0) & (age[cleaned.launch] <= _NEW_DAYS)
        ),
        ("discontinued", "Probably discontinued, as regular sales have stopped, so forecast at 0"): ended
        & lately,
        ("dead_items", "Dead stock, with no sales for a year, so forecast at 0"): ended & ~lately,
        ("never_sold", "No net sales in the history, so forecast at 0"): ~ever,
        ("freak_sale", "A freak sale far above all others is left out of the forecast"): cleaned.one_off.any(
            axis=1
        ),
    }
    found = [*about_running_totals(cleaned), *_about_length(cleaned)]
    if cleaned.complete < periods:
        since = wording.day(cleaned.edges[cleaned.complete].item())
        text = f"Sales from {since} on look incomplete, so they do not lower the forecast."
        found.append(Finding(Level.ASSUMPTION, "incomplete_period", text))
    return found + about_flagged(codes, kinds)


def about_flagged(codes: Sequence[str], kinds: Mapping[tuple[str, str], Flags]) -> list[Finding]:
    """From each finding's kind and words to the items that it is about."""
    names = np.array(codes, dtype=object)
    return [
        finding
        for (kind, lead), flags in kinds.items()
        for finding in about_items(Level.ASSUMPTION, kind, lead, names[flags].tolist())
    ]


def about_running_totals(cleaned: Cleaned) -> list[Finding]:
    """Real sales go up and down. A running total falls only when a year begins."""
    sales = cleaned.demand[:_ENOUGH_ITEMS]
    steps, totals = np.diff(sales)[sales[:, :-1] > 0], sales.sum(axis=0)
    if len(totals) < _FEW_PERIODS or not len(steps) or totals.max() < 3 * totals.min():
        return []
    if (steps < 0).mean() > 0.09 or (steps > 0).mean() < 0.6:
        return []
    text = "Sales rise in nearly every period, as running totals do. If they are, export each period's own."
    return [Finding(Level.DOUBT, "running_totals", text)]


def season_remark(cleaned: Cleaned, seasons: Seasons) -> Finding:
    seasonal = (seasons.coming.std(axis=1) > 1e-3) & cleaned.demand.any(axis=1)
    items = wording.count(seasonal.sum(), "item")
    return Finding(
        Level.INFO, "seasons", f"The history shows seasons for {items}, and the forecast follows them."
    )


def _about_length(cleaned: Cleaned) -> list[Finding]:
    days = cleaned.days.sum()
    if days >= _SHORT_DAYS and len(cleaned.days) >= _FEW_PERIODS:
        return []
    text = (
        f"The history is short: it covers only {length_text(days)}, which says little about a year's demand. "
        "Export a longer one if you can."
    )
    return [Finding(Level.ASSUMPTION, "short_history", text)]


def length_text(days: float) -> str:
    """
    >>> [length_text(days) for days in (3, 14, 365)]
    ['3 days', '2 weeks', '12 months']
    """
    if days < 14:
        return wording.count(days, "day")
    return (
        wording.count(days / 7, "week") if days < 200 else wording.count(days / DAYS_PER_YEAR * 12, "month")
    )
