"""The projection below the orders that are due: later orders, spending and each item's stock."""

from typing import Any

import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.charts.calendar import spend_by_month_chart, spend_by_order_chart, stock_chart
from cjrp.findings import Finding
from cjrp.orders.calendar import Calendar
from cjrp.ui.downloads import csv_button, csv_style
from cjrp.ui.findings import show_the_rest
from cjrp.ui.orders.settings import days_control
from cjrp.ui.plan_view import workbook_button
from cjrp.ui.widgets import chart, table
from cjrp.ui.workspace import Workspace

_HEADING_ROW: dict[str, Any] = {
    "horizontal": True,
    "vertical_alignment": "center",
    "height": 46,
    "border": False,
}


def outlook(workspace: Workspace, calendar: Calendar, findings: list[Finding]) -> None:
    orders = workspace.remember("orders", calendar, calendar.orders)
    holds = f"{wording.count(len(orders), 'order')} worth {wording.amount(orders['value'].sum())}"
    st.header(
        f"The next {wording.days(calendar.days)}: {holds if len(orders) else 'no orders'}", anchor=False
    )
    st.caption("A projection, if demand comes as expected.")
    show_the_rest(workspace, findings, "outlook")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        days_control(workspace)
        csv_button(workspace, "Download orders (CSV)", calendar.lines, "orders")
        workbook_button(workspace, calendar.plan)
        csv_style(workspace)
    if len(orders):
        _tables(calendar, orders)
        left, right = st.columns(2, gap="large")
        with left:
            st.subheader("Spend by order", anchor=False)
            chart(spend_by_order_chart(orders), "by order", "The value of each order")
        with right:
            st.subheader("Spend by month", anchor=False)
            chart(
                spend_by_month_chart(orders, calendar.purse.per_month),
                "by month",
                "The value ordered in each month",
            )
    _stock(calendar)


@st.fragment
def _tables(calendar: Calendar, orders: pd.DataFrame) -> None:
    left, right = st.columns([5, 4], gap="large")
    with left:
        with st.container(**_HEADING_ROW):
            st.subheader("All orders", anchor=False)
        shown = orders if calendar.plan.problem.supplier else orders.drop(columns="supplier")
        table(shown, "The orders, earliest first", rows=8)
    with right:
        with st.container(**_HEADING_ROW):
            st.subheader("Lines of order no.", anchor=False, width="content")
            last = int(orders["order"].max())
            number = st.number_input("Order number", 1, last, width=140, label_visibility="collapsed")
        lines = calendar.lines[calendar.lines["order"] == number]
        idle = [name for name in ("description", "top_up") if not lines[name].any()]
        columns = [
            name for name in ("item", "description", "quantity", "value", "top_up") if name not in idle
        ]
        table(lines[columns], "The lines of one order", rows=8)


@st.fragment
def _stock(calendar: Calendar) -> None:
    st.subheader("Projected stock", anchor=False)
    names = calendar.plan.problem.names
    item = st.selectbox(
        "Item", range(len(names)), format_func=lambda place: f"{place + 1}. {names[place]}", width=400
    )
    chart(stock_chart(calendar, item), "stock", "The chosen item's stock over time")
