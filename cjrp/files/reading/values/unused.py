"""Columns that are not used, but may be what a plan should know."""

from collections.abc import Iterator

import numpy as np

from cjrp.files.reading.cells.headers import Meaning
from cjrp.files.reading.cells.words import PERIODS, UNKNOWN
from cjrp.files.reading.tables.roles import choices_of
from cjrp.files.reading.values.conversion import Conversion
from cjrp.items.fields import FIELDS, field_words
from cjrp.wording import listed

_SIGNS = {
    "safety_stock": {"safety"},
    "on_order": {"incoming", "ordered"},
    "reserved": {"reserved"},
    "lead_time": {"leadtime", "delivery", "time"},
    "moq": {"minimum"},
    "min_order_value": {"minimum"},
    "pack_size": {"pack", "multiple"},
    "on_hand": {"stock", "balance", "available", "quantity"},
    "supplier": {"supplier", "maker"},
}
"""The terms in a header that hint at a field."""
_ELSE = {
    "value",
    "currency",
    "percent",
    "cost",
    "price",
    "date",
    "deviation",
    "maximum",
    "sold",
    "sales",
    "demand",
    "rate",
    "weight",
    "volume",
    "derived",
    "code",
}
_NEVER = {
    "moq": {"stock"},
    "on_hand": {"minimum", "order", "ordered", "reorder", "issued", "received", "returned"},
}
_UNDER_ANY_HEADER = {"on_hand": (0, 100_000), "lead_time": (1, 200), "pack_size": (1, 1_000)}
"""The fields that are looked for by their figures alone, with the range of a likely median."""
_SAME_THING = {"on_hand": "available", "lead_time": "working_lead_time", "moq": "break_quantity"}


def unused_columns(source: Conversion, missing: set[str]) -> Iterator[str]:
    """`missing` are the fields that no table gave."""
    present = {*source.columns.of, *(FIELDS.keys() - missing)}
    wanted = [
        name
        for name in _SIGNS
        if name in missing - source.columns.given
        and name in choices_of(source.role)
        and _SAME_THING.get(name) not in present
    ]
    meanings = source.survey.meanings
    for name in wanted:
        free = source.free("text" if FIELDS[name].text else "number")
        if name == "lead_time":  # its cells may be words: "2 weeks"
            free += [index for index in source.free("text") if "leadtime" in meanings[index].terms]
        if (likely := [index for index in free if _may_be(meanings[index], name, source.role)]) or (
            name == "supplier" and source.role == "items" and (likely := _lists_firms(source))
        ):
            yield _offer(source, name, likely)
    if "unit_cost" in source.weak_fields and source.role != "history" and (likely := _likelier_costs(source)):
        yield _offer(source, "unit_cost", likely)
    if source.role != "history" and (names := [name for name in _UNDER_ANY_HEADER if name in wanted]):
        yield from _not_understood(source, names)


def _offer(source: Conversion, name: str, likely: list[int]) -> str:
    which = " or ".join(source.table.title(index) for index in likely[:3])
    header = source.table.headers[likely[0]] if len(likely) == 1 else "HEADER"
    what, flag = field_words(name), source.flag(name, header)
    if name == "on_hand" and likely[1:]:
        flag += ", with + between headers to add up warehouses"
    if name == "moq" and not source.survey.meanings[likely[0]].terms & {"quantity", "unit"}:
        what += f" or the {field_words('min_order_value')}"
        flag += f" for units, {source.flag('min_order_value', header)} for money"
    return f"{which} may be the {what}, but is not used. If it is, choose it ({flag})."


def _likelier_costs(source: Conversion) -> list[int]:
    """Beside a bare "Price", the columns that are called a cost and stay a little below it."""
    prices, found = source.figures(source.columns["unit_cost"]), []
    for index in source.free("number"):
        terms = source.survey.meanings[index].terms
        if terms - {UNKNOWN, "unit", "currency", "latest"} in ({"cost"}, {"purchase", "price"}):
            costs = source.figures(index)
            if ((0.2 * prices <= costs) & (costs < prices)).mean() > 0.5:
                found.append(index)
    return found


def _lists_firms(source: Conversion) -> list[int]:
    """Under headers that are not understood, a few names that each stand for several items."""
    found = []
    for index in source.free("text"):
        names, terms = set(map(str, source.survey.samples[index])), source.survey.meanings[index].terms
        wordy = np.mean([sum(map(str.isalpha, name)) >= 4 for name in names]) > 0.8
        if terms == {UNKNOWN} and len(names) > 1 and wordy and source.survey.variety(index) <= 0.5:
            found.append(index)
    return found


def _not_understood(source: Conversion, names: list[str]) -> Iterator[str]:
    """Counts under a header of which no word is known may be anything."""
    titles = []
    for index in source.free("number"):
        said = source.survey.meanings[index]
        if not said.field and said.terms - {*PERIODS, "unit"} == {UNKNOWN}:
            values = source.figures(index)
            values = values[np.isfinite(values)]
            numbering = len(values) > 2 and (np.diff(values) == 1).all()
            counts = values.any() and not (values % 1).any() and not numbering
            if counts and any(
                low <= np.median(values) <= high for low, high in map(_UNDER_ANY_HEADER.__getitem__, names)
            ):
                titles.append(source.table.title(index))
    if titles:
        yield (
            f"Not understood, and so not used: {listed(titles, 4)}. If that is the "
            f"{' or '.join(map(field_words, names))}, choose it ({source.flag('FIELD')})."
        )


def _may_be(said: Meaning, name: str, role: str) -> bool:
    """Advice to use a column must not lead to a wrong reading, so money and days of cover are out."""
    hint = next((each for each, signs in _SIGNS.items() if signs & said.terms), None)
    if name == "min_order_value":
        return (
            "minimum" in said.terms
            and bool(said.terms & {"value", "currency"})
            and not said.terms & {"stock", "price", "cost", "sales"}
        )
    if said.terms == {"minimum"}:
        return False
    if name == "supplier":
        return hint == name and not said.terms & {"item", "type", "status", "location"}
    if (
        said.terms & _ELSE
        or (said.period and name != "lead_time")
        or (name == "on_hand" and role == "history" and "stock" not in said.terms)
    ):
        return False
    return (hint == name or said.field == name) and not said.terms & _NEVER.get(name, set())
