"""What may have been misread or passed over in a table, said so that the planner can put it right."""

from collections.abc import Iterator

import numpy as np

from cjrp.files.reading.columns import in_money
from cjrp.files.reading.conversion import Conversion
from cjrp.files.reading.headers import LOOSE
from cjrp.files.reading.roles import choices_of
from cjrp.items.fields import FIELDS, field_words
from cjrp.items.joining import Part

_SIGNS = {
    "safety_stock": {"safety"},
    "on_order": {"incoming"},
    "reserved": {"reserved"},
    "lead_time": {"leadtime", "delivery"},
    "moq": {"minimum"},
    "pack_size": {"pack", "multiple"},
    "on_hand": {"stock", "balance", "available", "quantity"},
    "supplier": {"supplier"},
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
    "code",
}
_SAME_THING = {"on_hand": "available", "lead_time": "working_lead_time", "moq": "break_quantity"}


def likely_columns(source: Conversion, name: str) -> list[int]:
    """The unused columns that may be this field."""
    taken, wanted = source.columns.taken, "text" if FIELDS[name].text else "number"
    found = []
    for index, said in source.survey.meanings.items():
        hint = next((each for each, signs in _SIGNS.items() if signs & said.terms), None)
        hinted = hint == name and (name == "supplier" or not said.terms & _ELSE)
        if name == "on_hand" and (
            source.role == "history" or said.terms & {"order", "ordered", "reorder"} or said.period
        ):
            hinted = False
        if index not in taken and source.survey.contents[index] == wanted and (said.field == name or hinted):
            found.append(index)
    return found


def unused_columns(source: Conversion, missing: set[str]) -> Iterator[str]:
    """`missing` are the fields that no table gave."""
    own = source.options.of(source.key).taken_for
    for name in _SIGNS:
        if (
            name in missing
            and name in choices_of(source.role)
            and name not in source.columns.given
            and _SAME_THING.get(name, name) not in source.columns
        ):
            if likely := [index for index in likely_columns(source, name) if index not in own]:
                which = " or ".join(source.table.title(index) for index in likely[:3])
                flag = source.flag(name, source.table.headers[likely[0]] if len(likely) == 1 else "HEADER")
                what = "stock on hand" if name == "on_hand" else field_words(name)
                yield f"{which} may be the {what}, but is not used. If it is, choose it ({flag})."


def odd_values(source: Conversion, part: Part) -> Iterator[str]:
    frame, columns, options = part.frame, source.columns, source.options
    monthly = "period" in columns or source.said("demand").period in ("week", "month")
    if "lead_time" in frame and not (source.said("lead_time").period or options.lead_time_in):
        if monthly and 0 < frame["lead_time"].max() <= 6:
            yield (
                f"{source.title('lead_time')} is read as days, but such small numbers may be weeks or months. "
                "If so, choose the unit (--lead-time-in month)."
            )
    if "holding_cost" in frame and "unit_cost" in frame and "holding_cost" not in columns.given:
        shares, costs = frame["holding_cost"].dropna(), frame["unit_cost"]
        plain = source.said("holding_cost").rank >= LOOSE and not source.said("holding_cost").terms & {
            "currency",
            "unit",
        }
        if (
            plain
            and not in_money(source.survey, columns["holding_cost"])
            and len(shares) > 1
            and shares.between(0.05, 0.5).all()
            and costs.max() > 20 * shares.max()
        ):
            yield (
                f"{source.title('holding_cost')} is read as money for a unit and a year, but looks like a share of "
                f"the cost. If so, choose it as the rate ({source.flag('holding_rate', source.header('holding_cost'))})."
            )
    if (
        "moq" in frame
        and "supplier" in frame
        and "moq" in columns
        and "moq" not in columns.given
        and not source.said("moq").terms & {"quantity", "unit"}
    ):
        by_supplier = frame.groupby("supplier")["moq"]
        if (
            (by_supplier.nunique() <= 1).all()
            and by_supplier.size().max() > 1
            and np.nanmax([*frame["moq"], 0]) >= 100
        ):
            yield (
                f"{source.title('moq')} is read as units of each item, but is the same for all of a supplier's. If it "
                f"is money, choose it as the minimum order value ({source.flag('min_order_value', source.header('moq'))})."
            )
