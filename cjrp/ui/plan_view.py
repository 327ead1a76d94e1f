"""A plan on the screen: the answer, the offers, the figures, the schedule and the downloads."""

import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.charts.schedule import PATTERN_ROWS, multiples_chart, pattern_chart
from cjrp.files.writing.plan_workbook import plan_workbook
from cjrp.files.writing.workbook import XLSX_TYPE
from cjrp.model.result import Result, is_cheaper
from cjrp.planning import words
from cjrp.planning.limits import binds
from cjrp.planning.schedule import by_supplier, cost_alone, fractional_days, schedule
from cjrp.ui.downloads import csv_button, csv_style, download_button
from cjrp.ui.tasks import WHOLE_STEPS
from cjrp.ui.widgets import chart, table
from cjrp.ui.workspace import Workspace


def _schedule(workspace: Workspace, plan: Result) -> pd.DataFrame:
    return workspace.remember("schedule", plan, lambda: schedule(plan))


def proof_badge(plan: Result) -> str:
    if plan.proven_optimal:
        return f":green-badge[:material/verified: {words.proof(plan)}]"
    return f":orange-badge[{words.proof(plan)}]"


def answer(workspace: Workspace, plan: Result) -> None:
    st.subheader(workspace.remember("headline", plan, lambda: words.headline(plan)), anchor=False)
    bounded, proof = workspace.bounded(plan), workspace.proof_of(plan.problem)
    checking = not bounded.proven_optimal and workspace.proof and workspace.proof.running
    badge = proof_badge(bounded) if bounded.gap is not None or not checking else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"{badge} :gray[{words.ending(plan)}{' Checking for a cheaper plan…' if checking else ''}]",
            width="content",
        )
        best = proof.best if proof else None
        if best and is_cheaper(best, plan):
            saving = wording.amount(plan.total_cost - best.total_cost)
            st.button(
                f"Take the cheaper plan (saves {saving} a year)", on_click=workspace.choose, args=(best,)
            )


def workbook_button(workspace: Workspace, plan: Result, disabled: bool = False) -> None:
    items, setup, comparison = workspace.items, workspace.setup, workspace.comparison_of(plan.problem)
    download_button(
        "Plan workbook",
        lambda: plan_workbook(items, setup, workspace.bounded(plan), comparison),
        file_name="plan.xlsx",
        mime=XLSX_TYPE,
        icon=":material/save:",
        disabled=disabled,
        help="An Excel report to forward. Upload it again to pick up where you left off.",
    )


def downloads(workspace: Workspace, plan: Result, checking: bool) -> None:
    """The workbook holds the proof, so it waits while that is being worked on."""
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button(
            workspace, "Download schedule (CSV)", _schedule(workspace, plan), "schedule", type="primary"
        )
        workbook_button(workspace, plan, disabled=checking)
        csv_style(workspace)


def figures(workspace: Workspace, plan: Result, per_row: int = 4) -> None:
    alone = workspace.remember("alone", plan.problem, lambda: cost_alone(plan.problem))
    split = f"{wording.amount(plan.ordering_cost)} ordering + {wording.amount(plan.holding_cost)} holding"
    cards = [
        ("Cost a year", wording.amount(plan.total_cost), split),
        ("Cycle (T)", words.cycle_words(plan), f"{(1 / plan.cycles).sum():,.1f} orders a year"),
        (
            "Saving a year",
            wording.amount(round(alone - plan.total_cost, 9)),
            f"Each item alone costs {wording.amount(alone)}",
        ),
    ]
    if plan.problem.budget is None:
        cards.append(("Budget used", wording.amount(plan.budget_used), "No limit"))
    for limit in plan.limits:
        state = "it **binds**" if binds(plan, limit) else "it does not bind"
        cards.append(
            (
                f"{limit.name.capitalize()} used",
                wording.amount(limit.used),
                f"of {wording.amount(limit.capacity)}: {state}",
            )
        )
    per_row = per_row if len(cards) <= 4 else 3
    for start in range(0, len(cards), per_row):
        for (label, value, note), column in zip(
            cards[start:], st.columns(per_row, border=True), strict=False
        ):
            with column, st.container(gap=None):
                st.metric(label, value)
                st.caption(note)


def whole_cycle_offers(workspace: Workspace, plan: Result) -> None:
    proof = workspace.proof_of(plan.problem)
    if not (proof and proof.whole and fractional_days(plan)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Prefer a round cycle?", width="content")
        for step, whole in proof.whole.items():
            extra = whole.total_cost - plan.total_cost
            price = f"{wording.amount(abs(extra))} {'more' if extra >= 0 else 'less'} a year"
            label = f"Whole {WHOLE_STEPS[step]}: every {words.cycle_words(whole)}, {price}"
            st.button(label, on_click=workspace.choose_whole, args=(whole,))


def schedule_tables(workspace: Workspace, plan: Result) -> None:
    if len(plan.cycles) > 1:
        st.subheader("By supplier", anchor=False)
        table(by_supplier(plan), "Cycle and cost by supplier")
    st.subheader("Schedule", anchor=False)
    note = "A multiple of 3 means every third order. The orders' shared cost is spread over their lines."
    if held := int(plan.at_minimum.sum()):
        note += f" The last column marks the {wording.count(held, 'item')} at the minimum quantity."
    st.caption(note)
    table(_schedule(workspace, plan), "The schedule, one row an item")


def pattern(plan: Result) -> None:
    st.subheader("Which items are in which order", anchor=False)
    suppliers, supplier = plan.problem.suppliers, 0
    if len(suppliers) > 1:
        supplier = suppliers.index(st.selectbox("Supplier", suppliers, width=320))
    size = len(plan.problem.terms.members[supplier])
    figure, alt = pattern_chart(plan, supplier), "The items in each of the first orders"
    if size <= PATTERN_ROWS:
        chart(figure, "pattern", alt)
        return
    left, right = st.columns([3, 2], gap="large")
    with left:
        st.caption(f"{PATTERN_ROWS} of the {size:,} items, from the most frequent to the rarest.")
        chart(figure, "pattern", alt)
    with right:
        st.caption(f"All {size:,} items, by their multiple.")
        chart(
            multiples_chart(plan, supplier, figure.layout.height),
            "multiples",
            "The number of items with each multiple",
        )
