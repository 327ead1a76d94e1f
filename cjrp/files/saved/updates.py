"""A saved list together with newer files. What they bring takes the place of what was saved.

The reader joins them as it would any tables, but is shown the saved sheet without the outdated columns.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from cjrp.files.formats.sheet import Sheet, shown
from cjrp.files.reading.reader import TableReading
from cjrp.findings import Finding, Level
from cjrp.items.fields import FIELDS, HOLDING
from cjrp.items.item_list import ItemList
from cjrp.planning.saved_figures import forecast_again, is_forecast
from cjrp.wording import listed

_STOCK = {"on_hand", "available", "reserved", "expiry_date", "lots"}
_ORDERS = {"on_order", "due_date", "open_orders"}
_SALES = {"period", "sold", "history"}
_FORECAST = {"demand", "demand_std"}
_TOGETHER = (_STOCK - {"reserved"}, _ORDERS, set(HOLDING), {"lead_time", "working_lead_time"})
"""If one of a group is new, all of it is outdated."""
_TABLES = ("history", "price_breaks", "open_orders", "lots")


def brought_by(tables: Iterable[TableReading]) -> set[str]:
    """The fields and tables of an item list that these tables give."""
    return {name for table in tables for name in _brought(table)} - {"item", "description"}


def _outdated(saved: ItemList, brought: set[str]) -> set[str]:
    names = brought.union(*(group for group in _TOGETHER if group & brought))
    if "on_hand" in names:  # what was reserved of the old stock has gone with it
        names.add("reserved")
    if "history" in names:  # a demand that was no forecast stays, as the planner's own figure
        names |= _SALES | (_FORECAST if saved.history else set())
    return names


def _brought(table: TableReading) -> set[str]:
    columns = set(table.taken_for)
    columns |= {"history"} if "period" in columns else set()
    columns |= {"price_breaks"} if "break_price" in columns else set()
    return {
        "items": columns,
        "stock": columns - {"supplier"},
        "history": {"history"},
        "orders": _ORDERS,
        "suppliers": columns - {"supplier"},
        "prices": columns - {"supplier", "unit_cost"} | {"price_breaks"},  # its prices come first anyway
    }.get(table.role, set())


def still_valid(sheet: Sheet, saved: ItemList, brought: set[str]) -> Sheet | None:
    """The sheet with outdated columns blank, so that other cells keep their addresses. None if all are."""
    headers, outdated = [shown(cell) for row in sheet.rows[:1] for cell in row], _outdated(saved, brought)
    gone = [header in outdated for header in headers]
    if not any(gone):
        return sheet
    rows = [["" if out else cell for cell, out in zip(row, gone, strict=False)] for row in sheet.rows]
    return replace(sheet, rows=rows) if set(headers) - outdated - {"item", ""} else None


def completed(new: ItemList, saved: ItemList, brought: set[str]) -> ItemList:
    """The list as read, with the saved tables that still hold, and saved figures where it has none."""
    outdated = _outdated(saved, brought)
    frame, old = new.frame.copy(), saved.frame.drop_duplicates("item").set_index("item")
    known, before = frame["item"].isin(old.index), old.reindex(frame["item"]).set_axis(frame.index)
    for name in frame.columns.intersection(old.columns).intersection(list(FIELDS)):
        if name in _STOCK | _ORDERS | _SALES:
            continue
        if name in _FORECAST - brought and "history" in brought:
            frame[name] = frame[name].mask(frame["item"].isin(_overruled(saved, name)), before[name])
            continue
        blank = frame[name].isna() | (frame[name] == "")
        frame[name] = frame[name].mask(blank & known & (name in outdated), before[name])
        if FIELDS[name].required and len(old) > 1 and old[name].nunique() == 1:  # one value for all items
            frame[name] = frame[name].mask(blank & ~known, old[name].iloc[0])
    kept = {name: getattr(saved, name) for name in _TABLES if name not in outdated}
    items = replace(new, frame=frame, **kept).telling(*_mismatches(new, saved, outdated))
    return _with_marks_and_forecast(items, saved)


def _with_marks_and_forecast(items: ItemList, saved: ItemList) -> ItemList:
    """The saved marks hold for newer sales too. Any new sales or marks call for a new forecast."""
    new_sales, new_marks = items.history is not saved.history, len(items.marks) > 0
    marks = pd.concat([saved.marks, items.marks]).drop_duplicates(keep="last") if new_marks else saved.marks
    if new_sales:
        return forecast_again(replace(items, marks=marks)) if len(saved.marks) else items
    forecast = {name: getattr(saved, name) for name in ("forecast", "saved_forecast", "forecast_findings")}
    items = replace(items, marks=marks, buys_twice=saved.buys_twice, **forecast).telling(
        *saved.reading_findings
    )
    return forecast_again(items) if new_marks else _with_all_digits(items, saved)


def _with_all_digits(items: ItemList, saved: ItemList) -> ItemList:
    """A forecast that has been through the sheet differs in its 16th digit, which would outdate the plan."""
    frame, exact = items.frame.copy(), saved.frame.drop_duplicates("item").set_index("item")
    for name in _FORECAST & set(frame) & set(exact):
        frame[name] = frame[name].mask(is_forecast(items, name), frame["item"].map(exact[name]))
    return replace(items, frame=frame)


def _overruled(saved: ItemList, name: str) -> pd.Series:
    """The items whose saved demand or standard deviation is neither a forecast nor the history's sum."""
    frame = saved.frame
    is_sum = (name == "demand") & np.isclose(frame[name], frame.get("sold", np.nan), rtol=1e-9, atol=0)
    return frame["item"][frame[name].notna() & ~is_forecast(saved, name) & ~is_sum]


def _mismatches(new: ItemList, saved: ItemList, outdated: set[str]) -> Iterator[Finding]:
    def has(name: str) -> bool:
        return name in saved.frame and bool(saved.frame[name].fillna(0).any())

    if "on_order" in saved.frame and "on_order" not in outdated:
        sums = saved.open_orders.groupby("item")["quantity"].sum()
        stated = saved.frame.groupby("item")["on_order"].sum().reindex(sums.index)
        if odd := sums.index[~np.isclose(sums, stated)].tolist():
            yield Finding(
                Level.DOUBT,
                "open_orders_differ",
                f"For {listed(odd, 5)}, the saved open orders add up to another figure than the column "
                "on_order. The column counts, so change it too.",
            )
    if "on_hand" in outdated and "on_order" not in outdated and has("on_order"):
        yield Finding(
            Level.DOUBT,
            "old_open_orders",
            "The stock is new, but the open orders are the saved ones. Any that have arrived since count "
            "twice, so add today's open orders too.",
        )
    if "on_order" in outdated and "on_hand" not in outdated and has("on_hand"):
        yield Finding(
            Level.DOUBT,
            "old_stock",
            "The open orders are new, but the stock is the saved one. Add today's stock too.",
        )
    if "reserved" in outdated and "reserved" not in new.frame and has("reserved"):
        yield Finding(
            Level.ASSUMPTION,
            "no_reservations",
            "The new stock says nothing of reserved units, so none are counted.",
        )
    if new.history and saved.history and len(new.history.edges) < len(saved.history.edges) / 2:
        yield Finding(
            Level.ASSUMPTION,
            "shorter_history",
            f"The new sales history, from {new.history.start}, takes the place of the saved one, from "
            f"{saved.history.start}. For better forecasts, export the whole period.",
        )
