"""What may have been misread or passed over in a table, said so that the planner can put it right."""

from collections.abc import Iterator

import pandas as pd

from cjrp.files.reading.cells.headers import LOOSE, Meaning
from cjrp.files.reading.cells.words import UNKNOWN
from cjrp.files.reading.tables.columns import in_money
from cjrp.files.reading.tables.roles import choices_of
from cjrp.files.reading.values.conversion import Conversion
from cjrp.items.fields import FIELDS, ROW, field_words
from cjrp.items.joining.parts import Part

_SIGNS = {
    "safety_stock": {"safety"},
    "on_order": {"incoming", "ordered"},
    "reserved": {"reserved"},
    "lead_time": {"leadtime", "delivery"},
    "moq": {"minimum"},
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
_SAME_THING = {"on_hand": "available", "lead_time": "working_lead_time", "moq": "break_quantity"}


def unused_columns(source: Conversion, missing: set[str]) -> Iterator[str]:
    """`missing` are the fields that no table gave."""
    settled = {*source.columns.taken, *source.options.of(source.key).taken_for}
    for name in _SIGNS:
        wanted = name in missing - source.columns.given and name in choices_of(source.role)
        if not wanted or _SAME_THING.get(name) in {*source.columns.of, *(FIELDS.keys() - missing)}:
            continue
        content = "text" if FIELDS[name].text else "number"
        free = (i for i, each in source.survey.contents.items() if each == content and i not in settled)
        if likely := [index for index in free if _may_be(source.survey.meanings[index], name, source.role)]:
            which = " or ".join(source.table.title(index) for index in likely[:3])
            flag = source.flag(name, source.table.headers[likely[0]] if len(likely) == 1 else "HEADER")
            flag += (
                ", with + between headers to add up warehouses" if name == "on_hand" and likely[1:] else ""
            )
            yield f"{which} may be the {field_words(name)}, but is not used. If it is, choose it ({flag})."


def _may_be(said: Meaning, name: str, role: str) -> bool:
    """Advice to use a column must not lead to a wrong reading, so money and days of cover are out."""
    hint = next((each for each, signs in _SIGNS.items() if signs & said.terms), None)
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


def odd_values(source: Conversion, part: Part) -> Iterator[str]:
    frame, given = part.frame, source.columns.given
    if source.named and part.history is None and frame.columns.isin([ROW, "item"]).all():
        yield (
            "It adds nothing, as no figure in it was recognised. Choose its columns "
            f"({source.flag('FIELD')})."
        )
    if "lead_time" in source.columns and _lead_time_looks_short(source, frame):
        yield (
            f"{source.title('lead_time')} is read as days, but such small numbers may be weeks or months. "
            "If so, choose the unit (--lead-time-in month)."
        )
    if (
        "holding_cost" in source.columns
        and "holding_cost" not in given
        and _holding_looks_like_a_rate(source, frame)
    ):
        yield (
            f"{source.title('holding_cost')} is read as money for a unit and a year, but looks like a "
            "share of "
            "the cost. If so, choose it as the rate "
            f"({source.flag('holding_rate', source.header('holding_cost'))})."
        )
    if "moq" in source.columns and "moq" not in given and _minimum_looks_like_money(source, frame):
        yield (
            f"{source.title('moq')} is read as units of each item, but is the same for all of a "
            "supplier's. If it "
            "is money, choose it as the minimum order value "
            f"({source.flag('min_order_value', source.header('moq'))})."
        )


def mixed_units(source: Conversion) -> Iterator[str]:
    survey = source.survey
    for index, said in survey.meanings.items() if "item" in source.columns else ():
        names_units = "unit" in said.terms and said.terms <= {"unit", "measure", "stock", "sales", UNKNOWN}
        if (
            names_units
            and survey.contents[index] == "text"
            and survey.changes_within(index, source.columns["item"])
        ):
            yield f"{source.table.title(index)} gives several units for one item. Nothing is converted."


def _lead_time_looks_short(source: Conversion, frame: pd.DataFrame) -> bool:
    unit = source.said("lead_time").period or source.options.lead_time_in
    by_period = "period" in source.columns or source.said("demand").period in ("week", "month")
    return by_period and not unit and 0 < frame["lead_time"].max() <= 6


def _holding_looks_like_a_rate(source: Conversion, frame: pd.DataFrame) -> bool:
    said, shares = source.said("holding_cost"), frame["holding_cost"].dropna()
    money = said.terms & {"currency", "unit"} or in_money(source.survey, source.columns["holding_cost"])
    if money or said.rank < LOOSE or "unit_cost" not in frame:
        return False
    return bool(shares.between(0.05, 0.5).all() and frame["unit_cost"].max() > 20 * shares.max())


def _minimum_looks_like_money(source: Conversion, frame: pd.DataFrame) -> bool:
    if "supplier" not in frame or source.said("moq").terms & {"quantity", "unit"}:
        return False
    by_supplier = frame.groupby("supplier")["moq"]
    return bool(
        (by_supplier.nunique() <= 1).all() and by_supplier.size().max() > 1 and frame["moq"].max() >= 100
    )
