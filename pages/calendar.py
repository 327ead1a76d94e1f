"""Order calendar: the plan as dated purchase orders."""

from datetime import date
from typing import Any

import streamlit as st

from cjrp import wording
from cjrp.charts.calendar import spend_by_month_chart, spend_by_order_chart, stock_chart
from cjrp.model.errors import InputError
from cjrp.orders.calendar import MAX_DAYS, make_calendar
from cjrp.ui.downloads import csv_button, csv_style
from cjrp.ui.guards import need_plan
from cjrp.ui.navigation import start_page
from cjrp.ui.plan_view import workbook_button
from cjrp.ui.widgets import bound, chart, show_error, table

HEADING_ROW: dict[str, Any] = {
    "horizontal": True,
    "vertical_alignment": "center",
    "height": 46,
    "border": False,
}

workspace = start_page("Order calendar", "What to order and when, in whole packs.")
plan, items = need_plan(workspace), workspace.items

bar = st.container(horizontal=True, vertical_alignment="bottom")
with bar:
    start = st.date_input(
        "Start date",
        format="YYYY-MM-DD",
        width=160,
        min_value=date(1900, 1, 1),
        max_value=date(9000, 1, 1),
        **bound(workspace, "start"),
    )
    days = st.number_input("Days to cover", 1, MAX_DAYS, step=30, width=160, **bound(workspace, "days"))
try:
    with st.spinner("Placing the orders…"):
        key = (plan, items, start, days)
        calendar = workspace.remember("calendar", key, lambda: make_calendar(plan, items.stock, start, days))
except InputError as error:
    show_error(error)
    st.stop()
with bar:
    csv_button(workspace, "Download orders (CSV)", calendar.lines, "orders", type="primary")
    workbook_button(workspace, plan)
    csv_style(workspace)

orders = workspace.remember("orders", calendar, calendar.orders)
if orders.empty:
    st.subheader("Stock lasts through this period: nothing needs ordering.", anchor=False)
else:
    first_date = orders["order_date"].iloc[0]
    first = orders[orders["order_date"] == first_date]
    st.subheader(
        f"On {wording.day(first_date)}, place {wording.count(len(first), 'order')} worth "
        f"{wording.amount(first['value'].sum())}. "
        f"The period holds {wording.count(len(orders), 'order')} "
        f"worth {wording.amount(orders['value'].sum())}.",
        anchor=False,
    )
notes = [calendar.rounding_note()]
if "on_hand" not in items.frame:
    notes.append("The list has no column for stock on hand, so everything is ordered on the start date.")
if (orders["order_date"].dt.dayofweek > 4).any():
    notes.append("Some orders fall on a weekend: a cycle step of 7 days keeps them on the start's weekday.")
st.caption(" ".join(notes))

if len(calendar.shortages):
    st.warning(calendar.shortage_note(), icon=":material/warning:")
    table(calendar.shortages, "Shortages that no order can prevent", rows=5)

if not orders.empty:
    left, right = st.columns([5, 4], gap="large")
    with left:
        with st.container(**HEADING_ROW):
            st.subheader("Next orders", anchor=False)
        table(
            orders if plan.problem.supplier else orders.drop(columns="supplier"),
            "The orders, earliest first",
            rows=8,
        )
    with right:
        with st.container(**HEADING_ROW):
            st.subheader("Lines of order no.", anchor=False, width="content")
            number = st.number_input("Order number", 1, len(orders), width=140, label_visibility="collapsed")
        lines = calendar.lines[calendar.lines["order"] == number]
        table(lines[["item", "quantity", "value"]], "The lines of one order", rows=8)

    left, right = st.columns(2, gap="large")
    with left:
        st.subheader("Spend by order", anchor=False)
        chart(spend_by_order_chart(orders), "by order", "The value of each order")
    with right:
        st.subheader("Spend by month", anchor=False)
        chart(spend_by_month_chart(orders), "by month", "The value ordered in each month")

st.subheader("Projected stock", anchor=False)
names = plan.problem.names
item = st.selectbox(
    "Item", range(len(names)), format_func=lambda place: f"{place + 1}. {names[place]}", width=400
)
chart(stock_chart(calendar, item), "stock", "The chosen item's stock over time")
