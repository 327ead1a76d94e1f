"""What-if: the worth of more budget, the cost of wrong inputs, and scenarios side by side."""

from functools import partial

import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.charts.whatif import budget_chart, sensitivity_chart, service_chart
from cjrp.model.errors import InputError
from cjrp.planning import service, words
from cjrp.planning.exploration import Exploration
from cjrp.planning.pace import Pace
from cjrp.planning.whatif import FACTORS, Scenario, try_scenario
from cjrp.ui.findings import show_findings
from cjrp.ui.guards import assumptions_note, need_plan, need_problem
from cjrp.ui.jobs import Job
from cjrp.ui.navigation import start_page
from cjrp.ui.typed import number_field
from cjrp.ui.widget_state import remembered
from cjrp.ui.widgets import chart, job_error, live, show_error, start_or_stop

MOST_PINNED = 3
SCENARIO_SECONDS = 2.0  # the page waits for a scenario

workspace = start_page("What-if", "What more budget would buy, and what happens if your figures are off.")
need_problem(workspace)
plan = need_plan(workspace)
setup = workspace.setup


def start() -> None:
    if earlier := workspace.jobs.get("what-if"):
        earlier.cancel()
    workspace.jobs["what-if"] = Job(
        Exploration(plan, workspace.items, setup.conditions, setup.stop.time_limit)
    )
    workspace.jobs["what-if"].wait(0.5)


if "what-if" not in workspace.jobs or workspace.jobs["what-if"].task.plan is not plan:
    start()
job: Job[Exploration] = workspace.jobs["what-if"]
task = job.task


def progress() -> None:
    st.progress(task.done, f"{task.doing}…")
    if task.curve:
        chart(budget_chart(task.curve), "budget", "The best yearly cost against the budget")


def service_section(target: str) -> None:
    points = task.service_table()
    st.subheader(service.service_sentence(points, task.conditions), anchor=False)
    if not points["safety_stock_value"].any():
        return
    titles = {"total_cost": "Best cost a year", "safety_stock_value": service.LABELS["safety_stock_value"]}
    for (name, title), column in zip(titles.items(), st.columns(2, gap="large"), strict=True):
        figure = service_chart(points, name, service.NAMES[target], title, getattr(task.conditions, target))
        with column:
            chart(figure, f"service {name}", f"{title} against the service target")


def scenario_card(scenario: Scenario) -> None:
    budget = "No budget limit" if scenario.budget is None else f"Budget {wording.amount(scenario.budget)}"
    changes = [
        f"{label} {getattr(scenario, name):+.0%}"
        for name, label in FACTORS.items()
        if getattr(scenario, name)
    ]
    st.caption(" · ".join([budget, *changes]))
    outcome = workspace.remember(
        f"scenario {scenario}", plan, lambda: try_scenario(plan, scenario, Pace(SCENARIO_SECONDS))
    )
    kept = f"Keeping today's plan: **{wording.amount(outcome.kept.total_cost)}**"
    if best := outcome.replanned:
        change = round(best.total_cost - plan.total_cost, 9)
        delta = wording.amount(change) if change else None
        st.metric("Best cost a year", wording.amount(best.total_cost), delta, delta_color="inverse")
        st.markdown(f"Order every {words.cycle_words(best)}  \n{kept}")
    else:
        st.markdown(f"**No plan** keeps the rules.  \n{kept}")
    st.markdown(
        f":red-badge[It breaks {words.rules(outcome.broken)}]"
        if outcome.broken
        else ":green-badge[It still fits]"
    )


if job.running:
    start_or_stop(job, "Solve again", start)
    live(job, progress)
    st.stop()
job_error(job)
if task.findings:
    show_findings(workspace, task.findings, "unfinished")
    start_or_stop(job, "Solve again", start, type="secondary")

if task.curve:
    st.subheader(task.curve.sentence(), anchor=False)
    assumptions_note(workspace)
    chart(budget_chart(task.curve), "budget", "The best yearly cost against the budget")
    if worst := max((point.gap or 0 for point in task.curve.plans if not point.proven_optimal), default=0):
        st.caption(f"Every point is within {wording.percent(worst, round_up=True)} of the best possible.")
elif task.no_curve:
    st.info(str(task.no_curve))
    assumptions_note(workspace)

if len(task.targets) > 1 and (target := service.target_of(task.conditions)):
    service_section(target)

if {row["input"] for row in task.rows} == set(FACTORS):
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
    budget = st.session_state.setdefault(key, plan.problem.budget)
    number_field(
        workspace,
        "Budget (B)",
        f"{key} field",
        budget,
        partial(st.session_state.__setitem__, key),
        placeholder="No limit",
    )
    changes = {
        name: st.slider(label, -30, 30, step=5, format="%+d%%", **remembered(f"off {name}", 0)) / 100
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
