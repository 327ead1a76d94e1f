"""The controls of the Orders page."""

from collections.abc import Callable
from datetime import date
from typing import Any

import streamlit as st

from cjrp import wording
from cjrp.files.writing.purchase_orders import PAPERS
from cjrp.model.errors import InputError
from cjrp.orders.calendar import MAX_DAYS
from cjrp.orders.days import WEEKDAYS, weekmask, working_days_text
from cjrp.planning.setup import dates_text, parse_dates
from cjrp.ui.typed import number_field
from cjrp.ui.widget_state import bound, remembered, tied
from cjrp.ui.widgets import plain
from cjrp.ui.workspace import Workspace

DUE, PAPER = "due days", "paper"
_FIRST_ORDERS = {
    "": "As the list suggests",
    "needed": "When the stock needs it",
    "start": "On the start date, and then every cycle",
}


def order_controls(workspace: Workspace) -> None:
    start = workspace.values["start"]
    st.date_input(
        "Start date",
        format="YYYY-MM-DD",
        width=130,
        min_value=min(date(1900, 1, 1), start),
        max_value=max(date(9000, 1, 1), start),
        help="The day of your stock figures.",
        **tied("start", start, workspace.set_start),
    )
    st.selectbox(
        "Orders due",
        format_func=lambda days: "Now" if days == 1 else f"Within {wording.days(days)}",
        width=160,
        help="Take in all that falls due before you next bring fresh stock figures.",
        **remembered(DUE, 1, sorted({1, 7, 14, 30, st.session_state.get(DUE, 1)})),
    )
    with st.popover("Order days", icon=":material/event:"):
        _order_days(workspace)
    items = workspace.items
    if "on_hand" in items.frame or items.history is not None or workspace.values["monthly_budget"]:
        with st.popover("Monthly budget", icon=":material/account_balance_wallet:"), st.container(width=320):
            _monthly_budget(workspace)
    with st.popover("Letterhead", icon=":material/badge:"):
        st.text_area(
            "Your company and address",
            placeholder="Printed on each purchase order",
            width=320,
            **bound(workspace, "buyer"),
        )
        st.radio("Paper", horizontal=True, **remembered(PAPER, next(iter(PAPERS)), list(PAPERS)))


def _monthly_budget(workspace: Workspace) -> None:
    def store_budget(budget: float | None) -> None:
        if budget is not None and budget <= 0:
            raise InputError("Type an amount above 0, or leave it blank for no limit.")
        workspace.set("monthly_budget", budget)

    def store_spent(spent: float | None) -> None:
        if spent and spent < 0:
            raise InputError("Type 0 or more.")
        workspace.set("month_spent", spent or 0.0)

    values = workspace.values
    label = "The most to order in a calendar month"
    number_field(
        workspace, label, "monthly_budget", values["monthly_budget"], store_budget, placeholder="No limit"
    )
    label = f"Ordered already in {values['start']:%B}"
    number_field(workspace, label, "month_spent", values["month_spent"] or None, store_spent, placeholder="0")
    st.caption("When money is short, what saves the most sales for its price is bought first.")


def _order_days(workspace: Workspace) -> None:
    def working_days(chosen: list[str]) -> str:
        if not chosen:
            raise InputError("Keep at least one working day.")
        return working_days_text([day in chosen for day in WEEKDAYS])

    values = workspace.values
    works = [day for day, open_ in zip(WEEKDAYS, weekmask(values["working_days"]), strict=True) if open_]
    st.pills(
        "Working days",
        WEEKDAYS,
        format_func=str.capitalize,
        selection_mode="multi",
        **_tied(workspace, "working_days", works, working_days, argument="default"),
    )
    _remark("working_days")
    st.text_input(
        "Closed dates",
        placeholder="2027-05-01, 2027-12-24..2028-01-02",
        help="No order is placed on these dates, and they do not count in a lead time in working days.",
        autocomplete="off",
        **_tied(workspace, "closed_dates", dates_text(values["closed_dates"]), parse_dates),
    )
    _remark("closed_dates")
    st.radio(
        "A supplier's first order falls",
        format_func=_FIRST_ORDERS.__getitem__,
        **tied(
            "first_order",
            values["first_order"] or "",
            lambda chosen: workspace.set("first_order", chosen or None),
            list(_FIRST_ORDERS),
        ),
    )


def _tied(
    workspace: Workspace, name: str, shown: Any, read: Callable[[Any], Any], argument: str = "value"
) -> dict[str, Any]:
    """Like `bound`, for a widget whose value must be `read`. That may raise InputError."""

    def apply(entered: Any) -> None:
        try:
            workspace.set(name, read(entered))
        except InputError as error:
            st.session_state.update({f"{name} remark": str(error), f"{name} unread": entered})

    unread = st.session_state.pop(f"{name} unread", None)  # it stays, to be corrected
    return tied(name, unread or shown, apply, argument=argument)


def _remark(name: str) -> None:
    if remark := st.session_state.pop(f"{name} remark", None):
        st.markdown(f":red[{plain(remark)}]")


def days_control(workspace: Workspace) -> None:
    st.number_input("Days to cover", 1, MAX_DAYS, step=30, width=140, **bound(workspace, "days"))
