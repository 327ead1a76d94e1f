"""Backtest: how the plan and the usual ways of ordering would have fared on the planner's own sales."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.charts.backtest import lost_sales_chart, stock_chart
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError
from cjrp.orders.calibration_findings import share_text
from cjrp.planning.backtest import words
from cjrp.planning.backtest.run import POLICIES, Backtest, backtest
from cjrp.planning.backtest.trial import start_range
from cjrp.planning.setup import Setup
from cjrp.ui.downloads import csv_button
from cjrp.ui.guards import assumptions_note, need_problem
from cjrp.ui.jobs import Job
from cjrp.ui.navigation import go_button, start_page
from cjrp.ui.widget_state import remembered
from cjrp.ui.widgets import chart, job_error, live, out_of_date, plain, start_or_stop, table


@dataclass
class Replaying:
    items: ItemList
    setup: Setup
    start: date
    step: tuple[float, str] = (0.0, "Starting")
    result: Backtest | None = None

    def work(self, cancelled: Callable[[], bool]) -> None:
        def progress(share: float, text: str) -> None:
            self.step = share, text
            if cancelled():
                raise InterruptedError

        with suppress(InterruptedError):
            self.result = backtest(self.items, self.setup, self.start, progress)

    def is_for(self, items: ItemList, setup: Setup, start: date) -> bool:
        then, now = ((each.conditions, each.order_every, each.monthly_budget) for each in (self.setup, setup))
        same_list = items.history is self.items.history and items.frame.equals(self.items.frame)
        same_list = same_list and items.marks.equals(self.items.marks)
        return same_list and then == now and start == self.start


def cards(test: Backtest) -> None:
    columns = st.columns(len(test.outcomes), border=True)
    for (name, outcome), column in zip(test.outcomes.items(), columns, strict=True):
        figures = outcome.figures
        column.markdown(
            f"**:blue[{POLICIES[name]}]**" if name == "plan" else f"**{POLICIES[name]}**", help=outcome.about
        )
        left, right = column.columns([2, 3], gap="xsmall")
        left.metric("Fill rate", share_text(outcome.fill_rate))
        right.metric("Cost a year", wording.amount(outcome.total_cost))
        column.caption(
            f"Mean stock {wording.amount(figures['mean_stock_value'])} · "
            f"{wording.count(max(round(figures['orders_per_year']), 0), 'order')} a year"
        )


def figures_table(frame: pd.DataFrame, title: str) -> None:
    table(
        words.as_shown(frame),
        title,
        words.LABELS,
        decimals=dict.fromkeys(frame.columns, 0) | {"fill_rate": 1},
    )


workspace = start_page("Backtest", "Would the plan have held on your own sales?")
need_problem(workspace)
items, setup = workspace.items, workspace.setup
try:
    if items.history is None:
        raise InputError(
            "A backtest replays your sales. Add a sales history to your files on the Items page."
        )
    earliest, usual, latest = start_range(items.history)
except InputError as error:
    st.info(str(error))
    go_button("items", "Go to Items")
    st.stop()

job = workspace.jobs.get("backtest")
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    start = st.date_input(
        "Replay from",
        min_value=earliest,
        max_value=latest,
        help="The plan learns from the sales before this day, and then lives through the rest.",
        format="YYYY-MM-DD",
        width=160,
        **remembered(f"replay from {earliest} {latest}", usual),
    )
    current = job is not None and job.task.result is not None and job.task.is_for(items, setup, start)
    start_or_stop(
        job,
        "Run backtest",
        lambda: workspace.jobs.update(backtest=Job(Replaying(workspace.items, workspace.setup, start))),
        type="secondary" if current else "primary",
    )
    if job and current:
        csv_button(workspace, "Download results (CSV)", job.task.result.summary(), "backtest")

if job is None:
    st.markdown(
        "The backtest goes back to that day, and orders period by period as you would have, knowing only "
        "the past. It sets our plan beside the weeks-of-sales rule, *order everything up to so many weeks "
        "of recent sales*, which is allowed to pick its best settings in hindsight. "
        "It can take half a minute."
    )
    st.stop()
if job.running:
    task = job.task
    live(job, lambda: st.progress(task.step[0], f"{task.step[1]}…"), 0.5)
    st.stop()
job_error(job)
if (test := job.task.result) is None:
    if not job.error:
        st.info("The backtest was stopped before it had a result.")
    st.stop()
if not current:
    out_of_date("this backtest ran", "Run it again.")

st.subheader(words.verdict(test), anchor=False)
if others := words.against_others(test):
    st.markdown(others)
cards(test)
st.caption(plain(words.scope(test)))
assumptions_note(workspace, *test.findings, service=False)

over_time = test.over_time()
left, right = st.columns(2, gap="large")
with left:
    st.subheader("Stock", anchor=False)
    chart(stock_chart(over_time), "stock", "The value of the stock over time, for each way of ordering")
with right:
    st.subheader("Lost sales", anchor=False)
    chart(lost_sales_chart(over_time), "lost", "The value of the sales lost so far, for each way of ordering")

st.subheader("Costs in detail", anchor=False)
figures_table(test.summary(), "Costs in detail")
st.caption("  \n".join(f"**{POLICIES[name]}.** {each.about}" for name, each in test.outcomes.items()))
if len(worst := test.worst_items()):
    st.subheader("Where our plan lost most", anchor=False)
    figures_table(worst, "The items with the most lost sales")
