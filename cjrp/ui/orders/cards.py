"""A card for each order that is due, in which the buyer can change quantities."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.files.writing.purchase_orders import order_file_name, purchase_order
from cjrp.files.writing.workbook import XLSX_TYPE
from cjrp.findings import Finding
from cjrp.model.errors import InputError
from cjrp.orders.calendar import Calendar
from cjrp.orders.ledger import line_key
from cjrp.orders.reasons import REASON_LABELS, idle_reasons
from cjrp.orders.second_opinion import OPINION_LABELS
from cjrp.orders.shortages import worth_telling
from cjrp.ui.downloads import download_button
from cjrp.ui.findings import open_doubts_line
from cjrp.ui.orders.settings import PAPER
from cjrp.ui.typed import read_number, show_number
from cjrp.ui.widget_state import replaceable
from cjrp.ui.widgets import plain, show_error, table
from cjrp.ui.workspace import Workspace

CARDS_A_PAGE = 5
BUILT_AT_ONCE = 300  # lines; a longer order's file waits for the click
_ROWS = 20  # of a card; more lines scroll
_MOST = 1e12
_EDITS = "order edits"  # in the editors' keys: raising it clears what was typed into them
# A table's toolbar would float over the card's download button. This moves it into the table's header.
_TOOLBAR = (
    '<style>[class*="st-key-order-lines"] [data-testid="stElementToolbar"] {top: -.4rem !important}</style>'
)
_HELP = {
    "quantity": "Type over it to change it. 0 drops the line, and a blank restores the proposal.",
    "runs_out": "When the stock and the open orders give out, if nothing is ordered.",
    "available": "Expected on the order date, less what is reserved or will expire. Below 0 it is owed.",
    "on_order": "What is on its way, and arrives in time to count.",
    "demand_to_cover": "Expected from the order date until the item's next delivery after this one.",
    "cover_until": "The item's next delivery after this one.",
    "weeks_of_cover": "For how many weeks after the delivery the stock lasts, by the forecast.",
    "recent_sales": "Units sold a week in the last eight weeks.",
    "last_year_sales": "Units sold a week in the same weeks last year, until the next delivery.",
    "at_stake": "The value by which the line differs from what those sales would call for.",
}
_SHORT_LABELS = {"weeks_of_cover": "Cover (wk)", "recent_sales": "Recent/wk", "last_year_sales": "Last yr/wk"}
_COLUMNS = dict.fromkeys(
    ("item", "description", "quantity", "value", "at_stake", *OPINION_LABELS, *REASON_LABELS)
)


def keyed(workspace: Workspace, calendar: Calendar, due: pd.DataFrame) -> pd.DataFrame:
    """The lines with the `key` of each. They keep their first order, so that none jumps as it is changed."""
    earlier = due.groupby(["order_date", "item"]).cumcount()
    keys = list(map(line_key, due["order_date"], due["item"], earlier))
    shown_for = calendar.plan, workspace.items, calendar.start
    ranks = workspace.remember("line ranks", shown_for, dict[tuple[str, str], tuple[int, float]])
    for key, at_stake in zip(keys, due.get("at_stake", np.zeros(len(due))), strict=True):
        ranks.setdefault(key, (len(ranks), at_stake))
    lines = due.assign(key=pd.Series(keys, due.index, object), first_stake=[ranks[key][1] for key in keys])
    return lines.iloc[np.argsort([ranks[key][0] for key in keys])]


def lines_to_check(workspace: Workspace, calendar: Calendar, lines: pd.DataFrame) -> None:
    """Lines of any order in one table, the most at stake first."""
    st.html(_TOOLBAR)
    st.caption(
        "Each is far out of step with its recent sales and with the same weeks last year, or you have "
        "changed it. Type over a quantity, or accept the doubt above if the line is right."
    )
    lines = lines.sort_values("first_stake", ascending=False, kind="stable")
    _editor(workspace, lines, [*_hidden(calendar, lines), "runs_out", "pack_size"])


def _hidden(calendar: Calendar, lines: pd.DataFrame) -> list[str]:
    idle = {"description": not lines["description"].any(), "runs_out": not calendar.stock.counted}
    return idle_reasons(lines) + [name for name, is_idle in idle.items() if is_idle]


def order_cards(workspace: Workspace, calendar: Calendar, due: pd.DataFrame, findings: list[Finding]) -> None:
    """`due` is `keyed`."""
    orders = _overview(due)
    only = due.loc[due["quantity"] > 0, "order"].nunique() == 1
    if len(orders) > CARDS_A_PAGE:
        orders = _pick(orders)
    st.html(_TOOLBAR)
    st.caption(
        "Each quantity is the demand until the next delivery, plus the safety stock, less what is in stock "
        "and on order, in whole packs. Type over it to change it."
        + " Stock below 0 is owed to customers."
        * bool((due["available"].round() < 0).any())
    )
    for number in orders["order"]:
        with st.container(border=True, gap="xsmall"):
            lines = due[due["order"] == number]
            _heading(workspace, calendar, lines, only, findings)
            _editor(workspace, lines, [*_hidden(calendar, lines), "at_stake"])


def _overview(due: pd.DataFrame) -> pd.DataFrame:
    """A row for each order: by date, and then the one whose items run out first."""
    orders = due.groupby("order", as_index=False).agg(
        supplier=("supplier", "first"),
        order_date=("order_date", "first"),
        arrival_date=("arrival_date", "max"),
        runs_out=("runs_out", "min"),
        lines=("quantity", lambda quantities: int((quantities > 0).sum())),
        value=("value", "sum"),
    )
    return orders.sort_values(["order_date", "runs_out"], kind="stable")


def _pick(orders: pd.DataFrame) -> pd.DataFrame:
    """One page of the orders, of all suppliers or of one."""
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover(f"All {len(orders):,} at a glance", icon=":material/list:"), st.container(width=760):
            table(orders.drop(columns="order"), "The orders due", wording.COLUMN_LABELS | REASON_LABELS)
        if len(names := sorted(set(orders["supplier"]))) > 1:
            options: dict[str, Any] = {"placeholder": "Find a supplier", "label_visibility": "collapsed"}
            if name := st.selectbox("Supplier", names, None, width=320, key="order supplier", **options):
                orders = orders[orders["supplier"] == name]
        st.space("stretch")
        pages = math.ceil(len(orders) / CARDS_A_PAGE)
        page = st.pagination(pages, key="order page") if pages > 1 else 1
    return orders.iloc[(page - 1) * CARDS_A_PAGE : page * CARDS_A_PAGE]


def _heading(
    workspace: Workspace, calendar: Calendar, lines: pd.DataFrame, only: bool, findings: list[Finding]
) -> None:
    first, sent, problem = lines.iloc[0], lines[lines["quantity"] > 0], calendar.plan.problem
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(plain(first["supplier"]) or f"Order {first['order']}", anchor=False, width="content")
        minimum = problem.min_order_values[problem.terms.supplier[lines.index[0]]]
        short = worth_telling(calendar, calendar.shortages).index
        st.markdown(_summary(first["order_date"], sent, minimum, short), width="stretch")
        if (lines["quantity"] != lines["proposed"]).any():
            keys = lines["key"].tolist()
            undo = partial(_store, workspace, dict.fromkeys(keys))
            st.button(
                "Undo", f"undo {first['order']}", on_click=undo, icon=":material/undo:", type="tertiary"
            )
        if len(sent):
            open_doubts_line(workspace, findings)
            build = partial(purchase_order, sent, workspace.values["buyer"], st.session_state[PAPER])
            download_button(
                "Purchase order",
                build() if len(sent) <= BUILT_AT_ONCE else build,
                order_file_name(sent),
                XLSX_TYPE,
                type="primary" if only else "secondary",
                key=f"purchase order {first['order']}",
            )


def _summary(order_date: pd.Timestamp, sent: pd.DataFrame, minimum: float, short: pd.Index) -> str:
    if sent.empty:
        return ":gray[Nothing is left to order.]"
    value, (first, last) = sent["value"].sum(), sent["arrival_date"].agg(["min", "max"])
    arrival = _short(last) if first == last else f"{_short(first)} to {_short(last)}"
    size = wording.count(len(sent), "line")
    parts = [f"**{value:,.2f}** · {size} · send {_short(order_date)} · arrives {arrival}"]
    if late := int(((sent["runs_out"] < sent["arrival_date"]) & sent.index.isin(short)).sum()):
        parts.append(f":orange-badge[{wording.count(late, 'item')} out before then]")
    least = f"minimum of {wording.amount(minimum)}"
    if value < minimum - 0.005:
        parts.append(f":red-badge[{wording.amount(minimum - value)} below the {least}]")
    elif minimum:
        parts.append(f":gray-badge[{least} reached]")
    return " &nbsp;".join(parts)


def _short(day: pd.Timestamp) -> str:
    return wording.day(day).rpartition(" ")[0]


def _editor(workspace: Workspace, lines: pd.DataFrame, hidden: list[str]) -> None:
    comma, keys = workspace.values["decimal_comma"], lines["key"].tolist()

    def apply(changes: dict[str, Any]) -> None:
        typed = {}
        for place, cells in changes["edited_rows"].items():
            line = lines.iloc[int(place)]
            try:
                quantity = _quantity(cells.get("quantity") or "", comma)
            except InputError as error:
                st.session_state[f"remark {keys[0]}"] = f"{line['item']}: {error}"
                quantity = line["quantity"]
                _clear_editors()
            typed[line["key"]] = None if quantity == line["proposed"] else quantity
        _store(workspace, typed)

    shown = _shown(lines, hidden)
    stock = "Stock then" if lines["order_date"].iloc[0].date() > workspace.values["start"] else "In stock"
    labels = wording.COLUMN_LABELS | REASON_LABELS | _SHORT_LABELS | {"available": stock}
    with st.container():  # always there, so that a remark does not make the table start afresh
        if remark := st.session_state.pop(f"remark {keys[0]}", None):
            show_error(remark)
    st.data_editor(
        shown.assign(quantity=[show_number(quantity, comma) for quantity in shown["quantity"]]),
        column_config={name: _column(name, labels[name], shown[name]) for name in shown.columns},
        disabled=shown.columns.drop("quantity").tolist(),
        hide_index=True,
        placeholder="",
        height="content" if len(shown) <= _ROWS else 520,
        alt="The lines of the order, with the reasons for each quantity",
        **replaceable(lambda: f"order lines {st.session_state.get(_EDITS, 0)} {hash(tuple(keys))}", apply),
    )


def _shown(lines: pd.DataFrame, hidden: list[str]) -> pd.DataFrame:
    """In whole units, unless packs are parts of one."""
    if len(lines) > _ROWS:  # a column that came with the first edit would scroll the table back to its top
        hidden = [name for name in hidden if name != "why"]
    scale = 1 if (lines["pack_size"] % 1 == 0).all() else 1000
    units = (lines[["available", "on_order", "safety_stock"]] * scale).round() / scale + 0.0  # never -0
    demand = np.ceil((lines["demand_to_cover"] * scale).round(6)) / scale
    names = [name for name in _COLUMNS if name in lines and name not in hidden]
    return lines.assign(**{name: units[name] for name in units.columns}, demand_to_cover=demand)[
        names
    ].reset_index(drop=True)


def _quantity(text: str, decimal_comma: bool) -> float | None:
    quantity = read_number(text, decimal_comma)
    if quantity is not None and not 0 <= quantity <= _MOST:
        raise InputError(f"'{text.strip()[:40]}' is no quantity to order. Type 0 to drop the line.")
    return quantity


def _store(workspace: Workspace, typed: dict[tuple[str, str], float | None]) -> None:
    """None restores the proposal."""
    merged = workspace.quantities | typed
    workspace.set("quantities", {key: value for key, value in merged.items() if value is not None})
    if None in typed.values():
        _clear_editors()


def _clear_editors() -> None:
    st.session_state[_EDITS] = st.session_state.get(_EDITS, 0) + 1


def _column(name: str, label: str, values: pd.Series) -> Any:
    about, config = _HELP.get(name), st.column_config
    if name == "quantity":
        return config.TextColumn(label, help=about, alignment="right", width=95)
    if pd.api.types.is_datetime64_any_dtype(values):
        far = values.max() > pd.Timestamp.now() + pd.Timedelta(days=300)
        return config.DateColumn(label, help=about, format="ddd D MMM" + " YYYY" * far, width=90 + 35 * far)
    if pd.api.types.is_numeric_dtype(values):
        decimals = next((places for places in range(3) if values.round(places).equals(values)), 3)
        decimals = 2 if name in ("value", "at_stake") else 1 if name in OPINION_LABELS else decimals
        return config.NumberColumn(label, help=about, format=f"%,.{decimals}f")
    return config.TextColumn(label, width=220 if name == "why" else None)
