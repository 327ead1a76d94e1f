"""What the files leave open: the reader's questions, and the costs that they lack."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from cjrp.files.reading.roles import choices_of
from cjrp.files.reading.telling import Question
from cjrp.items.fields import FIELDS, field_words
from cjrp.ui.items.rereading import on_change, reread
from cjrp.ui.source import Source
from cjrp.ui.typed import number_field, show_number
from cjrp.ui.widgets import advice, plain
from cjrp.ui.workspace import Workspace

TYPICAL_MAJOR_COST = 100.0
_MOST_BUTTONS = 4
_FIELD_WIDTH = 195


@dataclass(frozen=True)
class _Cost:
    typical: float
    estimate: str


_COSTS = {
    "minor_cost": _Cost(
        10.0, "The work that one more line causes: checking, receiving, putting away. Often 5 to 20."
    ),
    "holding_rate": _Cost(
        0.25,
        "Interest, space, insurance and write-offs in a year, as a share of the value. Often 15% to 35%.",
    ),
    "unit_cost": _Cost(
        10.0,
        "What you pay for one unit. One figure for all is only good for a trial: add a file with your costs.",
    ),
}


def _cost_of(question: Question) -> str | None:
    """The value for all items that would settle the question."""
    name = "holding_rate" if question.about == "holding_cost" else question.about
    return name if name in _COSTS else None


def questions(work: Workspace, source: Source) -> None:
    for number, question in enumerate(source.reading.questions):
        if not _cost_of(question):
            with st.container(border=True):
                st.markdown(f":orange[:material/help:] {advice(question.text)}")
                _answers(work, source, question, f"question {number}")


def _answers(work: Workspace, source: Source, question: Question, key: str) -> None:
    """A few answers are buttons. Without any, every column of the table is one."""
    answers = dict(question.choices)
    table = next((table for table in source.reading.tables if table.key == question.table), None)
    if not answers and table and question.about in choices_of(table.role):
        headers = [(index, header) for index, header in enumerate(table.headers[:500]) if header]
        answers = {text: source.options.with_column(table, index, question.about) for index, text in headers}
    if question.choices and len(answers) <= _MOST_BUTTONS:
        with st.container(horizontal=True):
            for place, label in enumerate(answers):
                choose = partial(reread, work, partial(answers.__getitem__, label))
                st.button(plain(label), key=f"{key} {place}", on_click=choose)
    elif answers:
        label = f"Column for {field_words(question.about)}" if question.about in FIELDS else "Answer"
        st.selectbox(label, list(answers), None, width=320, **on_change(work, key, answers.__getitem__))


def missing_costs(work: Workspace, source: Source) -> None:
    """One step for all of them."""
    asked = {name: question for question in source.reading.questions if (name := _cost_of(question))}
    if not asked:
        return
    with st.container(border=True):
        st.markdown("**Some costs are not in your data.** Rough figures will do.")
        for name in (name for name in _COSTS if name in asked or name in source.options.fills):
            _cost_row(work, source, name, asked[name] if name in asked and asked[name].choices else None)
        _accept_typical(
            work, source, [name for name in asked if name != "unit_cost" or not asked[name].choices]
        )


def _cost_row(work: Workspace, source: Source, name: str, doubt: Question | None) -> None:
    """With a `doubt`, one of the table's columns may hold the cost."""
    field, about = st.columns([1, 2], vertical_alignment="bottom")
    with field:
        hint = "Or choose a column" if doubt else f"Typical: {_shown(name, _COSTS[name].typical)}"
        _value_field(work, source, name, " for all items", placeholder=hint)
    with about, st.container(gap="xsmall"):
        if doubt:
            st.markdown(f":orange[:material/help:] {advice(doubt.text)}")
            _answers(work, source, doubt, f"cost {name}")
        else:
            st.caption(_COSTS[name].estimate)
            st.space(1)  # lifts the line to the field's middle


def _accept_typical(work: Workspace, source: Source, names: list[str]) -> None:
    typical = {name: _COSTS[name].typical for name in names}
    draft = source.reading.draft
    lacks_major = work.values["major_cost"] is None and not (draft and "major_cost" in draft.frame)

    def accept() -> None:
        if lacks_major:
            assume_major_cost(work)
        reread(work, lambda: replace(source.options, **typical))  # type: ignore[arg-type]
        if (shown := work.shown) and typical.keys() <= shown.options.fills.keys():
            work.revise(replace(shown, assumed=(*shown.assumed, *typical)))

    if typical:
        offered = typical | ({"major_cost": TYPICAL_MAJOR_COST} if lacks_major else {})
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Use typical values", type="primary", on_click=accept)
            st.caption(f"{_in_words(offered).capitalize()}, marked as assumed until you type your own.")


def assume_major_cost(work: Workspace) -> None:
    work.values |= {"major_cost": TYPICAL_MAJOR_COST, "assumed": (*work.values["assumed"], "major_cost")}


def _in_words(costs: Mapping[str, float | None]) -> str:
    names = {name: "cost per order" if name == "major_cost" else field_words(name) for name in costs}
    return ", ".join(f"{names[name]} {_shown(name, value)}".strip() for name, value in costs.items())


def _shown(name: str, value: float | None) -> str:
    rate = name == "holding_rate" and value is not None
    return f"{show_number(value and value * 100, False)}%" if rate else show_number(value, False)


def values_for_all(work: Workspace, source: Source) -> None:
    """Once no cost is missing, the values that were given stay in sight, with the choice of a location."""
    names, items = list(_for_all(work, source)), source.items
    follows_stock = items is not None and (items.history is not None or "on_hand" in items.frame)
    if items and follows_stock and {"lead_time", "working_lead_time"}.isdisjoint(items.frame):
        names.append("lead_time")
    if any(map(_cost_of, source.reading.questions)):
        return
    with st.container(horizontal=True):
        for name in names:
            hint = f"For all items. {_COSTS[name].estimate if name in _COSTS else FIELDS[name].help}"
            _value_field(work, source, name, "", help=hint, placeholder="Not given", width=_FIELD_WIDTH)
        _location(work, source)


def _location(work: Workspace, source: Source) -> None:
    places, chosen = source.reading.locations, source.options.location
    if len(places) > 1 or chosen:
        choices = ["", *dict.fromkeys(filter(None, (*places, chosen)))]
        st.selectbox(
            "Location",
            choices,
            choices.index(chosen or ""),
            lambda place: place or f"All {len(places)}, added up",
            width=_FIELD_WIDTH,
            **on_change(work, "location", lambda place: replace(source.options, location=place or None)),
        )


def _for_all(work: Workspace, source: Source) -> dict[str, float]:
    """In a saved plan, the typical values have become columns."""
    if not (source.saved and source.reading.items):
        return source.options.fills
    frame = source.reading.items.frame
    marked = (name for name in work.values["assumed"] if name in _COSTS and name in frame)
    return {name: float(frame[name].median()) for name in marked} | source.options.fills


def _value_field(work: Workspace, source: Source, name: str, ending: str, **options: object) -> None:
    def store(value: float | None) -> None:
        changed = replace(source.options, **{name: value})  # type: ignore[arg-type]
        reread(work, lambda: changed)
        if value is not None:
            work.unmark(name)

    rate, value = name == "holding_rate", _for_all(work, source).get(name)
    assumed = name in source.assumed or (value is not None and name in work.values["assumed"])
    label = f"{FIELDS[name].label}{' (%)' if rate else ''}{ending}"
    number_field(work, label, f"fill {name}", value, store, rate, assumed, **options)
