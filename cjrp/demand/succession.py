"""Handing a replaced item's sales and marks to its successor."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cjrp.demand.history import History
from cjrp.demand.mask import days_of, periods_touched
from cjrp.model.terms import Ints


@dataclass(frozen=True)
class Succession:
    heirs: dict[str, str]  # from each replaced item to the last of its chain of successors
    broken: dict[str, str]  # from each item whose chain leads nowhere to the reason

    @classmethod
    def of(cls, replaced_by: Mapping[str, str], codes: Collection[str]) -> "Succession":
        """
        >>> Succession.of({"A": "B", "B": "C", "X": "X"}, "ABCX")
        Succession(heirs={'A': 'C', 'B': 'C'}, broken={'X': 'leads in a circle back to X'})
        """
        links = {old: new for old, new in replaced_by.items() if new in codes}
        broken = {
            old: f"names {new}, which is not in the list"
            for old, new in replaced_by.items()
            if old not in links
        }
        heirs = {}
        for old, heir in links.items():
            passed = {old}
            while heir in links and heir not in passed:
                passed.add(heir)
                heir = links[heir]
            if heir in passed:
                broken[old] = f"leads in a circle back to {heir}"
            else:
                heirs[old] = heir
        return cls(heirs, broken)

    def applied(self, history: History, marks: pd.DataFrame) -> tuple[History, pd.DataFrame]:
        """The history and the marks as if the heirs had always been sold in the replaced items' place."""
        if not self.heirs:
            return history, marks
        family = list(dict.fromkeys([*self.heirs, *self.heirs.values()]))
        history = history.select(list(dict.fromkeys([*history.codes, *family])))
        heir = np.arange(len(history.codes))
        heir[history.places(list(self.heirs))] = history.places(list(self.heirs.values()))
        # A blank cell before a successor's launch is no longer the time before its history.
        kept = ~(np.isnan(history.quantity) & np.isin(history.item, history.places(family)))
        handed = replace(
            history,
            item=heir[history.item[kept]],
            period=history.period[kept],
            quantity=history.quantity[kept],
        )

        marks = marks.reset_index(drop=True)
        is_old, is_stock_out = marks["item"].isin(self.heirs), marks["kind"] == "out_of_stock"
        lapses = is_old & (
            marks["kind"].isin(["discontinued", "active"]) | (is_stock_out & marks["until_date"].isna())
        )
        dated = is_stock_out & marks["item"].isin(family) & marks["until_date"].notna()
        stock_outs = _while_no_other_sold(marks[dated], history, handed, heir)
        marks = pd.concat([marks[~lapses & ~dated], stock_outs]).sort_index(kind="stable")
        return handed, marks.assign(item=marks["item"].replace(self.heirs))


def _while_no_other_sold(marks: pd.DataFrame, history: History, handed: History, heir: Ints) -> pd.DataFrame:
    """Stock-outs cut into periods, without those in which an item of the same chain sold in its place."""
    first, last = days_of(marks["from_date"], -np.inf), days_of(marks["until_date"], np.inf) + 1
    edges = history.edges.astype(np.int64)
    row, period, _ = periods_touched(first, last, edges)
    item = history.places(marks["item"].tolist())[row]
    alone = handed.sales[heir[item], period] <= history.sales[item, period]
    dates = {
        "from_date": np.maximum(first[row], edges[period]),
        "until_date": np.minimum(last[row], edges[period + 1]) - 1,
    }
    cut = {
        name: days.astype(np.int64).astype("datetime64[D]").astype("datetime64[s]")
        for name, days in dates.items()
    }
    return marks.iloc[row].assign(**cut)[alone]
