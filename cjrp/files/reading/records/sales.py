"""Histories with a row a sale."""

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.demand.history import History
from cjrp.demand.periods import Dates
from cjrp.files.formats.sheet import MAX_ITEMS, too_many_items
from cjrp.files.reading.cells.column import Column
from cjrp.files.reading.cells.headers import DOUBTFUL, is_only_total, is_total
from cjrp.files.reading.cells.units import in_model_units
from cjrp.files.reading.joining.matching import split_code
from cjrp.files.reading.joining.parts import Part
from cjrp.files.reading.options import Question
from cjrp.files.reading.records.marks import stock_outs
from cjrp.files.reading.records.measures import measure_rows
from cjrp.files.reading.records.movements import (
    cancelled,
    continuations,
    is_service,
    leave_out_corrections,
    net_sales,
)
from cjrp.files.reading.records.sale_dates import date_column, date_columns, sale_dates
from cjrp.files.reading.records.subtotals import leave_out_subtotals
from cjrp.files.reading.tables.columns import in_money, is_money
from cjrp.files.reading.tables.rows import overlong_rows
from cjrp.files.reading.values.conversion import Conversion, Unsettled
from cjrp.files.reading.values.fields import read_fields
from cjrp.items.checks import Origin
from cjrp.items.fields import FIELDS, ROW
from cjrp.model.errors import LARGEST, InputError
from cjrp.model.terms import Flags, Floats, Ints

_ENOUGH = 100_000  # lines to tell what is usual by
_MANY_CODES = 20
_OF_AN_ORDER = ("status", "kind", "cancelled")  # exports give these on an order's first line only


def read_sales(source: Conversion) -> Part:
    _check_item_column(source)
    quantity, has_date = _quantities(source), date_column(source)[0].filled
    codes, names = _items(source, quantity, has_date)
    if "days_out" in source.columns or "in_stock" in source.columns:  # an empty shelf may have no figure
        quantity = np.where(has_date, np.nan_to_num(quantity), quantity)
    of_orders = "order" in source.columns and any(name in source.columns for name in _OF_AN_ORDER)
    continues = continuations(source.texts("order")) if of_orders else ~has_date
    keep = _lines(source, codes, quantity, has_date)
    if (sales_rows := measure_rows(source, date_column(source)[0])) is not None:
        keep &= sales_rows
    days = sale_dates(source, keep, continues)
    dated = keep.copy()  # lines that do not count still show which days the history covers

    _leave_out_totals(source, codes, days, quantity, keep)
    quantity = _without_accumulation(source, codes, days, quantity, keep)
    source.pass_over(cancelled(source, continues), keep, "of cancelled orders")
    quantity = net_sales(source, quantity, keep, continues)
    leave_out_corrections(source, quantity, keep)
    item, first, descriptions = _goods(source, codes, names, keep)
    if not keep.any():
        raise InputError(
            f"The sales history has no sales. {' '.join(source.assumptions)} "
            "Export the sales, or say what else this table is."
        )

    frame = pd.DataFrame(
        {ROW: source.table.row_numbers[first].astype(float), "item": [codes[row] for row in first]}
    )
    if names.filled.any():
        frame["description"] = descriptions
    frame = frame.assign(**_item_fields(source, item, days, quantity, keep))
    places = list(map(str, range(len(first))))
    history = History.from_sales(
        places, np.maximum(item, 0)[dated], days[dated], np.where(keep, quantity, 0)[dated]
    )
    if len(history.item) == len(first) >= _MANY_CODES and len(np.unique(history.period)) > 5:
        source.cautions.append(
            f"No code in {source.title('item')} was sold on a second day. If these are order numbers, "
            f"choose the column of the items ({source.flag('item')})."
        )
    since, until = (wording.day(day.item()) for day in (days[keep].min(), days[keep].max()))
    source.notes += [
        *(f"Item: {source.table.title(index)}." for index in source.columns.of.get("item", [])),
        f"Date: {' and '.join(map(source.table.title, date_columns(source)))}.",
        f"Sales: {wording.count(keep.sum(), 'line')} from {since} to {until}. Returns are taken off.",
    ]
    origin = Origin(source.table.addressing, table=source.name)
    part = Part(
        source.key, source.role, frame, origin, aliases(source, first), source.weak_fields, history=history
    )
    if "days_out" in source.columns or "in_stock" in source.columns:
        part.batches["marks"] = stock_outs(source, item, days, keep, history.grain)
    return part


def _check_item_column(source: Conversion) -> None:
    """Under headers that we do not know, customers repeat just as items do."""
    columns, survey = source.columns, source.survey
    free = [index for index in survey.contents if index not in columns.taken]
    if "item" not in columns:
        if "item" not in columns.given and any(survey.meanings[index].rank == DOUBTFUL for index in free):
            raise Unsettled(source.about_column("item", free))
        source.cautions.append("No column names an item, so all sales count as one item's.")
        return
    said = source.said("item")
    if "item" not in columns.given and said.rank == DOUBTFUL and not said.terms & {"item", "code"}:
        unknown = [index for index in free if survey.meanings[index].rank == DOUBTFUL]
        rivals = [index for index in unknown if survey.contents[index] == "text" or len(unknown) > 1]
        if rivals := [index for index in rivals if survey.variety(index) < 1]:
            raise Unsettled(source.about_column("item", sorted([columns["item"], *rivals])))


def _lines(source: Conversion, codes: Column, quantity: Floats, has_date: Flags) -> Flags:
    """The rows with an item and a quantity, but for totals and repeated headers."""
    keep, counted = source.at_location(), ~np.isnan(quantity)
    keep &= ~codes.where(is_only_total)
    if not has_date.all():
        keep &= has_date | ~(codes.where(is_total) | source.table.column(0).where(is_total))
    keep &= counted | ~codes.where(source.header("item").__eq__)
    nameless = ~codes.filled & counted & has_date
    if (share := nameless.mean()) > 0.05:
        source.cautions.append(f"{wording.percent(share)} of the lines name no item, and do not count.")
    else:
        source.pass_over(nameless, keep, "without an item")
    keep &= codes.filled
    _leave_out_unreadable(source, keep)
    return keep & counted


def _leave_out_totals(source: Conversion, codes: Column, days: Dates, quantity: Floats, keep: Flags) -> None:
    """A day's total among its items, or an item's among its shops. Long files are dumps, which have none."""
    if len(keep) <= _ENOUGH:
        day = pd.factorize(days)[0]
        leave_out_subtotals(source, day, quantity, codes, keep)
        if "location" in source.columns and not source.options.location:
            groups = day * len(codes.cells) + codes.groups()
            leave_out_subtotals(source, groups, quantity, source.texts("location"), keep)


def _without_accumulation(
    source: Conversion, codes: Column, days: Dates, quantity: Floats, keep: Flags
) -> Floats:
    """Under a header such as "Units YTD", a line's sales are the rise since the item's line before."""
    if "cumulative" not in source.said("quantity").terms:
        return quantity
    lines = pd.DataFrame({"item": codes.groups(), "place": source.texts("location").codes, "day": days})
    lines = lines.assign(total=quantity)[keep].sort_values("day", kind="stable")
    before = lines.groupby(["item", "place"])["total"].shift()
    rise = lines["total"] - before
    anew = rise.isna() | (rise < -0.5 * before)  # a new year starts from nothing
    source.cautions.append(f"{source.title('quantity')} is a running total, so its rises count as the sales.")
    return rise.mask(anew, lines["total"]).reindex(range(len(keep))).to_numpy()


def _goods(source: Conversion, codes: Column, names: Column, keep: Flags) -> tuple[Ints, Ints, np.ndarray]:
    """Each row's item or -1, and each item's first row and description. Services are cleared in `keep`."""
    item, first = _places(codes, keep)
    called = _commonest(names, item, keep, len(first))
    goods = np.array(
        [not is_service(name or codes[row]) for name, row in zip(called, first, strict=True)], dtype=bool
    )
    item = np.append(np.where(goods, np.cumsum(goods) - 1, -1), -1)[item]
    source.pass_over(item < 0, keep, "of fees, shipping and the like", (codes[row] for row in first[~goods]))
    return item, first[goods], called[goods]


def aliases(source: Conversion, rows: Ints) -> list[list[str]]:
    """What else these rows' items, or suppliers, are called in the table."""
    kinds = ("supplier", "item") if source.role == "suppliers" else ("item", "description")
    own = source.columns.of.get(kinds[0], [])
    columns = (source.table.column(index) for index in source.survey.having(*kinds)[:5] if index not in own)
    return [[column.texts[code] for code in column.codes[rows]] for column in columns]


def _quantities(source: Conversion) -> Floats:
    columns, survey = source.columns, source.survey
    if "quantity" not in columns and "quantity" in columns.given:
        source.notes.append("Each line counts as one unit.")
        return np.ones(len(source.table))
    if "quantity" not in columns and "returned" in columns and source.named:
        columns.of["quantity"], source.returns = columns.of.pop("returned"), True
    numeric = [i for i, content in survey.contents.items() if content == "number" and i not in columns.taken]
    unknown = [
        i
        for i in numeric
        if survey.meanings[i].rank == DOUBTFUL
        and not survey.meanings[i].terms & {"value", "price", "cost", "currency", "code"}
    ]
    if "quantity" not in columns and len(unknown) == len(numeric) == 1 and len(survey.contents) <= 4:
        columns.of["quantity"] = unknown
        source.__dict__.pop("numbers", None)
    if "quantity" not in columns:
        counts = [index for index in numeric if "quantity" in survey.meanings[index].terms]
        units = [index for index in counts or unknown or numeric if not is_money(survey, index)]
        text = "These sales are in money, and a plan needs units. Can you export them with quantities?"
        raise Unsettled(_about_quantity(source, units, text if numeric and not units else ""))
    index, said = columns["quantity"], source.said("quantity")
    values = in_model_units("quantity", source.numbers[index].values, source.header("quantity"))[0]
    if "quantity" not in columns.given and (
        said.field == "sales" or said.rank == DOUBTFUL or in_money(survey, index)
    ):
        takings = source.header("quantity").lower() in ("net sales", "gross sales")
        broken = (np.nan_to_num(values, posinf=0, neginf=0) % 1 != 0).mean() > 0.1
        if takings or broken or in_money(survey, index):
            text = (
                f"{source.title('quantity')} looks like money, and a plan needs units. Which column has "
                "the units sold?"
            )
            raise Unsettled(
                _about_quantity(source, [index, *unknown] if index not in unknown else unknown, text)
            )
        source.assumptions.append(f"{source.title('quantity')} is taken as units sold, not money.")
    source.notes.append(f"Quantity: {source.title('quantity')}.")
    if "returned" in columns:
        back = np.abs(source.numbers[columns["returned"]].values)
        values = np.where(np.isnan(back), values, np.nan_to_num(values) - back)
        source.notes.append(f"Returns: {source.title('returned')}.")
    return values


def _about_quantity(source: Conversion, candidates: list[int], text: str = "") -> Question:
    asked = source.about_column("quantity", candidates, text)
    own = source.options.of(source.key)
    ones = (
        "Each line is one unit",
        source.options.with_table(source.key, columns={**own.columns, "quantity": ""}),
    )
    flags = f"{asked.flags}, or {source.flag('quantity', '')} if each line is one unit"
    return Question(asked.about, asked.text, flags, asked.table, (*asked.choices, ones))


def _items(source: Conversion, quantity: Floats, dated: Flags) -> tuple[Column, Column]:
    """Codes and descriptions by row. A report that is grouped by item names each only above its lines."""
    codes, names, counted = source.texts("item"), source.texts("description"), ~np.isnan(quantity)
    if "item" not in source.columns:
        return Column(["Item 1"], codes.codes), names
    if counted.any() and (~codes.filled & ~names.filled)[counted].mean() > 0.5:
        heads = Column([("" if is_total(text) else text) for text in codes.texts], codes.codes)
        codes, names = heads.carried_down(dated), names.carried_down(dated & ~heads.filled)
    pairs = [split_code(text) for text in codes.texts]
    names = names.otherwise(Column([name for _, name in pairs], codes.codes))
    codes = Column([code for code, _ in pairs], codes.codes)
    if "option" in source.columns and "code" not in source.said("item").terms:  # a size of a named product
        codes = codes.beside(source.texts("option"), "{} {}")
    return codes.otherwise(names), names


def _leave_out_unreadable(source: Conversion, keep: Flags) -> None:
    bad = np.zeros(len(keep), dtype=bool)
    bad[overlong_rows(source.table)] = True
    source.leave_out_bad(bad, keep, "with more cells than the header", 0)
    if "quantity" in source.columns:
        index = source.columns["quantity"]
        bad = np.abs(source.numbers[index].values) > LARGEST
        bad[[*source.numbers[index].faults, *source.numbers[index].percents]] = True
        bad &= source.table.column(index).where(lambda text: text not in ("-", "–"))
        source.leave_out_bad(bad, keep, "whose quantity is no number", index)


def _places(codes: Column, keep: Flags) -> tuple[Ints, Ints]:
    """Each kept row's item, -1 for other rows; and each item's first row."""
    groups, rows = codes.groups(), np.flatnonzero(keep)
    first = np.full(len(codes.cells), len(keep))
    np.minimum.at(first, groups[rows], rows)
    present = np.argsort(first)[: (first < len(keep)).sum()]
    if len(present) > MAX_ITEMS:
        raise too_many_items()
    place = np.full(len(first), -1)
    place[present] = np.arange(len(present))
    return np.where(keep, place[groups], -1), first[present]


def _commonest(column: Column, item: Ints, keep: Flags, items: int) -> np.ndarray:
    """By item, its commonest text, going by its last row and by a spread of all rows."""
    rows = np.flatnonzero(keep & column.filled)
    codes = np.full(items, -1)
    codes[item[rows]] = column.codes[rows]
    some = rows[:: len(rows) // _ENOUGH + 1]
    pairs, counts = np.unique(item[some] * len(column.cells) + column.codes[some], return_counts=True)
    pairs = pairs[np.argsort(counts, kind="stable")]
    codes[pairs // len(column.cells)] = pairs % len(column.cells)
    return np.array([*column.texts, ""], dtype=object)[codes]


def _item_fields(
    source: Conversion, item: Ints, days: Dates, quantity: Floats, keep: Flags
) -> dict[str, np.ndarray]:
    """What the lines say about their items: the usual price, and the latest of anything else."""
    items, fields = range(item.max() + 1), {}
    for name, values in read_fields(source, keep).items():
        rows = keep & ((values != "") if FIELDS[name].text else ~np.isnan(values))
        if name == "unit_cost":
            fields[name] = (
                _usual_price(source, item, values, quantity, rows & (values > 0)).reindex(items).to_numpy()
            )
            continue
        places = source.texts("location").codes[rows] if name == "on_hand" else 0
        lines = pd.DataFrame({"item": item[rows], "place": places, "value": values[rows]}).iloc[
            np.argsort(days[rows], kind="stable")
        ]
        latest = lines.groupby(["item", "place"])["value"].last().groupby("item")
        fields[name] = (
            (latest.sum() if name == "on_hand" else latest.last())
            .reindex(items, fill_value="" if FIELDS[name].text else np.nan)
            .to_numpy()
        )
    if "on_hand" in fields:
        source.assumptions.append(f"The stock is each item's latest figure in {source.title('on_hand')}.")
    return fields


def _usual_price(source: Conversion, item: Ints, prices: Floats, quantity: Floats, rows: Flags) -> pd.Series:
    """The median. A column that rises with the quantity holds the line's amount."""
    some = np.flatnonzero((prices > 0) & (np.abs(quantity) > 0))[:20_000]
    codes = source.texts("item").codes[some]

    def scatter(values: Floats) -> float:
        logs = pd.Series(np.log(np.abs(values)))
        return float((logs - logs.groupby(codes).transform("median")).abs().mean())

    if len(some) and scatter(prices[some] / quantity[some]) < 0.5 * scatter(prices[some]):
        source.assumptions.append(
            f"{source.title('unit_cost')} is each line's amount, so it is divided by the quantity."
        )
        rows = rows & (quantity != 0)
        return pd.Series(prices[rows] / np.abs(quantity[rows])).groupby(item[rows]).median()
    return pd.Series(prices[rows]).groupby(item[rows]).median()
