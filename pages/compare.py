"""Compare: every solver on the same inputs."""

from functools import partial

import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.charts.convergence import solvers_chart, spread_chart
from cjrp.model.result import Result
from cjrp.planning import words
from cjrp.planning.comparison import Comparison
from cjrp.planning.schedule import schedule
from cjrp.solvers.table import SOLVERS
from cjrp.ui.downloads import csv_button, csv_style
from cjrp.ui.guards import assumptions_note, inputs_caption, need_problem
from cjrp.ui.jobs import Job
from cjrp.ui.navigation import link, start_page
from cjrp.ui.plan_view import present_habit
from cjrp.ui.tasks import Comparing, Seeds
from cjrp.ui.widget_state import bound, tied
from cjrp.ui.widgets import chart, job_error, live, load_plotly, out_of_date, start_or_stop, table

workspace = start_page(
    "Compare", "Four ways to solve the same list. DE and GA use the settings on the Solve page."
)
problem, setup = need_problem(workspace), workspace.setup
job = workspace.comparing
running = bool(job and job.running)


def is_current(task: Comparing | Seeds) -> bool:
    return workspace.is_current(task.problem) and (task.setup.settings, task.setup.stop) == (
        setup.settings,
        setup.stop,
    )


def start() -> None:
    workspace.comparing = Job(Comparing(problem, workspace.setup))
    workspace.comparing.wait(0.3)


def switch_variant(published: bool) -> None:
    workspace.set("published", published)
    if job:
        job.cancel()
        start()


def repeat() -> None:
    workspace.seeds = Job(Seeds(problem, setup, workspace.values["seeds"]))


def progress(task: Comparing) -> None:
    histories = dict(task.histories)
    name = SOLVERS[list(histories)[-1]].label if histories else "DE"
    st.progress(max(len(histories) - 1, 0) / len(SOLVERS), f"Running {name}…")
    chart(solvers_chart(histories, None), "overlay", "Each solver's best cost so far")


def card(comparison: Comparison, name: str, result: Result) -> None:
    colour = "green" if name in comparison.winners else "orange"
    with st.container(gap="xxsmall"):
        st.metric("Cost a year", f"{result.total_cost:,.2f}")
        st.markdown(f":{colour}-badge[{comparison.verdict(name)}]")
        best = result.first_best
        above = [("Above the cheapest", wording.amount(comparison.difference(name)))]
        for label, value in (
            *(above if len(comparison.winners) < len(comparison.results) else []),
            ("Evolution alone", comparison.evolved(name) or "–"),
            ("Best at evaluation", f"{best.evaluations:,} of {result.evaluations:,}" if best else "–"),
            ("Time to its best", words.seconds(best.seconds) if best else "–"),
            ("Time in all", words.seconds(result.seconds)),
            ("Cycle", words.cycle_words(result)),
            ("Budget used", wording.amount(result.budget_used)),
        ):
            with st.container(horizontal=True, horizontal_alignment="distribute"):
                st.markdown(f":gray[{label}]", width="content")
                st.markdown(value, width="content", text_alignment="right")
        st.caption(f"{words.proof(result)}. {words.ending(result, timed=False)}")
    st.space("stretch")
    with st.container(horizontal=True):
        chosen = workspace.plan is result
        label, icon = ("Your plan", ":material/check:") if chosen else ("Use this plan", None)
        st.button(
            label, key=f"use {name}", icon=icon, disabled=chosen, on_click=workspace.choose, args=(result,)
        )
        csv_button(workspace, "CSV", schedule(result), f"schedule_{name}", key=f"csv {name}")


with st.container(horizontal=True, vertical_alignment="center"):
    start_or_stop(job, "Run comparison", start)
    st.toggle(
        "As published",
        help="DE and GA as in the paper: their ranges ignore the budget, and there is no final local search.",
        **tied("published", workspace.values["published"], switch_variant),
    )
    st.caption(f"{inputs_caption(workspace, problem)} · {words.de_settings(setup.settings)}")

if job and running:
    live(job, partial(progress, job.task))
    st.stop()
comparison = job.task.comparison if job and is_current(job.task) else None
if comparison is None:
    if job and is_current(job.task):
        job_error(job)
    elif job:
        out_of_date("the last comparison", "Run it again.")
else:
    habit = present_habit(workspace)
    headline = workspace.remember("comparison", (comparison, habit), partial(comparison.headline, habit))
    st.subheader(headline, anchor=False)
    if insight := comparison.insight():
        st.markdown(insight)
    assumptions_note(workspace)

for (name, solver), column in zip(SOLVERS.items(), st.columns(len(SOLVERS)), strict=True):
    with column, st.container(border=True, height="stretch"):
        st.markdown(f':color[●]{{foreground="{solver.colour}"}} **{solver.label}** :gray[{solver.title}]')
        if comparison is None:
            st.caption(solver.about)
        elif name in comparison.absent:
            st.caption(comparison.absent[name])
        else:
            card(comparison, name, comparison.results[name])
if comparison is None:
    load_plotly()
    st.stop()

with st.container(horizontal=True, vertical_alignment="center"):
    csv_style(workspace)
    if any(workspace.plan is result for result in comparison.results.values()):
        link("solve", "See your plan in full")

st.subheader("How each got there", anchor=False)
lower_bound = comparison.cheapest.lower_bound
histories = {name: result.history for name, result in comparison.results.items()}
chart(solvers_chart(histories, lower_bound), "overlay", "Each solver's best cost against the plans it tried")

if len(problem.suppliers) > 1:
    st.subheader("By supplier", anchor=False)
    table(comparison.supplier_table(), "Each solver's cycle and cost by supplier")

st.subheader("Schedules side by side", anchor=False)
schedules = workspace.remember("schedules", comparison, comparison.schedules)
if differing := int(schedules["differs"].sum()):
    st.caption(
        f"The multiples differ for {wording.count(differing, 'item')}: they are marked and come first."
    )
    schedules = schedules.sort_values("differs", ascending=False, kind="stable")
else:
    st.caption("The solvers agree on every item's multiple.")
    schedules = schedules.drop(columns="differs")
table(schedules, "The solvers' schedules")

st.subheader("How much is luck?", anchor=False)
st.caption("DE and GA draw random numbers. Repeat them with other seeds to see the spread.")
seeds = workspace.seeds if workspace.seeds and is_current(workspace.seeds.task) else None
with st.container(horizontal=True, vertical_alignment="bottom"):
    st.number_input("Seeds", 2, 100, width=160, **bound(workspace, "seeds"))
    start_or_stop(workspace.seeds, "Repeat DE and GA", repeat, type="secondary")
job_error(seeds)
if seeds and seeds.running:
    task = seeds.task
    live(
        seeds,
        lambda: st.progress(len(task.rows) / (2 * task.count), f"{len(task.rows)} of {2 * task.count} runs"),
    )
elif seeds and seeds.task.rows:
    chart(
        spread_chart(pd.DataFrame(seeds.task.rows), lower_bound),
        "spread",
        "The cost that each seed ends with",
    )
