"""How a file was read, with a control for every part of that."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from cjrp.files.reading.options import FILLABLE, ReadOptions
from cjrp.items.fields import FIELDS, HOLDING, PERIODS_A_YEAR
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
                    for label, options in question.choices:
                        st.button(
                            plain(label),
                            key=f"{question.about} {label}",
                            on_click=self.apply,
                            args=(options,),
                        )
                    ways = HOLDING if question.about in HOLDING else (question.about,)
                    for name in (name for name in ways if name in FILLABLE):
                        self._fill(name, "ask")

    def assumptions(self) -> None:
        """What the planner should see without unfolding anything."""
        source = self.source
        if source.items is None:
            return
        with st.container(horizontal=True, vertical_alignment="center"):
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
            with controls, st.container(horizontal=True):
                for name in _OPTIONS:
                    self._option(name, "all", width=200)
                for name in (name for name in FILLABLE if name in source.options.fills):
                    self._fill(name, "all", width=200)

    def _option(self, name: str, place: str, **layout: Any) -> None:
        label, choices = _OPTIONS[name]
        choices = choices if place == "ask" else {"": "As the file says", **choices}
        index = None if place == "ask" else list(choices).index(getattr(self.source.options, name) or "")
        change = self._on_change(name, place, lambda value: {name: value or None})
        st.selectbox(label, list(choices), index, choices.__getitem__, **change, **layout)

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
            self.apply(replace(self.source.options, **changes(st.session_state[key])))

        return {"key": key, "on_change": apply}

    def apply(self, options: ReadOptions) -> None:
        try:
            self.source.reread(options)
            self.workspace.file_error = None
        except InputError as error:
            self.workspace.file_error = f"{self.source.name}: {error}"
            self.source.revision += 1  # puts the control back
        self.workspace.promote()
