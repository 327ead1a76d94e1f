"""The inputs for the cost per order, the budget, the service target and the ordering rules."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError, MissingCostError
from cjrp.planning.limits import budget_needed
from cjrp.ui.items.questions import TYPICAL_MAJOR_COST, assume_major_cost
from cjrp.ui.navigation import go_button
from cjrp.ui.typed import number_field, read_number, setting_field, show_number
from cjrp.ui.widget_state import bound, replaceable, tied
from cjrp.ui.widgets import show_error
from cjrp.ui.workspace import Workspace

_TARGETS = {
    "fill_rate": "The share of demand, by value, to serve from stock (the fill rate).",
    "service_level": "The chance that an item lasts until its next delivery (the service level).",
}
_UNMET = {"lost": "Buys elsewhere: the sale is lost", "owed": "Waits: the sale is owed"}
_DELIVERIES = {"together": "All together, with the slowest item", "separate": "Each after its own lead time"}


def conditions_card(workspace: Workspace) -> None:
    items = workspace.loaded.items if workspace.loaded and not workspace.pending else None
    with st.container(gap="xxsmall"):
        setting_field(workspace, "major_cost", "Cost per order (S)", placeholder="For example 200")
        st.caption("What one order costs, whatever is in it: freight, receiving, paperwork.")
    with st.container(gap="xxsmall"):
        setting_field(workspace, "budget", "Budget (B)", placeholder="No limit")
        about_budget = st.empty()
    budget = "The most that one order of every item may be worth. It is **not** a yearly budget."
    about_budget.caption(budget)
    with st.container(gap="xxsmall"):
        if items and workspace.target:
            by_level = items.history is None or workspace.target == "service_level"
            _service_target(workspace, "service_level" if by_level else "fill_rate")
    with st.container():
        go_button("solve", "Next: solve", disabled=not _check(workspace))
    if items:
        _shortages(workspace, items)
        _rules(workspace, items)
        try:
            need = budget_needed(workspace.posed())
        except InputError:  # which _check has shown
            return
        if need:
            about_budget.caption(f"{budget} Without a limit, this list needs **{wording.amount(need)}**.")


def _service_target(workspace: Workspace, name: str) -> None:
    def store(share: float | None) -> None:
        share = share * 100 if share and 0.005 <= share < 0.01 else share  # typed as 0.95
        if share is not None and not 0.5 <= round(share, 9) <= 0.9999:
            raise InputError("Type a percentage from 50 to 99.99.")
        workspace.set_target(name, share and round(share, 9))

    number_field(
        workspace,
        "Service target (%)",
        name,
        workspace.values[name],
        store,
        True,
        name in workspace.values["assumed"],
        placeholder="Try 95",
    )
    by_cost = workspace.target != name or "shortage_cost" in workspace.items.frame
    blank = "the shortage cost sets the safety stock" if by_cost else "no safety stock is planned"
    st.caption(f"{_TARGETS[name]} Blank: {blank}.")


def _check(workspace: Workspace) -> bool:
    if workspace.pending or not (workspace.loaded and workspace.loaded.usable):
        return False
    try:
        with st.spinner("Setting the safety stocks…"):
            return bool(workspace.problem())
    except MissingCostError:
        st.info("Enter the cost per order (S) to go on.")
        st.button(f"Use a typical {TYPICAL_MAJOR_COST:g}", on_click=assume_major_cost, args=(workspace,))
    except InputError as error:
        show_error(error)
    return False


def _shortages(workspace: Workspace, items: ItemList) -> None:
    """For a list with stock or with uncertain demand."""
    if not ("on_hand" in items.frame or workspace.target or workspace.values["max_cover"]):
        return
    with st.expander("Shortages and too much stock"):
        unmet = tied("unmet", workspace.values["unmet"], partial(workspace.set, "unmet"), [*_UNMET])
        st.radio("A customer who finds the shelf empty", format_func=_UNMET.__getitem__, **unmet)
        if workspace.target:
            _shortage_cost(workspace)
        hint = "No order holds more than this many days' demand, whatever the discount."
        setting_field(workspace, "max_cover", "Longest cover (days)", placeholder="No limit", help=hint)


def _shortage_cost(workspace: Workspace) -> None:
    hint = "What you lose on a missed sale, such as your margin. It takes the service target's place."
    for name, label in (
        ("shortage_rate", "Shortage cost (% of unit cost)"),
        ("shortage_cost", "Or in money, a unit"),
    ):
        store, percent = partial(workspace.set_target, name), name == "shortage_rate"
        number_field(
            workspace, label, name, workspace.values[name], store, percent, placeholder="Not given", help=hint
        )


def _rules(workspace: Workspace, items: ItemList) -> None:
    """Folded away until the list or the planner asks for a rule."""
    measures = [name for name in ("volume", "weight") if name in items.frame]
    # A lone supplier's own cost per order overrides S too, so it must be in sight.
    several = len(items.supplier_costs) > 1 or {"supplier", "major_cost"} <= set(items.frame)
    asked = bool(measures or several or workspace.values["cycle_step"] or workspace.values["order_every"])
    with st.expander("Ordering rules and present habit", expanded=asked):
        setting_field(
            workspace,
            "order_every",
            "Days between your orders today",
            placeholder="Not given",
            help="The saving is then measured against that. A column of present order quantities works too.",
        )
        setting_field(
            workspace,
            "cycle_step",
            "Cycle step (days)",
            placeholder="Any cycle",
            help="1 for whole days, 7 for the same weekday every time.",
        )
        for name in measures:
            hint = f"The most {name} that one order of every item may have, in the {name} column's unit."
            setting_field(
                workspace, f"max_{name}", f"{name.capitalize()} limit", placeholder="No limit", help=hint
            )
        if {"lead_time", "working_lead_time"} & set(items.frame):
            label = "The lines of an order arrive"
            st.radio(
                label, format_func=_DELIVERIES.__getitem__, **bound(workspace, "delivery", [*_DELIVERIES])
            )
        if several and not st.checkbox("Treat the list as one supplier", **bound(workspace, "one_supplier")):
            _supplier_costs(workspace, items)
        if not (measures or several or "moq" in items.frame):
            st.caption("For more rules, add columns to your list: moq, volume, weight or supplier.")


def _supplier_costs(workspace: Workspace, items: ItemList) -> None:
    listed, comma = items.supplier_costs, workspace.values["decimal_comma"]
    costs = {name: workspace.values["supplier_costs"].get(name, cost) for name, cost in listed.items()}

    def apply(changes: dict[str, Any]) -> None:
        typed = dict(workspace.values["supplier_costs"])
        for place, cells in changes["edited_rows"].items():
            name = list(listed)[int(place)]
            try:
                typed[name] = read_number(cells.get("cost") or "", comma)  # None: as S
            except InputError as error:
                st.session_state["supplier remark"] = f"{name}: {error}"
                workspace.revision += 1  # puts the cell back
        workspace.set("supplier_costs", typed)

    widget = replaceable(lambda: f"supplier costs {workspace.revision} {hash(tuple(listed.items()))}", apply)
    if widget["key"] not in st.session_state:  # it reports its changes against the table it was first given
        shown = [show_number(cost, comma) or None for cost in costs.values()]
        st.session_state["supplier base"] = pd.DataFrame(
            {"supplier": list(listed), "cost": shown}, dtype="str"
        )
    st.data_editor(
        st.session_state["supplier base"],
        hide_index=True,
        placeholder="as S",
        column_config={
            "supplier": st.column_config.TextColumn("Supplier", disabled=True),
            "cost": st.column_config.TextColumn("Cost per order", alignment="right"),
        },
        alt="Each supplier's cost per order",
        **widget,
    )
    if remark := st.session_state.pop("supplier remark", None):
        show_error(remark)
