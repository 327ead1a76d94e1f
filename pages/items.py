"""Items: load a list, check it, and set the cost per order and the budget."""

import streamlit as st

from cjrp import wording
from cjrp.files.samples import samples
from cjrp.files.writing.template import template_bytes
from cjrp.files.writing.workbook import XLSX_TYPE
from cjrp.ui.conditions import conditions_card
from cjrp.ui.downloads import download_button
from cjrp.ui.guards import sample_cards
from cjrp.ui.item_editor import item_editor, item_problems
from cjrp.ui.navigation import start_page
from cjrp.ui.reading_panel import ReadingPanel
from cjrp.ui.widgets import plain, show_error

workspace = start_page(
    "Items", "How often should you order, and which items each time? Start with your list."
)
source = workspace.pending or workspace.loaded
upload_key = f"upload {workspace.uploads}"


def open_upload() -> None:
    if upload := st.session_state[upload_key]:
        workspace.open(upload.name, upload.getvalue())


list_side, cost_side = st.columns([5, 2], gap="large")

with list_side:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.file_uploader(
            "Upload an item list or a saved plan (Excel, OpenDocument or CSV)",
            key=upload_key,
            on_change=open_upload,
        )
        if source:
            every = {sample.title: sample for sample in samples()}
            st.menu_button(
                "Samples",
                list(every),
                key="sample",
                on_click=lambda: workspace.open_sample(every[st.session_state["sample"]]),
            )
        download_button("Template", template_bytes, "item_list.xlsx", XLSX_TYPE)

    with st.container():
        if workspace.file_error:
            stays = f" {source.name} is still loaded." if source else ""
            show_error(workspace.file_error + stays)
        if source is None:
            st.caption(
                "One row an item, with its **demand** (D), **cost per order line** (s), "
                "**holding cost** or rate (h) and **unit cost** (b). "
                "Your own headers are fine: you will be asked about anything unclear."
            )
        else:
            size = f" · {wording.count(len(source.items.planned), 'item')}" if source.items else ""
            st.subheader(plain(source.name) + size, anchor=False)
            if workspace.pending and workspace.loaded:
                with st.container(horizontal=True, vertical_alignment="center"):
                    st.caption(
                        plain(f"Until this file is settled, {workspace.loaded.name} stays in use."),
                        width="content",
                    )
                    st.button("Discard this file", on_click=workspace.discard)
            elif workspace.notice:
                st.warning(workspace.notice, title="Out of date", icon=":material/history:")
            elif source.saved and source.saved.result and workspace.current_plan is source.saved.result:
                st.success(
                    "The saved plan is restored. Only its Items and Settings sheets are read back.",
                    icon=":material/check:",
                )
            for place, earlier in enumerate(workspace.earlier_lists):
                st.button(
                    plain(f"Back to {earlier.name}, with your edits"),
                    key=f"back {workspace.uploads} {place}",
                    type="tertiary",
                    icon=":material/undo:",
                    on_click=workspace.go_back,
                    args=(earlier,),
                )
            ReadingPanel(workspace, source).questions()
            ReadingPanel(workspace, source).assumptions()
            if source.items:
                item_problems(workspace, source, source.items)
    if source:
        ReadingPanel(workspace, source).details()
        if source.items:
            item_editor(workspace, source, source.items)
    else:
        st.subheader("No list at hand? Try a sample", anchor=False)
        sample_cards(workspace)

with cost_side, st.container(border=True):
    conditions_card(workspace)
