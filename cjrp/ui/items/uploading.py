"""Getting files onto the Items page: the uploader, the samples, and what became of an upload."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import streamlit as st

from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import open_file
from cjrp.files.samples import Sample, samples
from cjrp.items.conditions import TARGETS
from cjrp.model.errors import InputError
from cjrp.model.result import Result
from cjrp.ui.items.new_files import Upload, UploadOutcome
from cjrp.ui.keeping.tabs import Tab
from cjrp.ui.source import Source
from cjrp.ui.widget_state import replaceable
from cjrp.ui.widgets import plain, progress_line, show_error
from cjrp.ui.work import Work

_LIMITS = (
    "budget",
    "monthly_budget",
    "max_volume",
    "max_weight",
    "max_cover",
    "cycle_step",
    "order_every",
    *TARGETS,
)


@dataclass(frozen=True)
class _Before:
    """What an upload pushed aside."""

    loaded: Source | None
    pending: Source | None
    values: dict[str, Any]
    plan: Result | None


def uploader() -> None:
    def take(files: list[Any]) -> None:
        st.session_state["incoming"] = [(each.name, each.getvalue()) for each in files]
        st.session_state["uploads"] += 1

    st.file_uploader(
        "Upload an item list, sales history and stock report together, or a saved plan (Excel or CSV)",
        accept_multiple_files=True,
        **replaceable(lambda: f"upload {st.session_state.setdefault('uploads', 0)}", take),
    )


def read_uploads(tab: Tab) -> None:
    """In the page and not in a callback, so that a long file shows progress."""
    work, files = tab.workspace, []
    if incoming := st.session_state.get("incoming"):
        with progress_line("Reading") as progress:
            where = ""
            try:
                for name, data in dict(incoming).items():
                    where = f"{name}: "
                    files.append(open_file(name, data, None, progress))
                where = where if len(files) == 1 else ""
                _take(work, Upload(tab, files, progress).outcome())
            except InputError as error:
                stays = f" Still loaded: {work.shown.name}." if work.shown else ""
                st.session_state["file error"] = f"{where}{str(error).removeprefix(where)}{stays}"
            del st.session_state["incoming"]
        st.rerun()
    if error_text := st.session_state.pop("file error", None):
        show_error(error_text)


def open_sample(work: Work, sample: Sample) -> None:
    files = [open_file(name, data) for name, data in sample.files(date.today()).items()]
    settings = dict.fromkeys(_LIMITS) | sample.settings
    _take(work, UploadOutcome(Source.read(files, ReadOptions(), settings=settings, sample=True)))


def remove_file(work: Work, source: Source, name: str) -> None:
    try:
        rest = Source.read([file for file in source.files if file.name != name], source.options)
        _take(work, UploadOutcome(source.continued_by(rest), f"Removed {name}."))
    except InputError as error:
        st.session_state["file error"] = str(error)


def sample_menu(work: Work) -> None:
    every = {sample.title: sample for sample in samples()}
    st.menu_button(
        "Samples",
        list(every),
        key="sample",
        on_click=lambda: open_sample(work, every[st.session_state["sample"]]),
    )


def sample_cards(work: Work) -> None:
    every = samples()
    for sample, column in zip(every, st.columns(len(every), gap="small"), strict=True):
        column.button(sample.title, on_click=open_sample, args=(work, sample), width="stretch")
        column.caption(sample.about, text_alignment="center")


def _take(work: Work, outcome: UploadOutcome) -> None:
    shown, before = work.shown, _Before(work.loaded, work.pending, work.copy_of_values(), work.plan)
    work.show(outcome.source)
    worth_going_back = shown and (shown.edits or shown.line == outcome.source.line)
    st.session_state["outcome"] = outcome, before, worth_going_back and shown


def upload_line(work: Work, source: Source) -> None:
    """What the last upload did, with the other ways to take it."""
    outcome, before, earlier = st.session_state.get("outcome", (None, None, None))
    if not outcome or outcome.source.files != source.files or not (outcome.remark or earlier):
        return

    def instead(other: Source | None) -> None:
        work.loaded, work.pending, work.plan = before.loaded, before.pending, before.plan
        work.values, work.notice = before.values, None
        work.chapter, work.revision = work.chapter + 1, work.revision + 1
        del st.session_state["outcome"]
        if other:
            _take(work, replace(outcome, source=other, remark="", otherwise={}))

    with st.container(horizontal=True, vertical_alignment="center"):
        if outcome.remark:
            st.caption(plain(outcome.remark), width="content")
        ways: dict[str, Source | None] = dict(outcome.otherwise)
        if earlier:
            ways["Undo" if earlier.line == source.line else f"Back to {earlier.name}, with your edits"] = None
        for label, other in ways.items():
            st.button(f":primary[{plain(label)}]", type="tertiary", on_click=instead, args=(other,))
