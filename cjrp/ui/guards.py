"""What a page shows when it is opened before the steps that it needs."""

import streamlit as st

from cjrp import wording
from cjrp.files.samples import samples
from cjrp.model.errors import InputError
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.ui.navigation import go_button
from cjrp.ui.widgets import out_of_date, plain, show_error
from cjrp.ui.workspace import Workspace


def sample_cards(workspace: Workspace) -> None:
    every = samples()
    for sample, column in zip(every, st.columns(len(every), border=True), strict=True):
        column.button(sample.title, on_click=workspace.open_sample, args=(sample,), width="stretch")
        column.caption(sample.about, text_alignment="center")


def need_problem(workspace: Workspace) -> Problem:
    """The problem, or directions and the end of the page."""
    if workspace.pending:
        still = f" This page still uses {workspace.loaded.name}." if workspace.loaded else ""
        st.warning(plain(f"{workspace.pending.name} needs your attention on the Items page.{still}"))
    if workspace.loaded is None:
        st.info("Start with an item list: upload yours on the Items page, or try a sample.")
        go_button("items", "Go to Items")
        sample_cards(workspace)
        st.stop()
    try:
        if workspace.items.faults:
            raise InputError("Some cells of the list cannot be used. Correct them on the Items page.")
        problem = workspace.problem()
    except InputError as error:
        show_error(error)
        go_button("items", "Go to Items")
        st.stop()
    return problem


def need_plan(workspace: Workspace) -> Result:
    """The chosen plan if it is current, or directions and the end of the page."""
    need_problem(workspace)
    plan = workspace.current_plan
    if plan is None:
        if workspace.plan:
            out_of_date("the plan was made", "Run the solver again.")
        else:
            st.info("This page works from a plan. Run the solver first.")
        go_button("solve", "Go to Solve")
        st.stop()
    return plan


def assumptions_note(workspace: Workspace) -> None:
    """What the answer takes for granted, to stand beside it."""
    if workspace.values["assumed"]:
        st.caption("Some costs are typical values, not your own.")


def inputs_caption(workspace: Workspace, problem: Problem) -> str:
    several = len(problem.suppliers) > 1
    parts = [workspace.loaded.name if workspace.loaded else "", wording.count(problem.size, "item")]
    parts.append(
        f"{len(problem.suppliers)} suppliers"
        if several
        else f"{wording.amount(problem.major_costs[0])} an order"
    )
    parts.append("no budget limit" if problem.budget is None else f"budget {wording.amount(problem.budget)}")
    parts += [f"steps of {wording.days(problem.cycle_step)}"] if problem.cycle_step else []
    return plain(" · ".join(parts))
