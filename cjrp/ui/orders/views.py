"""The views under the headline: the orders, the lines to check, what waits, shortages and overstock."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.findings import Finding, Level, open_findings
from cjrp.orders.calendar import Calendar
from cjrp.orders.second_opinion import out_of_step
from cjrp.orders.shortages import worth_telling
from cjrp.orders.waiting import WAITING_LABELS
from cjrp.planning.overstock import OVERSTOCK_LABELS, Overstock
from cjrp.ui.downloads import csv_button
from cjrp.ui.orders.cards import keyed, lines_to_check, order_cards
from cjrp.ui.widget_state import tied
from cjrp.ui.widgets import table
from cjrp.ui.workspace import Workspace

_VIEW = "orders view"
_LABELS = wording.COLUMN_LABELS | WAITING_LABELS | OVERSTOCK_LABELS


def order_views(
    workspace: Workspace, calendar: Calendar, due: pd.DataFrame, overstock: Overstock, findings: list[Finding]
) -> None:
    """A view is offered only if it has something to show."""
    lines, short = keyed(workspace, calendar, due), worth_telling(calendar, calendar.shortages)
    doubted = _doubted(workspace, calendar, lines, findings)
    changed = lines["quantity"] != lines["proposed"]
    too_much = len({*overstock.stock["item"], *overstock.orders["item"]})
    views: dict[str, tuple[int, Callable[[], None]]] = {
        "Orders due": (due["order"].nunique(), partial(order_cards, workspace, calendar, lines, findings)),
        "Lines to check": (
            doubted.sum(),
            lambda: lines_to_check(workspace, calendar, lines[doubted | changed]),
        ),
        "Has to wait": (calendar.waiting["item"].nunique(), partial(_waiting, workspace, calendar)),
        "Shortages": (len(short), partial(_shortages, workspace, calendar, short)),
        "Too much stock": (too_much, partial(_overstock, workspace, overstock)),
    }
    offered = [name for name, (count, _) in views.items() if count]
    chosen = st.session_state.get(_VIEW)
    chosen = chosen if chosen in offered else next(iter(offered), None)
    if offered and offered != ["Orders due"]:
        st.segmented_control(
            "View",
            offered,
            format_func=lambda name: f"{name} :gray[{views[name][0]:,}]",
            required=True,
            label_visibility="collapsed",
            **tied(_VIEW, chosen, partial(st.session_state.__setitem__, _VIEW), argument="default"),
        )
    if chosen:
        views[chosen][1]()


def _doubted(
    workspace: Workspace, calendar: Calendar, lines: pd.DataFrame, findings: list[Finding]
) -> np.ndarray:
    """The lines that are out of step with their sales, unless the planner has accepted that."""
    found = open_findings(
        (each for each in findings if each.kind == "out_of_step"), workspace.values["accepted"]
    )
    still_open = [item for each in found if each.level == Level.DOUBT for item in each.items]
    return (
        lines["key"].isin(out_of_step(calendar, lines)["key"]) & lines["item"].isin(still_open)
    ).to_numpy()


def _counted(calendar: Calendar, units: pd.Series) -> pd.Series:
    """Rounded up to whole units, unless the item is ordered in fractions."""
    return units.mask(calendar.rounded.packs[units.index] % 1 == 0, np.ceil(units.round(6)))


def _waiting(workspace: Workspace, calendar: Calendar) -> None:
    fate = "lost" if calendar.policy.lost else "served late"
    worth = "cost" if calendar.stock.shortage_cost is None else "their shortage cost"
    about = (
        "Money goes first to what saves the most sales for its price. These lines were cut, month by month. "
        f"Missed sales are {fate}, and valued at {worth}."
    )
    rows = calendar.waiting.assign(units_missed=_counted(calendar, calendar.waiting["units_missed"]))
    _listing(workspace, about, rows, "what has to wait", {"value": "Value that waits"})


def _shortages(workspace: Workspace, calendar: Calendar, short: pd.DataFrame) -> None:
    shown = short.drop(columns="unavoidable").assign(units_short=_counted(calendar, short["units_short"]))
    shown.insert(1, "description", calendar.naming(short.index.to_numpy())["description"])
    about = "all that is lost" if calendar.policy.lost else "the most that is owed at once"
    _listing(
        workspace, f"The earliest first. Units short are {about}.", shown, "shortages", {"cause": "Cause"}
    )


def _overstock(workspace: Workspace, overstock: Overstock) -> None:
    if len(overstock.orders):
        about = "**Open orders** that come too early, are too large, or will not be needed for a year."
        _listing(workspace, about, overstock.orders, "open orders to change", {})
    if len(overstock.stock):
        cover = wording.days(workspace.values["max_cover"] or 365)
        about = f"**Stock** beyond its maximum, or beyond the demand of {cover}. A dead item has no demand."
        _listing(workspace, about, overstock.stock, "overstock", {})


def _listing(workspace: Workspace, about: str, rows: pd.DataFrame, name: str, labels: dict[str, str]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(about, width="stretch")
        csv_button(workspace, f"Download {name}", rows, name.replace(" ", "-"))
    blank = [
        each for each in ("description", "supplier") if each in rows and not rows[each].astype(bool).any()
    ]
    table(
        rows.drop(columns=blank),
        name.capitalize(),
        _LABELS | labels,
        decimals={"tied_up": 2, "sales_missed": 2},
    )
