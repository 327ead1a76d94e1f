"""What a page shows when it is opened before the steps that it needs."""

from textwrap import shorten

import streamlit as st

from cjrp import wording
from cjrp.model.errors import InputError
from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.planning.problem import service_notes
from cjrp.ui.items.questions import assumed_costs
from cjrp.ui.items.uploading import sample_cards
from cjrp.ui.navigation import go_button, link
from cjrp.ui.widgets import advice, job_error, live, out_of_date, plain, show_error, start_or_stop
from cjrp.ui.workspace import Workspace

_MOST_WARNINGS = 2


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


def need_plan(workspace: Workspace) -> Result:
    """The chosen plan if it is current, or a button that finds one and the end of the page.

    Call `need_problem` first.
    """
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


def assumptions_note(workspace: Workspace, service: bool = True) -> None:
    """What the answer takes for granted, to stand beside it. A backtest has its own `service` target."""
    items, lines = workspace.items, []
    if costs := assumed_costs(workspace):
        lines.append(f":orange[**Assumed:**] {costs}. Type your own on the Items page.")
    lines += _about_service(workspace) if service else []
    for warning in items.notes[:_MOST_WARNINGS]:
        lines.append(f":orange[**Note:**] {advice(shorten(warning, 300, placeholder='…'))}")
    if more := items.notes[_MOST_WARNINGS:]:
        lines[-1] += f" The Items page has {wording.count(len(more), 'more remark')}."
    if lines:
        st.caption("  \n".join(lines))


def _about_service(workspace: Workspace) -> list[str]:
    items, conditions = workspace.items, workspace.setup.conditions
    if items.history is not None and conditions.fill_rate is None and conditions.service_level is None:
        return ["This takes demand to be steady. For safety stock, set a service target on the Items page."]
    return [plain(note) for note in service_notes(items, conditions)]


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
