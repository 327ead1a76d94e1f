"""What may have been misread in a table, said so that the planner can put it right."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from cjrp.files.formats.sheet import shown
from cjrp.files.reading.cells.headers import DOUBTFUL, LOOSE
from cjrp.files.reading.cells.words import UNKNOWN, fold, terms_of
from cjrp.files.reading.joining.parts import Part
from cjrp.files.reading.tables.columns import in_money, is_money
from cjrp.files.reading.values.conversion import Conversion
from cjrp.findings import Finding, Level
from cjrp.items.fields import QUANTITIES, ROW
from cjrp.wording import listed

_MANY_ALIKE = 3
_SIGNS = {"€": "EUR", "£": "GBP"}


def chosen_amiss(source: Conversion) -> Iterator[str]:
    """What the planner chooses is used, but its header and its cells still have a say."""
    columns, survey = source.columns, source.survey
    for name in (name for name in columns.of if name in columns.given):
        said = source.said(name)
        if name in (*QUANTITIES, "quantity", "received") and is_money(survey, columns[name]):
            cure = (
                f"Choose it as the minimum value ({source.flag('min_order_value', source.header(name))})"
                if name == "moq"
                else "Export the figures in units"
            )
            yield f"{source.title(name)} looks like money, but is read as units. {cure}."
        elif name == "demand" and said.field in ("on_hand", "available") and said.rank < DOUBTFUL:
            yield f"{source.title(name)} looks like stock, but is read as the demand."
        elif (
            name == "demand" and not (said.period or source.options.demand_per) and (alike := _alike(source))
        ):
            yield (
                f"{source.title(name)} is read as a whole year's demand, but may be one period among "
                f"{listed(alike, 4)}. If so, head them as 2027-01, 2027-02 and so on."
            )


def _alike(source: Conversion) -> list[str]:
    """The headers of several unused columns that are no better understood than the demand's, and as large."""
    own, meanings = source.columns["demand"], source.survey.meanings
    size = np.nansum(source.figures(own))
    alike = [
        source.table.headers[index]
        for index in source.free("number")
        if meanings[index].terms == source.said("demand").terms
        and size / 3 <= np.nansum(source.figures(index)) <= 3 * size
    ]
    return alike if len(alike) >= _MANY_ALIKE else []


def odd_values(source: Conversion, part: Part) -> Iterator[str]:
    frame, given = part.frame, source.columns.given
    if source.named and part.history is None and not part.batches and frame.columns.isin([ROW, "item"]).all():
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
    if (
        "moq" in source.columns
        and not is_money(source.survey, source.columns["moq"])
        and _minimum_looks_like_money(source, frame)
    ):
        yield (
            f"{source.title('moq')} is read as units of each item, but is the same for all of a "
            "supplier's. If it "
            "is money, choose it as the minimum order value "
            f"({source.flag('min_order_value', source.header('moq'))})."
        )


def currencies(sources: list[Conversion]) -> Iterator[Finding]:
    """Of the tables that give costs or a supplier's terms, by their cells and their headers."""
    priced = [source for source in sources if source.role == "suppliers" or "unit_cost" in source.columns]
    found: set[str] = set()
    for source in [source for source in priced if source.role != "history"] or priced:
        named = [*source.currencies, *re.findall(r"[$€£¥]|\b[A-Z]{3}\b", source.header("unit_cost"))]
        for index in source.free("text"):
            cells = {shown(cell).upper() for cell in source.survey.samples[index]}
            if all(len(cell) <= 3 for cell in cells) and 2 * sum(map(_is_currency, cells)) >= len(cells):
                named += source.table.column(index).texts
        found |= {_SIGNS.get(name, name.upper()) for name in named if _is_currency(name)}
    if len(found - ({"$"} if any(name.endswith("D") or name == "MXN" for name in found) else set())) > 1:
        text = (
            f"The costs are in several currencies ({listed(sorted(found))}), and are added up as if "
            "they were one. Convert them to one currency in the file."
        )
        yield Finding(Level.DOUBT, "currencies", text)


def _is_currency(text: str) -> bool:
    return terms_of(text) == ["currency"]


def mixed_units(source: Conversion) -> Iterator[str]:
    survey = source.survey
    for index, said in survey.meanings.items() if "item" in source.columns else ():
        names_units = "unit" in said.terms and said.terms <= {"unit", "measure", "stock", "sales", UNKNOWN}
        if names_units and survey.contents[index] == "text":
            units, items = source.table.column(index), source.table.column(source.columns["item"])
            rows = units.filled & items.filled
            kinds = pd.Series(units.groups(fold)[rows]).groupby(items.codes[rows]).agg(["min", "max"])
            if mixed := [items.texts[code] for code in kinds.index[kinds["min"] < kinds["max"]]]:
                yield (
                    f"{source.table.title(index)} gives several units for one item. Nothing is converted: "
                    f"{listed(mixed, 5)}."
                )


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
