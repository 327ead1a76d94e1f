"""The orders of a calendar and the stock that they leave, as data. `calendar.py` makes and explains them."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.model.result import LimitUse, Result
from cjrp.model.terms import Flags, Floats, Ints
from cjrp.orders.days import dates_from, days_from, days_to_first_working_day
from cjrp.orders.ledger import Changes, Opening
from cjrp.orders.policy import Policy
from cjrp.orders.projection import Projection
from cjrp.orders.purse import Purse
from cjrp.orders.rounding import RoundedPlan
from cjrp.orders.stock import Stock


@dataclass(frozen=True, eq=False)
class OrderBook:
    """Frames of lines are indexed by the item's place in the problem."""

    plan: Result
    policy: Policy
    stock: Stock
    start: date
    days: int
    opening: Opening
    projection: Projection
    proposals: pd.DataFrame  # `lines` with `proposed` and `cover_until`, and those that the buyer set to 0
    changes: Changes
    purse: Purse

    @property
    def rounded(self) -> RoundedPlan:
        return self.policy.rounded

    @cached_property
    def lines(self) -> pd.DataFrame:
        return to_send(self.proposals)

    def orders(self) -> pd.DataFrame:
        return self.lines.groupby("order", as_index=False).agg(
            order_date=("order_date", "first"),
            arrival_date=("arrival_date", "max"),
            supplier=("supplier", "first"),
            lines=("item", "size"),
            value=("value", "sum"),
        )

    @cached_property
    def today(self) -> date:
        """The first working day from the start date on."""
        return self.start + timedelta(days_to_first_working_day(self.stock, self.start))

    def projected_stock(self, item: int) -> pd.Series:
        days, stock = self.projection.of_item(item)
        return pd.Series(stock, index=dates_from(self.start, days))

    def naming(self, items: Ints) -> pd.DataFrame:
        """The columns `item`, `description` and `supplier` for these items."""
        problem = self.plan.problem
        columns = {"item": problem.names, "description": problem.descriptions, "supplier": problem.supplier}
        return pd.DataFrame({name: given or "" for name, given in columns.items()}, dtype="str").take(items)

    def was_cut(self, days: Floats, items: Ints) -> Flags:
        """Whether money was short for each of these items on its day."""
        size = self.plan.problem.size
        cut = np.concatenate([np.empty(0), *(each.day * size + each.items for each in self.purse.cuts)])
        return np.isin(days * size + items, cut)

    def next_order_day(self, days: int) -> date | None:
        """When the first order falls that is not `due(days)`."""
        dates = self.lines["order_date"]
        later = dates[days_from(self.today, dates) >= days]
        return later.iloc[0].date() if len(later) else None

    def next_order_note(self, days: int) -> str:
        if later := self.next_order_day(days):
            return f"The next order falls on {wording.day(later)}."
        if self.purse.cuts:
            return f"The budget allows no further order in the {wording.days(self.days)} of the calendar."
        return f"No further order is needed in the {wording.days(self.days)} of the calendar."

    def limit_uses(self, lines: pd.DataFrame) -> list[LimitUse]:
        """What these lines take of each limit: on their dearest day, or with all suppliers' largest."""
        problem, items = self.plan.problem, lines.index.to_numpy()
        orders, uses = [problem.terms.supplier[items], lines["order"].to_numpy()], []
        for limit in problem.limits:
            loads = lines["quantity"] * limit.of(lines["unit_cost"].to_numpy(float), items)
            largest = loads.groupby(orders).sum().groupby(level=0).max()
            by_day = loads.groupby(lines["order_date"].to_numpy()).sum().to_numpy()
            used = by_day.max(initial=0) if limit.name == "budget" else largest.sum()
            uses.append(LimitUse(limit.name, float(used), limit.capacity))
        return uses


def to_send(proposals: pd.DataFrame) -> pd.DataFrame:
    """The lines that have a quantity, without the workings."""
    return proposals.loc[proposals["quantity"] > 0, :"top_up"]
