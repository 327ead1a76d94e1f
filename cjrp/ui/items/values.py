"""The values of a column of kinds or statuses, with their lines, units and meanings."""

from functools import partial

import streamlit as st

from cjrp import wording
from cjrp.files.reading.mapping import ColumnMapping, Evidence
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import TableReading
from cjrp.files.reading.roles import meanings_of
from cjrp.findings import Level, open_findings
from cjrp.ui.items.rereading import on_change, reread
from cjrp.ui.source import Source
from cjrp.ui.widgets import plain
from cjrp.ui.work import Work

_MOST_VALUES = 15
EVIDENCE = {
    Evidence.ANSWER: "Your answer",
    Evidence.SYSTEM: "Known system",
    Evidence.ARITHMETIC: "By the file's arithmetic",
    Evidence.WORDS: "By its words",
    Evidence.GUESS: "A guess",
}


def unknown_values(work: Work, source: Source) -> None:
    """A card for each table whose doubt about its values is still open."""
    draft, tables = source.reading.draft, source.reading.used_tables
    found = open_findings(draft.reading_findings if draft else (), work.values["accepted"])
    for doubt in (each for each in found if each.kind == "unknown_values" and each.level == Level.DOUBT):
        table = next(each for each in tables if doubt.table in ("", each.key))
        with st.container(border=True, gap="xsmall"):
            for column in (each for each in table.mapping.columns if each.unknown_values):
                what = "are sales" if table.role == "history" else "count"
                where = f"**{plain(column.header)}**{f' in {plain(table.key)}' * bool(doubt.table)}"
                st.markdown(
                    f":orange[:material/help:] Which lines {what}? Say what the values of {where} mean."
                )
                value_controls(work, source, table, column, "card")
            with st.container(horizontal=True):
                for answer in doubt.answers:
                    choose = partial(reread, work, partial(getattr, answer, "reading"))
                    st.button(answer.label, f"values {table.key} {answer.label}", on_click=choose)


def value_controls(
    work: Work, source: Source, table: TableReading, column: ColumnMapping, place: str
) -> None:
    labels = meanings_of(table.role)

    def meant(text: str, said: str | None) -> ReadOptions:
        return source.options.with_values(table, column.header, {text: said} if said else {})

    order = sorted(column.values, key=lambda text: -column.values[text].lines)
    for text in [
        *order[:_MOST_VALUES],
        *(each for each in order[_MOST_VALUES:] if each in column.unknown_values[:_MOST_VALUES]),
    ]:
        value = column.values[text]
        guessed = value.evidence == Evidence.GUESS
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(text[:40], width=170)
            st.caption(
                f"{wording.count(value.lines, 'line')}, {wording.count(value.units, 'unit')}", width=160
            )
            st.segmented_control(
                f"Meaning of {plain(text)}",
                list(labels),
                default=None if guessed else value.meaning,
                format_func=labels.__getitem__,
                label_visibility="collapsed",
                **on_change(work, f"{place} {table.key} {column.header} {text}", partial(meant, text)),
            )
            note = f"{labels[value.meaning]} for now" if guessed else EVIDENCE[value.evidence]
            st.caption(note, width="content")
