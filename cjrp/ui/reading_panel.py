"""How a file was read, with a control for every part of that."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from cjrp.files.reading.headers import meaning
from cjrp.files.reading.options import FILLABLE
from cjrp.items.fields import FIELDS, HOLDING, PERIODS_A_YEAR, field_words
from cjrp.model.errors import InputError
from cjrp.ui.source import Source
from cjrp.ui.widgets import plain
from cjrp.ui.workspace import Workspace

_OPTIONS: dict[str, tuple[str, Mapping[Any, str]]] = {
    "demand_per": ("Demand is per", {period: period.capitalize() for period in PERIODS_A_YEAR}),
    "decimal": ("Decimal mark", {".": "Point: 1,200.50", ",": "Comma: 1.200,50"}),
    "rate_as": ("Holding rates are", {"percent": "Percents: 20", "fraction": "Fractions: 0.2"}),
    "lead_time_in": (
        "Lead time is in",
        {period: f"{period.capitalize()}s" for period in ("day", "week", "month")},
    ),
    "encoding": (
        "Text encoding",
        {
            "utf-8": "Unicode (UTF-8)",
            "cp1252": "Western European",
            "cp1250": "Central European",
            "cp1251": "Cyrillic",
            "cp1253": "Greek",
            "cp1254": "Turkish",
            "mac_roman": "Mac",
            "gb18030": "Chinese, simplified",
            "cp950": "Chinese, traditional",
            "cp932": "Japanese",
            "cp949": "Korean",
        },
    ),
}


class ReadingPanel:
    def __init__(self, workspace: Workspace, source: Source) -> None:
        self.workspace, self.source = workspace, source

    def questions(self) -> None:
        """Each open question, with just the controls that answer it."""
        for question in self.source.reading.questions:
            with st.container(border=True):
                st.markdown(f":orange[:material/help:] **{plain(question.text)}**")
                with st.container(horizontal=True):
                    if question.about == "sheet":
                        self._sheet("ask")
                    elif question.about in _OPTIONS:
                        self._option(question.about, "ask")
                    else:
                        ways = HOLDING if question.about in HOLDING else (question.about,)
                        for name in ways:
                            self._column(name, "ask")
                        for name in (name for name in ways if name in FILLABLE):
                            self._fill(name, "ask")

    def assumptions(self) -> None:
        """What the planner should see without unfolding anything."""
        source = self.source
        if source.items is None:
            return
        chosen = source.options.columns.get("demand")
        with st.container(horizontal=True, vertical_alignment="center"):
            if chosen and not meaning(chosen).period:
                self._option("demand_per", "shown", width=170)
            if source.items.assumptions and not source.saved:
                st.caption(plain(" ".join(source.items.assumptions)))
            if source.edited:
                st.button(
                    "Undo my edits", on_click=source.undo_edits, type="tertiary", icon=":material/undo:"
                )

    def details(self) -> None:
        source = self.source
        with st.expander("How the file was read", icon=":material/fact_check:", key="reading_details"):
            notes, controls = st.columns([2, 3], gap="large")
            lines = source.items.reading_notes if source.items else ["Answer the questions first."]
            notes.caption("\n".join(f"- {plain(line)}" for line in lines))
            with controls:
                main, optional, units = st.tabs(["Main columns", "Optional columns", "Sheet, units and rows"])
                for tab, wanted in ((main, True), (optional, False)):
                    with tab, st.container(horizontal=True):
                        for name, field in FIELDS.items():
                            if (field.required or name == "item") == wanted:
                                self._column(name, "all", width=200)
                        for name in (name for name in FILLABLE if wanted and name in source.options.fills):
                            self._fill(name, "all", width=200)
                with units:
                    self._units_and_rows()

    def _units_and_rows(self) -> None:
        reading = self.source.reading
        with st.container(horizontal=True):
            if len(self.source.sheets) > 1:
                self._sheet("all", width=200)
            applies = {
                "demand_per": len(reading.columns.of.get("demand", [])) == 1,
                "decimal": True,
                "rate_as": "holding_rate" in reading.columns.of,
                "lead_time_in": "lead_time" in reading.columns.of,
                "encoding": reading.table.sheet.delimiter is not None,
            }
            for name in (name for name in _OPTIONS if applies[name]):
                self._option(name, "all", width=200)
        kept = self.source.options.keep_rows
        rows = {row: reading.table.addressing.row(row) for row in kept} | reading.left_out
        if rows:
            change = self._on_change("keep_rows", "all", lambda chosen: {"keep_rows": tuple(chosen)})
            st.multiselect("Rows to keep after all", list(rows), list(kept), rows.__getitem__, **change)

    def _sheet(self, place: str, **layout: Any) -> None:
        names = [sheet.name for sheet in self.source.sheets]
        index = None if place == "ask" else names.index(self.source.reading.table.sheet.name)
        change = self._on_change("sheet", place, lambda name: {"sheet": name, "columns": {}, "keep_rows": ()})
        st.selectbox("Sheet", names, index, **change, **layout)

    def _option(self, name: str, place: str, **layout: Any) -> None:
        label, choices = _OPTIONS[name]
        choices = choices if place == "ask" else {"": "As the file says", **choices}
        index = None if place == "ask" else list(choices).index(getattr(self.source.options, name) or "")
        change = self._on_change(name, place, lambda value: {name: value or None})
        st.selectbox(label, list(choices), index, choices.__getitem__, **change, **layout)

    def _column(self, name: str, place: str, **layout: Any) -> None:
        reading, options = self.source.reading, self.source.options
        titles = {reading.table.title(i): header for i, header in enumerate(reading.table.headers) if header}
        names = {"": "None"} | {
            title: header + title.rpartition("'")[2].replace("column ", "")
            for title, header in titles.items()
        }
        chosen = reading.columns.of.get(name, [])
        title = reading.table.title(chosen[0]) if len(chosen) == 1 else ""
        index = (
            None if place == "ask" or len(chosen) > 1 else list(names).index(title if title in names else "")
        )

        def changes(title: str) -> dict[str, Any]:
            rivals = HOLDING if name in HOLDING and title else (name,)
            columns = {field: header for field, header in options.columns.items() if field not in rivals}
            return {"columns": columns | {name: title or ""}} | {
                field: None for field in rivals if field in FILLABLE
            }

        st.selectbox(
            f"Column for {field_words(name)}",
            list(names),
            index,
            names.__getitem__,
            placeholder="Sum of twelve months" if len(chosen) > 1 else "Choose a column",
            **self._on_change(name, place, changes),
            **layout,
        )

    def _fill(self, name: str, place: str, **layout: Any) -> None:
        scale = 100 if name == "holding_rate" else 1
        value = getattr(self.source.options, name)
        st.number_input(
            f"{FIELDS[name].label}{' (%)' if scale > 1 else ''} for all items",
            value=None if value is None else float(value * scale),
            format="%g",
            step=1.0,
            placeholder="Or type one value",
            **self._on_change(
                f"fill {name}", place, lambda typed: {name: None if typed is None else typed / scale}
            ),
            **layout,
        )

    def _on_change(self, name: str, place: str, changes: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        key = f"read {self.workspace.uploads} {self.source.revision} {place} {name}"

        def apply() -> None:
            try:
                self.source.reread(**changes(st.session_state[key]))
                self.workspace.file_error = None
            except InputError as error:
                self.workspace.file_error = f"{self.source.name}: {error}"
                self.source.revision += 1  # puts the control back
            self.workspace.promote()

        return {"key": key, "on_change": apply}
