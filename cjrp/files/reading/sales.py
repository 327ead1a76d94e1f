"""Histories with a row a sale."""

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.demand.history import History
from cjrp.demand.periods import Dates
from cjrp.files.formats.sheet import MAX_ITEMS, shown, too_many_items
from cjrp.files.reading.column import Column
from cjrp.files.reading.columns import in_money
from cjrp.files.reading.conversion import Conversion, Unsettled
from cjrp.files.reading.dates import readings
from cjrp.files.reading.fields import read_fields
from cjrp.files.reading.headers import DOUBTFUL, LOOSE, is_only_total, is_total
from cjrp.files.reading.options import Question
from cjrp.files.reading.periods import latest_dates, undated_unit
from cjrp.files.reading.rows import overlong_rows
from cjrp.files.reading.survey import DATE_PARTS
from cjrp.files.reading.units import in_model_units
from cjrp.files.reading.words import MOVEMENT_TYPES, verdict, whole_cell, words_of
from cjrp.items.checks import Origin
from cjrp.items.fields import FIELDS, ROW
from cjrp.items.joining import Part
from cjrp.items.matching import split_code
from cjrp.model.errors import LARGEST, InputError
from cjrp.model.terms import Flags, Floats, Ints

_MOST_UNREADABLE = 0.2
_FAR = np.timedelta64(730, "D")


def read_sales(source: Conversion) -> Part:
    if "item" not in source.columns:
        open_columns = [i for i in source.survey.contents if i not in source.columns.taken]
        raise Unsettled(source.about_column("item", open_columns))
    quantity, keep = _quantities(source), source.at_location()
    codes, names = _items(source, quantity)
    counted = ~np.isnan(quantity)
    keep &= ~codes.where(is_only_total) & (counted | ~codes.where(source.header("item").__eq__))
    source.pass_over(
        ~codes.filled & counted & source.table.column(_date_columns(source)[0], dates=True).filled,
        keep,
        "without an item",
    )
    keep &= codes.filled
    continues = (
        continuations(source.texts("order")) if "order" in source.columns else ~_date_column(source)[0].filled
    )
    keep &= ~(codes.where(is_total) & ~_date_column(source)[0].filled)
    _leave_out_unreadable(source, keep)
    keep &= counted
    days = sale_dates(source, keep, continues)
    dated = keep.copy()
    source.pass_over(cancelled(source, continues), keep, "of cancelled orders")
    quantity = _net_sales(source, quantity, keep, continues)
    _leave_out_corrections(source, quantity, keep)
    if not keep.any():
        raise InputError(
            "The sales history has no sales that count. Check its dates, statuses and quantities."
        )

    item, first = _places(codes, keep)
    descriptions = _commonest(names, item, keep, len(first))
    services = _services(codes.texts, codes.codes[first], descriptions)
    source.pass_over(
        services[item], keep, "of fees, shipping and the like", (str(codes[row]) for row in first[services[:-1]])
    )
    item, first = _places(codes, keep)
    frame = pd.DataFrame(
        {ROW: source.table.row_numbers[first].astype(float), "item": [codes[row] for row in first]}
    )
    if names.filled.any():
        frame["description"] = _commonest(names, item, keep, len(first))
    frame = frame.assign(**_item_fields(source, item, days, quantity, keep, dated))
    # Lines that do not count still show which days the history covers.
    history = History.from_sales(
        list(map(str, range(len(first)))),
        np.maximum(item, 0)[dated],
        days[dated],
        np.where(keep, quantity, 0)[dated],
    )
    source.notes += [
        f"Item: {source.title('item')}.",
        f"Sales: {wording.count(keep.sum(), 'line')} from {wording.day(days[keep].min().item())} to {wording.day(days[keep].max().item())}, "
        f"dated by {' and '.join(map(source.table.title, _date_columns(source)))}. Returns are taken off.",
    ]
    selling = source.said("unit_cost").rank >= LOOSE or source.said("unit_cost").field == "selling_price"
    origin = Origin(source.table.addressing, table=source.key if source.named else "")
    weak = {"unit_cost"} - source.columns.given if selling else set()
    return Part(source.key, source.role, frame, origin, aliases(source, first), weak, history=history)


def continuations(order: Column) -> Flags:
    """The rows that belong to the same order or product as the row above."""
    groups = order.carried_down(np.ones(len(order.codes), dtype=bool)).groups()
    return np.append(False, groups[1:] == groups[:-1])[: len(groups)]


def cancelled(source: Conversion, continues: Flags) -> Flags:
    rows = np.zeros(len(continues), dtype=bool)
    for index in source.columns.of.get("cancelled", []):
        column = source.table.column(index, dates=True).carried_down(continues)
        rows |= column.where(
            lambda text: whole_cell(text) == "yes" or verdict(text) == "void" or readings(text)
        )
    return rows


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
        raise Unsettled(_about_quantity(source, unknown or numeric))
    index, said = columns["quantity"], source.said("quantity")
    values = in_model_units("quantity", source.numbers[index].values, source.header("quantity"))[0]
    if "quantity" not in columns.given and (
        said.field == "sales" or said.rank == DOUBTFUL or in_money(survey, index)
    ):
        if in_money(survey, index) or (np.nan_to_num(values, posinf=0, neginf=0) % 1 != 0).mean() > 0.1:
            text = f"{source.title('quantity')} looks like money, and a plan needs units. Which column has the units sold?"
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


def _items(source: Conversion, quantity: Floats) -> tuple[Column, Column]:
    """Codes and descriptions by row. A report that is grouped by item names each only above its lines."""
    codes, names, counted = source.texts("item"), source.texts("description"), ~np.isnan(quantity)
    if counted.any() and (~codes.filled & ~names.filled)[counted].mean() > 0.5:
        heads = Column([("" if is_total(text) else text) for text in codes.texts], codes.codes)
        dated = _date_column(source)[0].filled
        codes, names = heads.carried_down(dated), names.carried_down(dated & ~heads.filled)
    pairs = [split_code(text) for text in codes.texts]
    names = names.otherwise(Column([name for _, name in pairs], codes.codes))
    return Column([code for code, _ in pairs], codes.codes).otherwise(names), names


def _leave_out_unreadable(source: Conversion, keep: Flags) -> None:
    bad = np.zeros(len(keep), dtype=bool)
    bad[overlong_rows(source.table)] = True
    _leave_out_bad(source, bad, keep, "with more cells than the header", 0)
    if "quantity" in source.columns:
        index = source.columns["quantity"]
        bad = np.abs(source.numbers[index].values) > LARGEST
        bad[[*source.numbers[index].faults, *source.numbers[index].percents]] = True
        bad &= source.table.column(index).where(lambda text: text not in ("-", "–"))
        _leave_out_bad(source, bad, keep, "whose quantity is no number", index)


def _leave_out_bad(source: Conversion, bad: Flags, keep: Flags, what: str, index: int) -> None:
    """A few bad lines are pointed out. Many mean that the column is the wrong one."""
    if len(places := np.flatnonzero(bad & keep)):
        cells = [
            f"{source.table.cell(place, index)} ('{shown(source.table.column(index)[place])[:30]}')"
            for place in places[:5]
        ]
        text = f"{wording.count(len(places), 'line')} {what}, such as {', '.join(cells)}"
        if len(places) > max(_MOST_UNREADABLE * keep.sum(), 2) or len(places) == keep.sum():
            raise InputError(
                f"The sales history has {text}. Correct them, or choose another column (--column)."
            )
        source.cautions.append(f"Not counted: {text}.")
        keep &= ~bad


def _date_columns(source: Conversion) -> list[int]:
    indices = [source.columns[name] for name in (*DATE_PARTS, "date") if name in source.columns]
    if not indices:
        text = (
            "These sales have no dates. If the dates are in a table of order heads, export the lines with their "
            "order's date: tables are joined on the item's code only."
        )
        asked = source.about_column(
            "date", [i for i, kind in source.survey.contents.items() if kind == "date"], text
        )
        as_list = ("It is no history, but a list of items", source.options.with_role(source.key, "items"))
        raise Unsettled(Question("date", text, asked.flags, source.key, (*asked.choices, as_list)))
    return indices


def _date_column(source: Conversion) -> tuple[Column, str]:
    """The dates, put together where year and month stand apart, and the unit that their header names."""
    _date_columns(source)
    parts = {
        name: source.table.column(source.columns[name], dates=True)
        for name in (*DATE_PARTS, "date")
        if name in source.columns
    }
    for name in ("date", "week", "month", "quarter"):
        if name in parts and any(
            readings(cell, "day" if name == "date" else name) for cell in parts[name].cells[:50]
        ):
            return parts[name], "day" if name == "date" else name
    unit = next((name for name in ("week", "month", "quarter") if name in parts), None)
    if "year" not in parts:
        return parts[unit or "date"], unit or ("day" if source.said("date").terms == {"day"} else "period")
    if "month" in parts and "date" in parts:
        return parts["year"].beside(parts["month"], "{} {}").beside(parts["date"], "{} {}"), "day"
    unit = unit or ("month" if "date" in parts else None)
    return (
        (parts["year"].beside(parts.get(unit) or parts["date"], "{} {}"), unit)
        if unit
        else (parts["year"], "year")
    )


def sale_dates(source: Conversion, keep: Flags, continues: Flags) -> Dates:
    """By row. Lines without a usable date are cleared in `keep`."""
    column, unit = _date_column(source)
    column, index = column.carried_down(continues), _date_columns(source)[-1]
    keep &= ~column.where(lambda text: is_total(text) or text == source.table.headers[index])
    days = dates_of(source, column, unit, keep & column.filled)
    _leave_out_bad(source, np.isnat(days), keep, "whose date cannot be read", index)
    distinct = np.unique(pd.unique(days[keep].view(np.int64))).view("datetime64[D]")
    if len(gaps := np.flatnonzero(np.diff(distinct) > _FAR)):  # a slip in a year would stretch the history
        stretch = np.searchsorted(distinct[gaps], days)
        stray = stretch != np.bincount(stretch[keep]).argmax()
        if (stray & keep).sum() <= 0.05 * keep.sum():
            _leave_out_bad(source, stray, keep, "dated years away from all others", index)
    if not keep.any():
        raise InputError("The sales history has no sales. Check its dates and quantities.")
    return days


def dates_of(
    source: Conversion, column: Column, unit: str | None, rows: Flags, in_order: bool = False
) -> Dates:
    """Periods that come without a year are taken as the latest that have ended."""
    texts = [column.texts[code] for code in column.codes] if in_order else column.distinct(rows)
    kind = undated_unit(texts, None if unit == "period" else unit) if unit != "year" else None
    if kind is None or any(len(text) > 4 and text.isdecimal() for text in texts):
        return source.dates(
            column,
            "day" if unit == "period" else unit or ("month" if all(len(t) == 6 for t in texts) else None),
            rows,
        )
    if kind == "period" and (kind := source.options.demand_per or ("month" if len(texts) == 12 else "")) in (
        "",
        "year",
    ):
        text = f"The periods are only numbered, from {texts[0]} to {texts[-1]}. How long is one?"
        raise Unsettled(
            source.about_option(
                "demand_per", text, {p: f"A {p}" for p in ("day", "week", "month", "quarter")}
            )
        )
    days = latest_dates(texts, kind, in_order)
    source.notes.append(f"The {kind}s have no year, so they are taken as the latest that have ended.")
    if in_order:
        return days
    known = dict(zip(texts, days, strict=True))
    return np.array([known.get(text, "NaT") for text in column.texts], dtype="datetime64[D]")[column.codes]


def _net_sales(source: Conversion, quantity: Floats, keep: Flags, continues: Flags) -> Floats:
    """Sales above 0 and returns below. Lines that are neither are cleared in `keep`."""
    sales, returns = keep.copy(), np.zeros(len(keep), dtype=bool)
    told = False
    for index in (*source.columns.of.get("kind", []), *source.columns.of.get("status", [])):
        column = source.table.column(index).carried_down(continues)
        kinds = np.array([MOVEMENT_TYPES.get(text) or verdict(text) for text in column.texts], dtype=object)
        seen = set(kinds[pd.unique(column.codes[keep])])

        def being(*wanted: str, kinds: np.ndarray = kinds, column: Column = column) -> Flags:
            return np.isin(kinds, wanted)[column.codes]

        others = being("void", "offer")
        if "sale" in seen:
            ledger = bool(seen & {"receipt", "purchase", "other"}) or any(
                text in MOVEMENT_TYPES for text in column.texts
            )
            others |= ~being("sale", "returned") & ledger
            returns, told = returns | being("returned"), True
        elif index in source.columns.of.get("status", []):
            others |= being("returned") & (quantity > 0)  # sold and refunded
        elif source.survey.meanings[index].rank < LOOSE:
            others, returns = others | being("receipt", "purchase", "other"), returns | being("returned")
        source.pass_over(
            others,
            keep,
            f"that {source.table.title(index)} shows to be no sales",
            column.distinct(others & keep),
        )
    sales = keep & ~returns
    negative = (quantity[sales] < 0).sum() / max((quantity[sales] != 0).sum(), 1)
    if negative > 0.5 and not told:
        source.cautions.append(
            "Most quantities are below 0, so those count as sales, and the others as receipts."
        )
        keep &= returns | (quantity <= 0)
    elif negative > 0.25 and not told and sales.sum() > 20:
        source.cautions.append(
            f"{wording.percent(negative)} of the quantities are below 0, and count as returns. "
            "If these are stock movements, export the sales alone."
        )
    return np.where(returns, -np.abs(quantity), -quantity if negative > 0.5 else quantity)


def _leave_out_corrections(source: Conversion, quantity: Floats, keep: Flags) -> None:
    """Where stock is written off at a price of 0, lines at that price are corrections rather than gifts."""
    if "unit_cost" in source.columns or (prices := source.survey.having("unit_cost", "selling_price")):
        index = source.columns["unit_cost"] if "unit_cost" in source.columns else prices[0]
        free = source.table.column(index).where(lambda text: text and not text.strip("0.,")) & keep
        if (quantity[free] < 0).any() and free.sum() < 0.2 * keep.sum():
            source.pass_over(free, keep, "at a price of 0, which look like stock corrections")


def _places(codes: Column, keep: Flags) -> tuple[Ints, Ints]:
    """Each kept row's item, -1 for other rows; and each item's first row."""
    item = np.full(len(keep), -1, dtype=np.int32)
    item[keep] = pd.factorize(codes.groups()[keep])[0]
    if item.max() >= MAX_ITEMS:
        raise too_many_items()
    return item, np.flatnonzero(np.diff(np.maximum.accumulate(item), prepend=-1))


def _commonest(column: Column, item: Ints, keep: Flags, items: int) -> np.ndarray:
    rows = keep & column.filled
    pairs = (
        pd.Series(item[rows].astype(np.int64) * len(column.cells) + column.codes[rows])
        .value_counts()
        .index.to_numpy()[::-1]
    )
    texts = np.full(items, "", dtype=object)
    texts[pairs // len(column.cells)] = np.array(column.texts, dtype=object)[pairs % len(column.cells)]
    return texts


def _services(texts: list[str], codes: Ints, descriptions: np.ndarray) -> Flags:
    """By item. The last entry, which is False, serves the rows that have no item."""

    def is_service(name: str) -> bool:
        return whole_cell(name) == "service" or whole_cell((words_of(name) or [""])[-1]) == "service_ending"

    return np.array(
        [*(is_service(name or texts[code]) for code, name in zip(codes, descriptions, strict=True)), False]
    )


def _item_fields(
    source: Conversion, item: Ints, days: Dates, quantity: Floats, keep: Flags, dated: Flags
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
    some = np.flatnonzero(rows & (quantity != 0))[:20_000]

    def scatter(values: Floats) -> float:
        logs = pd.Series(np.log(np.abs(values)))
        return float((logs - logs.groupby(item[some]).transform("median")).abs().mean())

    if len(some) and scatter(prices[some] / quantity[some]) < 0.5 * scatter(prices[some]):
        source.assumptions.append(
            f"{source.title('unit_cost')} is each line's amount, so it is divided by the quantity."
        )
        rows = rows & (quantity != 0)
        return pd.Series(prices[rows] / np.abs(quantity[rows])).groupby(item[rows]).median()
    return pd.Series(prices[rows]).groupby(item[rows]).median()
