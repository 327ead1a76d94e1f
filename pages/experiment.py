"""Experiment: the paper's random problems, with every solver measured against the proven optimum."""

import streamlit as st

from cjrp.charts.experiment import optima_chart
from cjrp.planning.experiment import CELLS, PER_CELL, VARIANTS, summarise
from cjrp.solvers.table import SOLVERS
from cjrp.ui.downloads import csv_button
from cjrp.ui.jobs import Job
from cjrp.ui.navigation import start_page
from cjrp.ui.tasks import Experiment
from cjrp.ui.widget_state import bound
from cjrp.ui.widgets import chart, job_error, live, start_or_stop, table

CELL = {"items": "Items", "major_cost": "S", "problems": "Problems"}
LABELS = {name: SOLVERS[name].label for name in ("crand", "ga", "de")}
PAPER = {f"{name}_best": f"{label} best" for name, label in LABELS.items()} | {
    f"crand_over_{name}_{figure}": f"C-RAND over {LABELS[name]}, {figure}"
    for name in ("ga", "de")
    for figure in ("max", "mean")
}
OPTIMA = (
    {f"{name}_optimal": f"{label} optimal" for name, label in LABELS.items()}
    | {f"{name}_optimal_before_local_search": f"{LABELS[name]} before local search" for name in ("ga", "de")}
    | {f"{name}_worst": f"{label} worst excess" for name, label in LABELS.items()}
)

workspace = start_page("Experiment", "How often does each solver find the very best plan?")
job = workspace.experiment

st.markdown(
    f"The paper tests its solvers on {CELLS * PER_CELL:,} made-up problems: "
    "10, 20, 30 or 50 items, a cost per order of 5, 10, 15 or 20, "
    f"and {PER_CELL} problems for each of these {CELLS} cells. "
    "This page draws them the same way, and also proves each one's optimum. It does not use your list."
)
with st.container(horizontal=True, vertical_alignment="bottom"):
    per_cell = st.number_input(
        "Problems in each cell", 1, PER_CELL, width=200, **bound(workspace, "per_cell")
    )
    start_or_stop(
        job,
        "Run experiment",
        lambda: setattr(workspace, "experiment", Job(Experiment(workspace.values["per_cell"]))),
        "Cancel",
    )
    st.caption(f"{per_cell * CELLS:,} problems. All {CELLS * PER_CELL:,} take a minute or two.")
if job is None:
    st.stop()

task = job.task
if job.running:
    live(
        job,
        lambda: st.progress(
            len(task.trials) / task.total, f"{len(task.trials):,} of {task.total:,} problems"
        ),
        0.5,
    )
    st.stop()
job_error(job)
if len(task.trials) < task.total:
    st.info(f"Cancelled after {len(task.trials):,} of {task.total:,} problems.")
if not task.trials:
    st.stop()

results = summarise(task.trials)
published, improved = (row for _, row in results[results["items"] == "all"].iterrows())
st.subheader(
    f"DE finds the optimum on {improved['de_optimal']:.1f}% of {len(task.trials):,} problems; "
    f"as published, on {published['de_optimal']:.1f}%.",
    anchor=False,
)
chart(optima_chart(results), "optima", "The share of problems on which each solver finds the optimum")

with st.container(horizontal=True, vertical_alignment="bottom"):
    variant = st.segmented_control(
        "DE and GA", VARIANTS, default=VARIANTS[0], required=True, format_func="As {}".format
    )
    csv_button(workspace, "Download results (CSV)", results, "experiment")
rows = results[results["variant"] == variant]
for title, note, labels in (
    (
        "The paper's Table 3",
        "How often each solver is the best of the three, and by how much C-RAND is ahead.",
        PAPER,
    ),
    ("Against the proven optimum", "How often each solver finds it, and its largest excess cost.", OPTIMA),
):
    st.subheader(title, anchor=False)
    st.caption(f"{note} All in percent.")
    small = {name: 4 if "_over_" in name or "_worst" in name else 1 for name in labels}
    table(rows[[*CELL, *labels]], title, CELL | labels, rows=CELLS + 1, decimals=small)
