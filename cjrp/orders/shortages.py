"""What causes each shortage of a calendar, and what there is to say of them."""

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.findings import MOST_NAMED, Answer, Finding, Level
from cjrp.model.terms import Floats, Ints
from cjrp.orders.days import dates_from, days_from, lead_times
from cjrp.orders.order_book import OrderBook
from cjrp.orders.projection import Shortages

_WEEK = 7
_MONEY = "It has to wait for money."
TOGETHER = "Delivered together, it waits for"
LIMITS = "The limits leave no room to catch up in one order, so the shortage lasts longer."


def with_causes(book: OrderBook, short: Shortages) -> pd.DataFrame:
    """A shortage is unavoidable if it begins before the item's own first delivery could come."""
    problem, days, items = book.plan.problem, book.policy.days, short.item
    supplier = problem.terms.supplier[items]
    first_chance = days.earliest(0)[problem.terms.supplier]
    own_leads = lead_times(book.stock, problem.terms, book.start, separate=True)
    alone, first_delivery = own_leads.arrival(first_chance), days.arrival(first_chance)[items]
    held_up = (short.first_day < first_delivery) & (np.minimum(short.until, first_delivery) > alone[items])
    unavoidable = ((short.first_day < alone[items]) | (short.until <= alone[items])) & ~held_up
    lasts = short.until > first_delivery

    causes = []
    for place, item in enumerate(items):
        if held_up[place]:
            members = problem.terms.members[supplier[place]]
            slowest = members[alone[members].argmax()]
            lead = wording.days(alone[slowest] - first_chance[item])
            causes.append(f"{TOGETHER} the {lead} of {problem.names[slowest]}.")
        else:
            causes.append(_too_late(first_chance[item], alone[item]) if unavoidable[place] else "")
    further = _further_causes(book, items, first_chance[items])
    texts = [
        " ".join(filter(None, (cause, coming, more * bool(long))))
        for cause, coming, more, long in zip(causes, _on_order(book, short), further, lasts, strict=True)
    ]
    columns = {
        "item": pd.array([problem.names[item] for item in items], dtype="str"),
        "short_from": dates_from(book.start, short.first_day),
        "short_until": dates_from(book.start, short.until),
        "units_short": short.units,
        "unavoidable": unavoidable,
        "cause": pd.array(texts, dtype="str"),
    }
    return pd.DataFrame(columns, index=items)


def _on_order(book: OrderBook, short: Shortages) -> list[str]:
    """For each shortage, the first open order that comes after it has begun."""
    began = np.full(book.plan.problem.size, np.inf)
    began[short.item] = short.first_day
    ordered = book.opening.open_orders
    later = ordered[ordered.day > began[ordered.item]]
    first = later[np.unique(later.item, return_index=True)[1]]
    texts = {
        item: f"An open order for {wording.amount(units)} is expected on {wording.day(due.item())}."
        for item, units, due in zip(
            first.item, first.quantity, dates_from(book.start, first.day), strict=True
        )
    }
    return [texts.get(item, "") for item in short.item]


def _too_late(first_chance: float, arrival: float) -> str:
    if not arrival:
        return "It is owed already."
    if not first_chance:
        return f"A delivery takes {wording.days(arrival)}."
    wait = f"The next order day is {wording.days(first_chance)} away"
    return (
        f"{wait}, and a delivery takes {wording.days(lead)}."
        if (lead := arrival - first_chance)
        else f"{wait}."
    )


def _further_causes(book: OrderBook, items: Ints, first_chance: Floats) -> list[str]:
    """Why each item would be short after its first possible delivery."""
    proposals, policy, problem = book.proposals, book.policy, book.plan.problem
    suppliers = problem.terms.supplier
    first_orders = np.full(problem.terms.supplier_count, np.inf)
    np.minimum.at(first_orders, suppliers[proposals.index], days_from(book.start, proposals["order_date"]))
    waits = (policy.allowed_loss > 0) & policy.rounded.as_needed
    return np.select(
        [
            np.isin(items, proposals.index[proposals["quantity"] < proposals["proposed"]]),
            np.isin(items, np.concatenate([np.empty(0), *(cut.items for cut in book.purse.cuts)])),
            waits[suppliers[items]] & (first_orders[suppliers[items]] > first_chance),
            policy.rounded.perishes[items],
            problem.capped_days[items] < policy.intervals[items] + 7,
        ],
        [
            "You lowered its quantity.",
            _MONEY,
            "It waits for the next order, as the service target allows. A higher target makes this rarer.",
            "It expires before the next delivery.",
            "Its cap leaves no room for enough to last until the next delivery.",
        ],
        LIMITS,
    ).tolist()


def worth_telling(book: OrderBook, shortages: pd.DataFrame) -> pd.DataFrame:
    """Less than a unit is no news, unless the item is ordered in fractions and lacks one of them."""
    packs = book.rounded.packs[shortages.index]
    return shortages[shortages["units_short"] > np.minimum(packs, 1) * (1 - 1e-6)]


def shortage_findings(book: OrderBook, shortages: pd.DataFrame, due: pd.DataFrame) -> list[Finding]:
    """One finding for all shortages, and what separate deliveries would gain.

    It is in sight if some begin too soon for the next visit to prevent them. Those come first, by value.
    """
    short = worth_telling(book, shortages)
    if short.empty:
        return _separate_offer(book, short)
    values = short["units_short"] * book.plan.problem.unit_cost[short.index]
    next_visit = days_from(book.start, due["order_date"]).max(initial=0) + _WEEK
    soon = days_from(book.start, short["short_from"]) < book.policy.days.arrival(
        next_visit, short.index.to_numpy()
    )
    short = short.iloc[np.lexsort((-values, ~soon))]
    names = short["item"].tolist()
    columns = short["short_from"], short["short_until"], short["units_short"], short["cause"]
    details = tuple(_detail(*row, book.policy.lost) for row in zip(*columns, strict=True))
    if len(names) == 1:
        text = f"{names[0]} will run short: {details[0]}"
    else:
        text = f"{wording.count(len(names), 'item')} will run short: {wording.listed(names, MOST_NAMED)}."
        for_money = short["cause"].str.endswith(_MONEY)
        if for_money.any():
            text += f" The budget holds back {for_money.sum():,} of them."
        if unavoidable := int((short["unavoidable"] & ~for_money).sum()):
            share = "any" if unavoidable == len(names) else f"{unavoidable:,}"
            text += f" No order can arrive in time for {share} of them."
    found = Finding(
        Level.INFO,
        "shortages",
        text,
        tuple(names),
        money=float(values.sum()),
        details=details,
        notable=bool(soon.any()),
    )
    return [found, *_separate_offer(book, short)]


def _detail(first: pd.Timestamp, until: pd.Timestamp, units: float, cause: str, lost: bool) -> str:
    when = (
        f"on {wording.day(first)}"
        if first == until
        else f"from {wording.day(first)} until {wording.day(until)}"
    )
    return f"{wording.amount(units)} {'lost' if lost else 'owed at most'}, {when}. {cause}".strip()


def _separate_offer(book: OrderBook, short: pd.DataFrame) -> list[Finding]:
    problem = book.plan.problem
    names = short.loc[short["cause"].str.startswith(TOGETHER), "item"].tolist()
    gain, level = "end or shorten the shortage", Level.ASSUMPTION
    if not names:
        own = lead_times(book.stock, problem.terms, book.start, separate=True).arrival(0)
        sooner = (book.policy.days.arrival(0) - own >= 7) & (book.plan.pieces.spread > 0)
        names = [problem.names[item] for item in np.flatnonzero(sooner)]
        gain, level = "lower the safety stock", Level.INFO
    text = (
        "An order is taken to arrive together, with its slowest item. "
        f"Separate deliveries would {gain} of {wording.count(len(names), 'item')}."
    )
    answers = (Answer("Deliver separately", {"delivery": "separate"}),)
    offer = Finding(
        level, "separate_deliveries", text, tuple(names), option="--delivery separate", answers=answers
    )
    return [offer] if names else []
