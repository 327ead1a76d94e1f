"""What the figures of a column are for: which period, one unit or a whole line, a sale or a running total."""

import re
from datetime import date

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.files.reading.cells.dates import ORDERS, readings
from cjrp.files.reading.cells.periods import period_header
from cjrp.files.reading.guessing.found_table import FoundTable
from cjrp.files.reading.mapping import Evidence
from cjrp.files.vocabulary.headers import SURE, SYMBOL, meaning
from cjrp.findings import Level
from cjrp.items.fields import HOLDING, PERIODS_A_YEAR

_A_DATE = re.compile(
    r"\d{4}[-./_]\d\d[-./_]\d\d|\d\d?[-./]\d\d?[-./]\d{4}"
    r"|\d\d?[ -][^\W\d]{3,9}[ -]\d{4}|[^\W\d]{3,9} \d\d?, \d{4}"
)
_PERIODS = {period: f"A {period}" for period in PERIODS_A_YEAR}


def unit_of(found: FoundTable, name: str, index: int) -> str:
    header, options = found.table.headers[index], found.options
    said, ledger = meaning(header), found.arithmetic.ledger
    if header in found.own.units:
        return found.own.units[header]
    if name == "period":
        return found.survey.periods.get(index) or (period_header(header) or (header,))[0]
    if name == "demand":
        return options.demand_per or _period(header) or _unnamed_period(found, index)
    if name == "demand_std" and not said.period:
        period = options.demand_per or found.said("demand").period or "year"
        if period != "year":
            text = f"'{header}' gives no period, so it is taken as per {period}, like demand."
            found.tell(Level.ASSUMPTION, "deviation_period", text)
        return period
    if name in ("demand_std", *HOLDING):
        return _period(header) or "year"
    if name in ("lead_time", "shelf_life"):
        return (options.lead_time_in if name == "lead_time" else None) or said.period or "day"
    if name == "quantity" and "cumulative" in said.terms:
        text = f"{found.table.title(index)} is a running total, so its rises count as the sales."
        found.tell(Level.ASSUMPTION, "running_total", text)
        return "running total"
    if name == "on_hand" and ledger and ledger.balance == index:
        return ledger.unit
    if name == "unit_cost" and found.role != "history" and _is_the_stocks_value(found, index):
        text = f"{found.table.title(index)} is the value of all of an item's stock, so it is divided by that."
        found.tell(Level.ASSUMPTION, "stock_value", text)
        return "line"
    sized = name in ("unit_cost", "selling_price", "weight", "volume") and "quantity" in found.columns
    return "line" if sized and found.role == "history" and _grows_with_the_quantity(found, index) else ""


def _period(header: str) -> str:
    said = meaning(header)
    return f"{said.count:g} {said.period}s" if said.period and said.count != 1 else said.period or ""


def _unnamed_period(found: FoundTable, index: int) -> str:
    """A demand is a year's. What was sold is that of the report's span."""
    header, survey = found.table.headers[index], found.survey
    said, asked = meaning(header), found.about_option("demand_per", "", _PERIODS)
    sold = "opening" in found.columns or (
        said.terms & {"sold", "sales", "issued", "quantity", "ordered"} and "demand" not in said.terms
    )
    if sold and (span := _span([*found.table.titles_above, found.called])):
        text = (
            f"'{header}' is taken as the sales from {wording.day(span[0])} to {wording.day(span[1])}, as "
            "the title says."
        )
        found.tell(Level.ASSUMPTION, "demand_span", text, asked.choices, option="--demand-per")
        return f"{(span[1] - span[0]).days + 1} days"
    if said.rank != SYMBOL:
        unsure = sold and not re.search(r"(19|20)\d\d", header)
        named = (said.field == "demand" and said.rank <= SURE) or survey.evidence.get(
            index
        ) == Evidence.ANSWER
        level = Level.DOUBT if unsure else Level.INFO if named else Level.ASSUMPTION
        text = f"'{header}' gives no period, so it is taken as yearly."
        found.tell(level, "demand_period", text, asked.choices if unsure else (), option="--demand-per")
    return "year"


def _span(titles: list[str]) -> tuple[date, date] | None:
    """The first two dates of a title, or of two titles, if they can be read in only one way.

    >>> [str(day) for day in _span(["Printed 9 Apr 2023", "From 01/04/2022 to 31/03/2023"])]
    ['2022-04-01', '2023-03-31']
    """
    by_title = [[readings(text.replace("_", "-")) for text in _A_DATE.findall(title)] for title in titles]
    dates = next((each for each in by_title if len(each) > 1), [day for each in by_title for day in each])
    spans = {(dates[0].get(order), dates[1].get(order)) for order in ORDERS} if len(dates) == 2 else set()
    possible = [(first, last) for first, last in spans if first and last and first <= last]
    return possible[0] if len(possible) == 1 else None


def _grows_with_the_quantity(found: FoundTable, index: int) -> bool:
    """Whether an item's figures are more alike once each is divided by its line's quantity."""
    head, columns = found.table.head, found.columns
    values, units = np.abs(head.figures(index)), np.abs(head.figures(columns["quantity"]))
    some = (values > 0) & (units > 0) & np.isfinite(values * units)
    items = head.column(columns["item"]).codes[some] if "item" in columns else np.zeros(some.sum())

    def scatter(figures: np.ndarray) -> float:
        logs = pd.Series(np.log(figures))
        return float((logs - logs.groupby(items).transform("median")).abs().mean())

    return scatter(values[some] / units[some]) < 0.5 * scatter(values[some])


def _is_the_stocks_value(found: FoundTable, index: int) -> bool:
    """Whether it comes to whole cents when it is divided by odd figures of stock, as no price would."""
    if "on_hand" not in found.columns:
        return False
    values, stock = (found.table.head.figures(each) for each in (index, found.columns["on_hand"]))
    odd = (values > 0) & (stock > 2) & (np.fmod(100, np.maximum(stock, 1)) != 0)
    cents = 100 * values[odd] / stock[odd]
    return len(np.unique(stock[odd])) > 3 and np.isclose(cents, cents.round(), rtol=0, atol=1e-3).mean() > 0.9
