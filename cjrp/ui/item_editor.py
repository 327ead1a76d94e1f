"""The editable item table, and the list of its bad cells."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from cjrp import wording
from cjrp.items.checks import fault_lines
from cjrp.items.fields import FIELDS, ROW
from cjrp.items.item_list import ItemList
from cjrp.ui.source import Source
from cjrp.ui.widgets import plain
from cjrp.ui.workspace import Workspace


def item_editor(workspace: Workspace, source: Source, items: ItemList) -> None:
    key = f"editor {workspace.uploads} {source.revision}"
    # The editor reports its changes against the table that it was first given.
    if key not in st.session_state:
        st.session_state["editor base"] = _bad_rows_first(items)
    base = st.session_state["editor base"]

    def apply() -> None:
        source.edit(replace(items, frame=_edited(base, st.session_state[key])))
        workspace.promote()

    config: dict[str, Any] = {
        ROW: st.column_config.NumberColumn(
            "Column" if items.origin.addressing.across else "Row",
            disabled=True,
            width=50,
            help="Where the item stands in your file.",
        )
    }
    for name, field in FIELDS.items():
        if field.text:
            config[name] = st.column_config.TextColumn(field.label, help=field.help)
        else:
            label = f"{field.label} (%)" if name == "holding_rate" else field.label
            config[name] = st.column_config.NumberColumn(label, help=field.help, format="localized")
    st.data_editor(
        base.assign(holding_rate=base["holding_rate"] * 100) if "holding_rate" in base else base,
        key=key,
        on_change=apply,
        column_config=config,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        height="content" if len(base) < 10 else 390,
        alt="The item list",
    )


def _bad_rows_first(items: ItemList) -> pd.DataFrame:
    bad = items.frame.index.isin([fault.place for fault in items.faults])
    return pd.concat([items.frame[bad], items.frame[~bad]], ignore_index=True)


def _edited(base: pd.DataFrame, changes: dict[str, Any]) -> pd.DataFrame:
    def stored(cells: dict[str, Any]) -> dict[str, Any]:
        rate = cells.get("holding_rate")
        return cells if rate is None else cells | {"holding_rate": rate / 100}

    frame = base.copy()
    for place, cells in changes["edited_rows"].items():
        for name, value in stored(cells).items():
            frame.loc[int(place), name] = value
    typed = [
        stored(row) for row in changes["added_rows"] if any(value not in (None, "") for value in row.values())
    ]
    added = pd.DataFrame(typed, columns=base.columns).astype(base.dtypes)
    frame = pd.concat([frame.drop(changes["deleted_rows"]), added])
    return frame.sort_values(ROW, kind="stable", ignore_index=True)


def item_problems(workspace: Workspace, source: Source, items: ItemList) -> None:
    for warning in items.warnings:
        st.info(plain(warning), icon=":material/info:")
    if items.planned.empty:
        st.error("There are no items with demand. Add some to the table.", icon=":material/error:")
    if not items.faults:
        return

    def skip() -> None:
        source.skip_bad_rows()
        workspace.promote()

    faults = items.faults
    with st.container(border=True):
        st.markdown(
            f":red[:material/error:] **{wording.count(len(faults), 'cell')} cannot be used.** "
            "Correct them in the table, or leave their rows out."
        )
        with st.container(height=150 if len(faults) > 6 else "content", border=False):
            st.text("\n".join(fault_lines(faults)))
        st.button(f"Leave out {wording.count(len({fault.place for fault in faults}), 'row')}", on_click=skip)
