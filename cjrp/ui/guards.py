"""What a page shows when it is opened before the steps that it needs."""

from contextlib import suppress

import streamlit as st

from cjrp import wording
from cjrp.findings import Finding, Level
from cjrp.model.errors import InputError, NoPlanFoundError
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.planning.plan_findings import plan_findings
from cjrp.planning.targets import has_any_target
from cjrp.ui.findings import show_findings
from cjrp.ui.items.uploading import sample_cards
from cjrp.ui.navigation import go_button, link
from cjrp.ui.widgets import job_error, live, out_of_date, plain, show_error, start_or_stop
from cjrp.ui.workspace import Workspace


def need_problem(workspace: Workspace) -> Problem:
    """The problem, or directions and the end of the page."""
    if workspace.pending:
        still = f" This page still uses {workspace.loaded.name}." if workspace.loaded else ""
        st.warning(plain(f"Your upload needs an answer on the Items page.{still}"))
        link("items", "Answer it now")
    if workspace.loaded is None:
        st.info(
            "Start with an item list or a sales history: upload yours on the Items page, or try a sample."
        )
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


def need_plan(workspace: Workspace, at_once: bool = False) -> Result:
    """The chosen plan if it is current, or a button that finds one and the end of the page.

    Call `need_problem` first. With `at_once`, the exact solver makes a plan without being asked.
    """
    if at_once and workspace.current_plan is None and not (workspace.solving and workspace.solving.running):
        with st.spinner("Finding the plan…"), suppress(InputError, NoPlanFoundError):  # DE may yet find one
            workspace.plan_exactly()
    plan = workspace.current_plan
    if plan is None:
        _offer_to_plan(workspace)
        st.stop()
    return plan


def _offer_to_plan(workspace: Workspace) -> None:
    job = workspace.solving
    if job and not job.error:
        live(job, lambda: st.info("DE is finding the plan…", icon="spinner"))
        return
    job_error(job if job and workspace.is_current(job.task.problem) else None)
    if workspace.plan:
        out_of_date("the plan was made", "Plan again to go on.")
    else:
        st.info("This page works from a plan, and there is none yet.")
    with st.container(horizontal=True, vertical_alignment="center"):
        start_or_stop(None, "Plan again" if workspace.plan else "Find the plan", workspace.start_run)
        link("solve", "Go to Solve to watch it")


def findings_of(workspace: Workspace, service: bool = True) -> list[Finding]:
    """All that there is to say beside the plan. A backtest has its own `service` target."""
    items, setup = workspace.items, workspace.setup
    found = plan_findings(items, setup, service)
    if service and items.history is not None and not has_any_target(items, setup.conditions):
        text = "This takes demand to be steady. For safety stock, set a service target on the Items page."
        found.append(Finding(Level.ASSUMPTION, "steady_demand", text))
    return found


def assumptions_note(workspace: Workspace, *more: Finding, service: bool = True) -> None:
    """The doubts and assumptions, to stand beside an answer. The Items page has the rest."""
    show_findings(workspace, [*findings_of(workspace, service), *more], "answer", fold=False)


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
