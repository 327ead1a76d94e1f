"""The inputs for the solver."""

from functools import partial

import streamlit as st

from cjrp.ui.widget_state import bound, tied
from cjrp.ui.workspace import Workspace

_LARGEST_SHOWN = 2**53 - 1  # Streamlit refuses more, and a saved seed may be one above


def solver_inputs(workspace: Workspace) -> None:
    values = workspace.values
    st.slider(
        "Population",
        4,
        max(400, values["population"]),
        help="How many plans are improved side by side. More is steadier and slower.",
        **bound(workspace, "population"),
    )
    st.slider(
        "Mutation (F)",
        0.0,
        2.0,
        step=0.05,
        help="How far a new plan jumps. Low settles quickly; high explores.",
        **bound(workspace, "mutation"),
    )
    st.slider(
        "Crossover (CR)",
        0.0,
        1.0,
        step=0.05,
        help="The share of items that change in each new plan.",
        **bound(workspace, "crossover"),
    )


def advanced_inputs(workspace: Workspace) -> None:
    with st.expander("Seed and stop rule"):
        shown = min(workspace.values["seed"], _LARGEST_SHOWN)
        seed = tied("seed", shown, partial(workspace.set, "seed"))
        st.number_input("Seed", 0, step=1, help="The same seed gives the same run.", **seed)
        st.number_input(
            "Stop after generations without gain", 1, 1_000_000, **bound(workspace, "stall_generations")
        )
        st.number_input("Generation limit", 1, 1_000_000, **bound(workspace, "max_generations"))
        st.number_input(
            "Time limit (seconds)", 1e-12, step=5.0, format="%g", **bound(workspace, "time_limit")
        )
        st.toggle(
            "As published",
            help="The paper's algorithm: its ranges ignore the budget, and there is no final local search.",
            **bound(workspace, "published"),
        )
