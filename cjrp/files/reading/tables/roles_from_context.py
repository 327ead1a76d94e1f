"""What a table is, in the light of the tables beside it and of their names."""

from pathlib import PurePath

from cjrp.files.reading.cells.headers import DOUBTFUL
from cjrp.files.reading.cells.periods import period_in_name
from cjrp.files.reading.cells.words import terms_of
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.tables.columns import is_money
from cjrp.files.reading.tables.found_table import FoundTable
from cjrp.files.reading.tables.guessing import is_bill_of_materials, lists_customer_orders
from cjrp.files.reading.tables.roles import SOLD
from cjrp.files.reading.tables.survey import DATE_PARTS, Survey
from cjrp.items.fields import HOLDING

BILL_OF_MATERIALS = (
    "is a bill of materials. Kits are not planned, so their components' demand lacks what goes into them"
)
_NO_CODE = (
    "has no item code, and tables are joined on nothing else. "
    "If it holds order heads, export the order lines with their dates"
)


def date_by_names(tables: list[FoundTable], options: ReadOptions) -> None:
    """Sheets or files that are named after months or weeks, and have sales without dates, are one history."""
    dated = {}
    for found in tables:
        survey, stem = found.survey, PurePath(found.file.name).stem
        sold = survey.having("demand", "sold", "issued", "sales") or survey.having("quantity")
        if not sold or survey.periods or survey.having("date", *DATE_PARTS, "minor_cost", *HOLDING):
            continue
        said, chosen = (
            survey.meanings[sold[0]],
            {*options.columns, *found.own.columns, *found.own.taken_for.values()},
        )
        counted = said.field == "quantity" and set(terms_of(f"{stem} {found.name}")) & {"stock", "order"}
        if (
            said.period == "year"
            or counted
            or options.demand_per
            or chosen & {"demand", "quantity", "on_hand"}
        ):
            continue
        named = filter(
            None, map(period_in_name, (found.table.sheet.name, stem if len(found.file.sheets) == 1 else ""))
        )
        if not is_money(survey, sold[0]) and (period := next(named, None)):
            dated[found] = sold[0], period
    if len({period for _, period in dated.values()}) > 1:
        for found, (index, period) in dated.items():
            found.survey = found.survey.as_period(index, period)
            found.by_name = True


def revise_roles(used: list[FoundTable], chosen: bool) -> None:
    """What a table is also depends on the others, and on whether a column was `chosen` as the demand."""
    guessed = [found for found in used if found.own.role is None]
    if len(used) == 1:
        for found in guessed:  # alone, a table that may hold a demand is the list
            survey = found.survey
            known = all(
                survey.meanings[i].rank < DOUBTFUL for i, kind in survey.contents.items() if kind == "number"
            )
            plain_stock = found.role == "stock" and known and not found.has_demand and not chosen
            found.role = found.role if found.role == "history" or plain_stock else "items"
        return
    for found in guessed:
        others_sell = any(other.role == "history" or other.has_demand for other in used if other is not found)
        if is_bill_of_materials(found.survey, found.name):
            found.ignore(BILL_OF_MATERIALS)
        elif others_sell and lists_customer_orders(found.survey, found.name):
            found.role = "customer_orders"
    _sort_histories([found for found in used if found.role == "history"])
    if any(found.role == "history" for found in used):
        for found in used:  # beside sales, a "Demand" without a single figure is a class of demand
            survey = found.survey
            wordy = [
                i
                for i in survey.having("demand")
                if not any(c.isdigit() for cell in survey.samples[i] for c in str(cell))
            ]
            found.survey = survey.told(dict.fromkeys(wordy if found.role == "items" else [], ""))
    has_demand = any(found.role == "history" or found.has_demand for found in used)
    for found in guessed:
        has = found.survey.having
        if found.role in ("suppliers", "ignore", "marks", "in_stock", "customer_orders") or found.has_demand:
            continue
        heads = has("order", "customer") and not any(
            "item" in found.survey.meanings[i].terms for i in has("item")
        )
        if (heads and not has(*SOLD, "on_order")) or (found.survey.key is None and found.role != "history"):
            found.ignore(_NO_CODE)
        elif (
            has_demand
            and found.role == "items"
            and (has("quantity", "on_hand", "available") or _counts_by_place(found.survey))
            and not has("unit_cost")
        ):
            found.role = "stock"


def _counts_by_place(survey: Survey) -> bool:
    """Codes that repeat beside numbers under unknown headers are no list of items."""
    counts = (survey.meanings[index] for index, content in survey.contents.items() if content == "number")
    unknown = [said.rank == DOUBTFUL for said in counts]
    return any(unknown) and all(unknown) and survey.key is not None and survey.variety(survey.key) <= 0.6


def _sort_histories(histories: list[FoundTable]) -> None:
    """Beside a history of sales, one that is named after purchases, returns or a forecast holds those."""
    if all(found.hints & {"purchase", "received", "supplier", "returned", "forecast"} for found in histories):
        return
    for found in histories:
        has = found.survey.having
        if found.hints & {"purchase", "received", "supplier"} and not (
            has("customer") or "sales" in found.hints
        ):
            found.ignore(
                "is named after purchases, which are no sales. If it holds sales, set its role (--role)"
            )
        elif "forecast" in found.hints and has("date") and found.survey.is_ahead("date"):
            found.ignore("is a forecast, and only sales are read by date")
        elif "returned" in found.hints and not has("kind", "returned", "sold", "demand"):
            found.returns = True
