"""The inputs for costs, rules and the solver."""

import pandas as pd
import streamlit as st

from cjrp.items.item_list import ItemList
from cjrp.ui.widgets import bound
from cjrp.ui.workspace import Workspace


def _amount(workspace: Workspace, name: str, label: str, placeholder: str, hint: str | None = None) -> None:
    st.number_input(
        label,
        value=None,
        format="%g",
        step=1.0,
        placeholder=placeholder,
        help=hint,
        **bound(workspace, name, float),
    )


def cost_inputs(workspace: Workspace) -> None:
    _amount(workspace, "major_cost", "Cost per order (S)", "For example 200")
    st.caption("What one order costs, whatever is in it: freight, receiving, paperwork.")
    _amount(workspace, "budget", "Budget (B)", "No limit")
    st.caption("The most that one order of every item may be worth. It is **not** a yearly budget.")


def rule_inputs(workspace: Workspace, items: ItemList) -> None:
    """Folded away until the list or the planner asks for a rule."""
    measures = [name for name in ("volume", "weight") if name in items.frame]
    # A lone supplier's own cost per order overrides S too, so it must be in sight.
    several = len(items.supplier_costs) > 1 or {"supplier", "major_cost"} <= set(items.frame)
    asked = bool(measures or several or workspace.values["cycle_step"])
    with st.expander("Ordering rules", expanded=asked):
        st.number_input(
            "Cycle step (days)",
            value=None,
            step=1,
            placeholder="Any cycle",
            help="1 for whole days, 7 for the same weekday every time.",
            **bound(workspace, "cycle_step", int),
        )
        for name in measures:
            hint = f"The most {name} that one order of every item may have, in the {name} column's unit."
            _amount(workspace, f"max_{name}", f"{name.capitalize()} limit", "No limit", hint)
        if several and not st.checkbox("Treat the list as one supplier", **bound(workspace, "one_supplier")):
            _supplier_costs(workspace, items)
        if not (measures or several or "moq" in items.frame):
            st.caption("For more rules, add columns to your list: moq, volume, weight or supplier.")


def _supplier_costs(workspace: Workspace, items: ItemList) -> None:
    listed = items.supplier_costs
    key = f"supplier costs {workspace.uploads} {hash(tuple(listed.items()))}"
    if key not in st.session_state:
        costs = pd.Series(
            [workspace.supplier_costs.get(name, cost) for name, cost in listed.items()], dtype=float
        )
        st.session_state["supplier base"] = pd.DataFrame({"supplier": list(listed), "cost": costs})

    def apply() -> None:
        for place, cells in st.session_state[key]["edited_rows"].items():
            name = list(listed)[int(place)]
            workspace.supplier_costs[name] = cells.get("cost")  # None: as S

    st.data_editor(
        st.session_state["supplier base"],
        key=key,
        on_change=apply,
        hide_index=True,
        placeholder="as S",
        column_config={
            "supplier": st.column_config.TextColumn("Supplier", disabled=True),
            "cost": st.column_config.NumberColumn("Cost per order", format="localized"),
        },
        alt="Each supplier's cost per order",
    )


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
        st.number_input(
            "Seed", 0, step=1, help="The same seed gives the same run.", **bound(workspace, "seed")
        )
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
