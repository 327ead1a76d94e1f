"""A plan on the screen: the answer, the offers, the figures, the schedule and the downloads."""

from functools import partial

import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.charts.schedule import PATTERN_ROWS, multiples_chart, pattern_chart
from cjrp.files.saved.plan_workbook import plan_workbook
from cjrp.files.writing.workbook import XLSX_TYPE
from cjrp.model.result import Result, is_cheaper
from cjrp.orders.cap_findings import plan_cap_findings
from cjrp.planning import discounts, words
from cjrp.planning.baselines import Habit, baseline, cost_alone, habit_of
from cjrp.planning.limits import binds, budget_needed
from cjrp.planning.problem import replayed_cost
from cjrp.planning.schedule import by_supplier, fractional_days, schedule
from cjrp.planning.targets import target_for
from cjrp.ui.downloads import csv_button, csv_style, download_button
from cjrp.ui.guards import assumptions_note
from cjrp.ui.tasks import WHOLE_STEPS
from cjrp.ui.widgets import chart, plain, table
from cjrp.ui.workspace import Workspace

Card = tuple[str, str, str]  # a label, a figure and a note
_MOST_COLUMNS = 12  # that fit a laptop's screen
_COST_PARTS = ["orders_per_year", "ordering_cost", "holding_cost", "discounts_missed"]
_MONEY = dict.fromkeys(
    ("unit_cost", "price_paid", "break_price", "discounts_missed", "discount", "extra_cost"), 2
)


def _schedule(workspace: Workspace, plan: Result) -> pd.DataFrame:
    return workspace.remember("schedule", plan, lambda: schedule(plan))


def present_habit(workspace: Workspace) -> Habit | None:
    items, setup = workspace.items, workspace.setup
    return workspace.remember("habit", (items, setup.order_every), lambda: habit_of(items, setup))


def proof_badge(plan: Result) -> str:
    if plan.proven_optimal:
        return f":green-badge[:material/verified: {words.proof(plan)}]"
    return f":orange-badge[{words.proof(plan)}]"


def answer(workspace: Workspace, plan: Result) -> None:
    habit = present_habit(workspace)
    st.subheader(
        workspace.remember("headline", (plan, habit), lambda: words.headline(plan, habit)), anchor=False
    )
    assumptions_note(workspace, *plan_cap_findings(plan))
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


def _cost_card(plan: Result, replayed: float | None) -> Card:
    parts = {"ordering": plan.ordering_cost, "holding": plan.holding_cost}
    parts |= {"discounts missed": plan.discounts_missed} if plan.discounts_missed else {}
    split = " + ".join(f"{wording.amount(cost)} {name}" for name, cost in parts.items())
    split += f". Replayed on your own sales: **{wording.amount(replayed)}**" if replayed else ""
    return "Cost a year", wording.amount(plan.total_cost), split


def _saving_card(plan: Result, habit: Habit | None) -> Card:
    other, alone = baseline(plan, habit), wording.amount(cost_alone(plan.problem))
    if other is None:
        return "Each item alone", alone, "What a year would cost without joint orders"
    way = "Today's way" if habit else "Every item every time"
    note = f"{way} costs {wording.amount(other.cost)}; each item alone, {alone}"
    return "Saving a year", wording.amount(round(other.cost - plan.total_cost, 6)), note


def _limit_cards(plan: Result) -> list[Card]:
    cards = (
        [("Budget used", wording.amount(plan.budget_used), "No limit")] if plan.problem.budget is None else []
    )
    for limit in plan.limits:
        binding = binds(plan, limit)
        note = f"of {wording.amount(limit.capacity)}: {'it **binds**' if binding else 'it does not bind'}"
        if binding and limit.name == "budget" and (needed := budget_needed(plan.problem)):
            note += f". Without it, the list would need {wording.amount(needed)}"
        cards.append((f"{limit.name.capitalize()} used", wording.amount(limit.used), note))
    return cards


def _cards(plan: Result, habit: Habit | None, replayed: float | None) -> list[Card]:
    rhythm = f"{(1 / plan.cycles).sum():,.1f} orders a year"
    rhythm += f". {plain(why)}" if (why := words.cycle_notes(plan)) else ""
    cards = [
        _cost_card(plan, replayed),
        ("Cycle (T)", words.cycle_words(plan), rhythm),
        _saving_card(plan, habit),
    ]
    cards += _limit_cards(plan)
    if plan.problem.curves.has_safety_stock:
        note = f"Tied up beside the budget. Holding it costs {wording.amount(plan.safety_stock_cost)} a year"
        cards.append(("Safety stock", wording.amount(plan.safety_stock_value), note))
    if plan.problem.curves.has_breaks:
        cards.append(
            ("Purchases a year", wording.amount(plan.purchase_cost), "At the prices that this plan pays")
        )
    return cards


def figures(workspace: Workspace, plan: Result, per_row: int = 4) -> None:
    habit = present_habit(workspace)
    replayed = partial(replayed_cost, workspace.items, workspace.setup.conditions, plan)
    cards = workspace.remember("cards", (plan, habit), lambda: _cards(plan, habit, replayed()))
    per_row = 3 if len(cards) in (5, 6) else per_row
    for start in range(0, len(cards), per_row):
        row = cards[start : start + per_row]
        for (label, value, note), column in zip(row, st.columns(len(row), border=True), strict=True):
            with column, st.container(gap=None):
                st.metric(label, value)
                st.caption(note)


def _could_be_rounder(plan: Result) -> bool:
    return bool((plan.cycle_days % 7).any()) if plan.problem.step_days else fractional_days(plan)


def whole_cycle_offers(workspace: Workspace, plan: Result) -> None:
    proof = workspace.proof_of(plan.problem)
    if not (proof and proof.whole and _could_be_rounder(plan)):
        return
    if target_for(
        workspace.items, workspace.setup.conditions
    ):  # its safety stock would have to be calibrated again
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
        table(by_supplier(plan), "Cycle and cost by supplier", decimals=_MONEY)
    st.subheader("Schedule", anchor=False)
    note = "A multiple of 3 means every third order. The orders' shared cost is spread over their lines."
    if held := int(plan.at_minimum.sum()):
        note += f" The last column marks the {wording.count(held, 'item')} at the minimum quantity."
    shown = _schedule(workspace, plan)
    if len(shown.columns) > _MOST_COLUMNS:
        shown = shown.drop(columns=_COST_PARTS, errors="ignore")
        note += " The download also splits each item's cost."
    st.caption(note)
    labels = wording.COLUMN_LABELS | {"unit_cost": discounts.LABELS["price_paid"]}
    table(shown, "The schedule, one row an item", labels, decimals=_MONEY)
    passed = workspace.remember("discounts", plan, lambda: discounts.discounts_not_taken(plan))
    if len(passed):
        st.subheader("Discounts not taken", anchor=False)
        st.caption("For each item that could pay less, the price break that comes closest to paying off.")
        table(
            passed,
            "The price breaks that the plan passes over",
            wording.COLUMN_LABELS | discounts.LABELS,
            decimals=_MONEY,
        )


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
