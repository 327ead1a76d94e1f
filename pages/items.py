"""Items: load the files, check the list, and set the cost per order and the budget."""

import streamlit as st

from cjrp import wording
from cjrp.files.writing.template import template_bytes
from cjrp.files.writing.workbook import XLSX_TYPE
from cjrp.findings import Finding, Level
from cjrp.items.edits import Edits
from cjrp.ui.downloads import download_button
from cjrp.ui.findings import show_findings
from cjrp.ui.items.conditions import conditions_card
from cjrp.ui.items.editor import change_edits, item_editor, item_problems
from cjrp.ui.items.history_view import history_view
from cjrp.ui.items.questions import missing_costs, questions, values_for_all
from cjrp.ui.items.reading_panel import reading_panel, roles_line
from cjrp.ui.items.receipt import receipt_card
from cjrp.ui.items.uploading import read_uploads, sample_cards, sample_menu, upload_line, uploader
from cjrp.ui.items.values import unknown_values
from cjrp.ui.keeping.recent import recent_work
from cjrp.ui.keeping.session import this_tab
from cjrp.ui.navigation import start_page
from cjrp.ui.source import Source
from cjrp.ui.widgets import plain

workspace = start_page(
    "Items", "How often should you order, and which items each time? Start with the files you have."
)
tab, source = this_tab(), workspace.shown
others = [entry for entry in tab.recent() if not source or entry.ticket.revision != tab.ticket.revision]


def welcome() -> None:
    st.caption(
        "One row an item, with its **demand** (D), **cost per order line** (s), **holding cost** or rate (h) "
        "and **unit cost** (b). A sales history can stand for the demand. "
        "Your own headers are fine: you will be asked about anything unclear or missing."
    )
    if others:
        st.subheader("Recent work", anchor=False)
        recent_work(tab, others)
    st.subheader("No list at hand? Try a sample", anchor=False)
    sample_cards(workspace)


def heading(source: Source) -> None:
    name = wording.count(len(source.files), "file") if source.files[1:] else plain(source.name)
    size = f" · {wording.count(len(source.items.planned), 'item')}" if source.items else ""
    receipt = source.reading.receipt
    if source.items and receipt and receipt.figures and receipt.items != len(source.items.planned):
        size += " to plan"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(name + size, anchor=False)
        if source.edits:
            undo = {"on_click": change_edits, "args": (workspace, Edits())}
            st.button("Undo my edits", type="tertiary", icon=":material/undo:", **undo)  # type: ignore[arg-type]
    roles_line(source)
    upload_line(workspace, source)
    if workspace.pending and workspace.loaded:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(plain(f"In use until this is settled: {workspace.loaded.name}."), width="content")
            st.button("Discard the upload", on_click=workspace.discard)
    elif workspace.notice:
        st.warning(workspace.notice, title="Out of date", icon=":material/history:")
    elif source.saved and source.saved.result and workspace.current_plan is source.saved.result:
        st.success("The saved plan is restored.", icon=":material/check:")


def remarks(source: Source) -> None:
    """While costs are missing, those on the reading. Unknown values have their own card."""
    draft = source.reading.draft
    found = list(source.items.findings if source.items else draft.reading_findings if draft else ())
    if source.edited and source.edited.outdated:
        text = (
            f"New figures in the files replace your edits of {wording.count(source.edited.outdated, 'cell')}."
        )
        found.append(Finding(Level.ASSUMPTION, "outdated_edits", text))
    show_findings(workspace, [each for each in found if each.kind != "unknown_values"], "items", fold=False)


def the_list(source: Source) -> None:
    with st.container():  # its contents come and go, and the table below must not be drawn anew for that
        heading(source)
        questions(workspace, source)
        unknown_values(workspace, source)
        receipt_card(source)
        missing_costs(workspace, source)
        values_for_all(workspace, source)
        if source.edited:
            item_problems(workspace, source, source.edited)
        remarks(source)
    reading_panel(workspace, source)
    if source.edited:
        item_editor(workspace, source, source.edited)
    if source.edited and source.edited.items.history:
        st.subheader("Sales and forecast", anchor=False)
        history_view(workspace, source, source.edited)


list_side, cost_side = st.columns([5, 2], gap="large")

with list_side:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        uploader()
        if source:
            sample_menu(workspace)
        if source and others:
            with st.popover("Recent"), st.container(width=620):
                recent_work(tab, others, most=8)
        download_button("Template", template_bytes, "item_list.xlsx", XLSX_TYPE)
    with st.container():
        read_uploads(tab)
    if source:
        the_list(source)
    else:
        welcome()

with cost_side, st.container(border=True):
    conditions_card(workspace)
