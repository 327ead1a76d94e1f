"""Solve: run DE, watch it converge, and read the plan."""

import math
from functools import partial

import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.charts.convergence import Trace, runs_chart
from cjrp.planning import words
from cjrp.planning.comparison import LABELS, search_figures
from cjrp.ui import plan_view
from cjrp.ui.guards import inputs_caption, need_problem
from cjrp.ui.jobs import Job
from cjrp.ui.navigation import link, start_page
from cjrp.ui.settings import advanced_inputs, solver_inputs
from cjrp.ui.tasks import Run
from cjrp.ui.widgets import chart, job_error, live, load_plotly, out_of_date, start_or_stop, table

workspace = start_page(
    "Solve", "Differential evolution (DE) breeds many plans at once and keeps the cheaper ones."
)
problem = need_problem(workspace)
job = workspace.solving
plan = workspace.current_plan
checking = workspace.proof if workspace.proof and workspace.proof.running else None
runs = [run for run in workspace.runs if workspace.is_current(run.problem)]


def convergence(shown: list[Run]) -> None:
    proof = workspace.proof_of(shown[-1].problem)
    lower_bound = proof.best.lower_bound if proof and proof.best else None
    figure = runs_chart([Trace(run.label, list(run.history)) for run in shown], lower_bound)
    chart(figure, "convergence", "The best and the mean cost in each generation")


def progress(job: Job[Run]) -> None:
    run, stop = job.task, job.task.setup.stop
    share, text = 0.0, "Starting…"
    if run.history:
        point = run.history[-1]
        share = min(max(point.step / stop.max_generations, job.seconds / stop.time_limit), 1.0)
        best = (
            "no plan fits yet"
            if math.isnan(point.best_cost)
            else f"best so far {wording.amount(point.best_cost)} a year"
        )
        text = f"{'Local search' if point.local_search else f'Generation {point.step:,}'}: {best}"
    st.subheader(text, anchor=False)
    st.progress(share, "Stop at any time: the best plan so far is kept.")
    convergence([*runs, run])


def runs_table() -> None:
    rows = [
        {
            "Run": run.number,
            "Settings": words.de_settings(run.setup.settings),
            "Generations": run.history[-1].step,
            **search_figures(run.result),
            "total_cost": run.result.total_cost,
        }
        for run in runs
        if run.result
    ]
    order = ["Run", "Settings", "Generations", "cost_before_local_search", "total_cost"]
    frame = pd.DataFrame(rows)[[*order, "evaluations_to_best", "seconds_to_best"]]
    st.subheader("Runs", anchor=False)
    st.caption(
        "The local search mends most runs. The sliders change what the evolution reaches alone, and how soon."
    )
    labels = LABELS | {"total_cost": "After the local search"}
    table(
        frame,
        "Each run's settings and figures",
        labels,
        decimals={"cost_before_local_search": 2, "seconds_to_best": 3},
    )


controls, outcome = st.columns([1, 3], gap="large")

with controls:
    with st.container(border=True):
        solver_inputs(workspace)
        start_or_stop(job, "Run", workspace.start_run, width="stretch")
    advanced_inputs(workspace)
    st.caption(inputs_caption(workspace, problem))

with outcome:
    if job and not job.error:
        live(job, partial(progress, job))
        st.stop()
    job_error(job if job and workspace.is_current(job.task.problem) else None)
    if plan is None:
        if workspace.notice:
            st.warning(workspace.notice, title="Out of date", icon=":material/history:")
        elif workspace.plan:
            was = (
                f"every {words.cycle_words(workspace.plan)}, "
                f"{wording.amount(workspace.plan.total_cost)} a year"
            )
            out_of_date(f"the last plan ({was})", "Press **Run** for a new one.")
        with st.container(
            border=True, height=300, horizontal_alignment="center", vertical_alignment="center"
        ):
            st.subheader("Press Run to find a plan", anchor=False, text_alignment="center")
            st.caption(
                "The cost falls here as DE works. The sliders are fine as they are.", text_alignment="center"
            )
        load_plotly()
        st.stop()
    plan_view.answer(workspace, plan)
    if runs:
        convergence(runs)
    plan_view.downloads(workspace, plan, bool(checking))
    if not runs:
        plan_view.figures(workspace, plan, per_row=2)

if runs:
    plan_view.figures(workspace, plan)
plan_view.whole_cycle_offers(workspace, plan)
if len(runs) > 1:
    runs_table()
plan_view.schedule_tables(workspace, plan)
plan_view.pattern(plan)
if len(runs) == 1:  # until there is a run to set beside it, the schedule matters more
    runs_table()

with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown("**Next**", width="content")
    link("compare", "Compare with the other solvers")
    link("calendar", "Turn the plan into dated orders")
    if workspace.items.history is not None:
        link("backtest", "Try it on your past sales")
    link("what_if", "See what more budget would buy")

if checking:
    live(checking, lambda: None)  # shows the proof and the offers when they are ready
