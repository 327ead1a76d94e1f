"""Orders: what to send now, and the projection after it."""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.files.writing.erp import erp_findings, erpnext_csv, odoo_csv
from cjrp.files.writing.export import zip_bytes
from cjrp.files.writing.purchase_orders import order_files
from cjrp.findings import Finding
from cjrp.model.errors import InputError
from cjrp.model.result import LimitUse
from cjrp.orders.calendar import Calendar
from cjrp.orders.money_findings import monthly_spend
from cjrp.orders.order_book import to_send
from cjrp.planning.ordering import calendar_for, order_findings, overstock_of
from cjrp.ui.downloads import download_button
from cjrp.ui.findings import open_doubts_line, show_findings
from cjrp.ui.guards import findings_of, need_plan, need_problem
from cjrp.ui.navigation import link, start_page
from cjrp.ui.orders.outlook import outlook
from cjrp.ui.orders.settings import DUE, PAPER, days_control, order_controls
from cjrp.ui.orders.views import order_views
from cjrp.ui.widgets import show_error

WEEK = 7


def headline(calendar: Calendar, sent: pd.DataFrame, days: int) -> str:
    last = calendar.today + timedelta(days - 1)
    when = f"{'on' if last == calendar.today else 'by'} {wording.day(last)}"
    if sent.empty:
        nothing = (
            "There is no money for an order" if calendar.waits_within(days) else "Nothing needs ordering"
        )
        return f"{nothing} {when}. {calendar.next_order_note(days)}"
    first, final = (wording.day(day) for day in (sent["order_date"].min(), sent["order_date"].max()))
    when = f"on {first}" if first == final else f"from {first} to {final}"
    orders = wording.count(sent["order"].nunique(), "order")
    return f"Send {orders} worth {wording.amount(sent['value'].sum())} {when}."


def send_buttons(sent: pd.DataFrame, findings: list[Finding]) -> None:
    buyer, paper = workspace.values["buyer"], st.session_state[PAPER]
    if sent["order"].nunique() > 1:
        open_doubts_line(workspace, findings)
        download_button(
            "All purchase orders",
            lambda: zip_bytes(order_files(sent, buyer, paper)),
            f"purchase-orders-{calendar.today}.zip",
            "application/zip",
            type="primary",
        )
    with st.popover("For your ERP", icon=":material/upload_file:"):
        st.caption("The orders due, as the CSV file that each system imports.")
        open_doubts_line(workspace, findings)
        show_findings(workspace, erp_findings(sent), "erp")
        exports = {"Odoo": partial(odoo_csv, sent), "ERPNext": partial(erpnext_csv, sent, buyer)}
        for name, build in exports.items():
            file_name = f"{name.lower()}-orders-{calendar.today}.csv"
            download_button(name, build, file_name, "text/csv", width="stretch")


def limit_badges(calendar: Calendar, sent: pd.DataFrame) -> None:
    badges, uses = [], calendar.limit_uses(sent)
    if monthly_budget := calendar.purse.per_month:
        spent = monthly_spend(calendar, sent)
        uses += [LimitUse(month.strftime("%B"), spent[month], monthly_budget) for month in spent.index[:2]]
    for use in uses:
        text = f"{use.name.capitalize()}: {wording.amount(use.used)} of {wording.amount(use.capacity)}"
        over = use.used > use.capacity * (1 + 1e-6)
        excess = wording.amount(use.used - use.capacity)
        badges.append(f":red-badge[{text}, which is {excess} too much]" if over else f":gray-badge[{text}]")
    if badges:
        st.markdown(" ".join(badges), width="content")


def look_further(calendar: Calendar, days: int, nothing_due: bool) -> None:
    """Someone who comes once a week must not miss the orders of the days in between."""
    later = calendar.next_order_day(days)
    reach = max((later - calendar.today).days + 1, WEEK) if later else 0
    if reach == WEEK or (reach and nothing_due):
        label = "Show it" if nothing_due else f"More is due within {wording.days(WEEK)}"
        widen = partial(st.session_state.update, {DUE: reach})
        st.button(label, on_click=widen, icon=":material/event_upcoming:")


top = st.container(horizontal=True, vertical_alignment="bottom")
with top:
    workspace = start_page("Orders")
need_problem(workspace)
plan, items, setup = need_plan(workspace, at_once=True), workspace.items, workspace.setup
with top:
    order_controls(workspace)
days = st.session_state[DUE]
# What only changes the words leaves the orders as they are.
inputs = plan, items, replace(setup, accepted=(), assumed=(), buyer=""), days
try:
    with st.spinner("Placing the orders…"):
        calendar = workspace.remember("calendar", inputs, lambda: calendar_for(items, setup, plan, days))
except InputError as error:
    show_error(error)
    days_control(workspace)
    link("items", "Go to Items")
    st.stop()

due = workspace.remember("due", (calendar, days), lambda: calendar.due(days))
sent = to_send(due)
overstock = workspace.remember("overstock", calendar, lambda: overstock_of(items, setup, calendar))
about_orders = workspace.remember(
    "order findings", (calendar, days), lambda: order_findings(items, setup, calendar, due)
)
findings = [*about_orders, *findings_of(workspace)]
if calendar.start < date.today():
    st.warning(
        f"The start date, {wording.day(calendar.start)}, has passed. For today's orders, upload today's "
        "stock and open orders on the Items page.",
        icon=":material/history:",
    )
with st.container(horizontal=True, vertical_alignment="center"):
    st.header(headline(calendar, sent, days), anchor=False, width="content")
    if len(sent):
        limit_badges(calendar, sent)
    look_further(calendar, days, sent.empty)
    if len(sent):
        st.space("stretch")
        send_buttons(sent, findings)
show_findings(workspace, findings, "orders", fold=False)
order_views(workspace, calendar, due, overstock, findings)
st.divider()
outlook(workspace, calendar, about_orders)
