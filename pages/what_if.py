"""What-if: the worth of more budget, the cost of wrong inputs, and scenarios side by side."""

import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.charts.whatif import budget_chart, sensitivity_chart
from cjrp.model.errors import InputError
from cjrp.planning import words
from cjrp.planning.whatif import FACTORS, Scenario, try_scenario
from cjrp.ui.guards import need_plan
from cjrp.ui.jobs import Job
from cjrp.ui.navigation import start_page
from cjrp.ui.tasks import WhatIf
from cjrp.ui.widgets import chart, job_error, live, show_error

MOST_PINNED = 3

workspace = start_page("What-if", "What more budget would buy, and what happens if your figures are off.")
plan = need_plan(workspace)
if workspace.whatif is None or workspace.whatif.task.plan is not plan:
    if workspace.whatif:
        workspace.whatif.cancel()
    workspace.whatif = Job(WhatIf(plan))
    workspace.whatif.wait(0.5)
job, task = workspace.whatif, workspace.whatif.task


def progress() -> None:
    st.progress(task.done, "Solving at other budgets…" if task.done < 0.5 else "Solving with other inputs…")
    if task.curve:
        chart(budget_chart(task.curve), "budget", "The best yearly cost against the budget")


def scenario_card(scenario: Scenario) -> None:
    budget = "No budget limit" if scenario.budget is None else f"Budget {wording.amount(scenario.budget)}"
    changes = [
        f"{label} {getattr(scenario, name):+.0%}"
        for name, label in FACTORS.items()
        if getattr(scenario, name)
    ]
    st.caption(" · ".join([budget, *changes]))
    outcome = workspace.remember(f"scenario {scenario}", plan, lambda: try_scenario(plan, scenario))
    kept = f"Keeping today's plan: **{wording.amount(outcome.kept.total_cost)}**"
    if best := outcome.replanned:
        change = round(best.total_cost - plan.total_cost, 9)
        delta = wording.amount(change) if change else None
        st.metric("Best cost a year", wording.amount(best.total_cost), delta, delta_color="inverse")
        st.markdown(f"Order every {words.cycle_words(best)}  \n{kept}")
    else:
        st.markdown(f"**No plan** keeps the rules.  \n{kept}")
    st.markdown(
        f":red-badge[It breaks the {', '.join(outcome.broken)}]"
        if outcome.broken
        else ":green-badge[It still fits]"
    )


if job.running:
    live(job, progress)
    st.stop()
job_error(job)

if task.curve:
    st.subheader(task.curve.sentence(), anchor=False)
    chart(budget_chart(task.curve), "budget", "The best yearly cost against the budget")
    if worst := max((point.gap or 0 for point in task.curve.plans if not point.proven_optimal), default=0):
        st.caption(f"Every point is within {wording.percent(worst, round_up=True)} of the best possible.")
elif task.no_curve:
    st.info(task.no_curve)

if task.rows:
    st.subheader("If your figures are off", anchor=False)
    st.caption("Keeping today's plan means the same cycle and multiples, with quantities that follow demand.")
    rows = pd.DataFrame(task.rows)
    for (name, label), column in zip(FACTORS.items(), st.columns(len(FACTORS), gap="medium"), strict=True):
        with column:
            own = rows[rows["input"] == name]
            chart(sensitivity_chart(own, label), name, f"Yearly cost when {label} is off by up to 30%")
            st.caption(words.sensitivity(own))

st.subheader("Scenarios", anchor=False)
with st.container(border=True), st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    key = f"scenario budget {plan.problem.budget}"
    st.session_state.setdefault(key, plan.problem.budget)
    budget = st.number_input("Budget (B)", value=None, format="%g", step=1.0, placeholder="No limit", key=key)
    changes = {
        name: st.slider(label, -30, 30, 0, 5, "%+d%%", key=f"off {name}", persist_state="session") / 100
        for name, label in FACTORS.items()
    }
    full = len(workspace.scenarios) >= MOST_PINNED
    pinned = st.button(
        "Pin scenario", icon=":material/push_pin:", disabled=full, help="Remove one first." if full else None
    )
if pinned and (scenario := Scenario(budget, **changes)) not in workspace.scenarios:
    try:
        scenario.applied_to(plan.problem)
        workspace.scenarios.append(scenario)
        st.rerun()
    except InputError as error:
        show_error(error)

today, *columns = st.columns(MOST_PINNED + 1)
with today, st.container(border=True, height="stretch"):
    st.markdown("**Today**")
    scenario_card(Scenario(plan.problem.budget))
for number, (scenario, column) in enumerate(zip(workspace.scenarios, columns, strict=False), 1):
    with column, st.container(border=True, height="stretch"):
        st.markdown(f"**Scenario {number}**")
        scenario_card(scenario)
        st.button(
            "Remove",
            key=f"remove {scenario}",
            type="tertiary",
            on_click=workspace.scenarios.remove,
            args=(scenario,),
        )
