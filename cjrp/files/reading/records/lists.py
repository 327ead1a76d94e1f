"""Tables with a row or a few for each item, or for each supplier: all but histories of single sales."""

import numpy as np
import pandas as pd

from cjrp.files.formats.sheet import MAX_ITEMS, too_many_items
from cjrp.files.reading.cells.column import Column
from cjrp.files.reading.cells.headers import is_total
from cjrp.files.reading.cells.words import verdict, whole_cell
from cjrp.files.reading.joining.parts import ADDED_UP, Part
from cjrp.files.reading.records.batches import batches_of
from cjrp.files.reading.records.measures import measure_rows
from cjrp.files.reading.records.movements import continuations
from cjrp.files.reading.records.open_orders import still_open
from cjrp.files.reading.records.period_tables import period_sales, period_totals
from cjrp.files.reading.records.prices import leave_out_old_prices
from cjrp.files.reading.records.sales import aliases
from cjrp.files.reading.records.statuses import name_unknown
from cjrp.files.reading.records.stock import blocked_lots, latest_count, not_at_hand
from cjrp.files.reading.records.subtotals import leave_out_subtotals
from cjrp.files.reading.tables.rows import overlong_rows, pivot_totals, rows_to_leave_out
from cjrp.files.reading.values.conversion import Conversion
from cjrp.files.reading.values.fields import read_fields
from cjrp.items.checks import Origin
from cjrp.items.fields import FIELDS, ROW, field_words
from cjrp.model.terms import Flags, Ints
from cjrp.wording import listed

_ONE_AN_ITEM = (
    *("demand", "on_hand", "unit_cost", "supplier", "lead_time", "working_lead_time", "pack_size", "moq"),
    *("major_cost", "min_order_value"),
)


def read_list(source: Conversion) -> Part:
    table, columns = source.table, source.columns
    codes, descriptions = _names(source)
    sales_rows = measure_rows(source) if "period" in columns else None
    if sales_rows is not None:
        codes = codes.carried_down(np.ones(len(table), dtype=bool))
    keep = _records(source, codes) & (True if sales_rows is None else sales_rows)
    frame = pd.DataFrame({ROW: table.row_numbers.astype(float), "item": codes.by_row()})
    if descriptions is not None:
        frame["description"] = descriptions.by_row()
    source.notes += [
        f"{FIELDS[n].label}: {source.title(n)}." for n in ("item", "description") if n in columns
    ]
    frame = frame.assign(**read_fields(source, keep))
    if "supplier" in frame and source.role != "suppliers":
        frame["supplier"] = _suppliers(source, keep).by_row()
    if source.role in ("orders", "customer_orders"):
        frame["on_order"] = still_open(source, frame, keep)
    if "date" in columns:
        keep &= latest_count(source, codes, keep)
    if source.role == "prices":
        leave_out_old_prices(source, codes, keep)
    _leave_out_item_totals(source, codes, frame, keep)
    disabled = _disabled(source)
    if "on_hand" in frame:
        frame.loc[not_at_hand(source, keep) | blocked_lots(source, codes, disabled, keep), "on_hand"] = 0.0
    for index in columns.of.get("status", []) if source.role == "items" else []:
        name_unknown(source, index, keep, "as items to plan")
    _blank_overlong_rows(source, frame)

    here = source.at_location()
    if source.role == "items":  # an item stays in the list even if it is kept elsewhere
        frame.loc[~here, [name for name in ADDED_UP if name in frame]] = 0.0
    else:
        keep &= here
    groups = _groups(source, codes, keep)
    if groups.max(initial=0) >= MAX_ITEMS:
        raise too_many_items()
    rows = frame[keep].reset_index(drop=True)
    batches = batches_of(source, rows, groups, keep)
    first = np.flatnonzero(keep)[np.unique(groups, return_index=True)[1]]
    part = Part(
        source.key,
        source.role,
        _combined(source, rows, groups),
        Origin(
            table.addressing,
            {name: columns[name] for name in columns.of},
            source.unreadable,
            source.name,
        ),
        aliases(source, first),
        source.weak_fields,
        batches,
        np.bincount(groups, ~disabled[keep], len(first)) == 0,
    )
    if "period" in columns:
        period_sales(source, part, keep, groups, here)
    if source.role in ("orders", "customer_orders"):
        part.batches["order_lines"] = rows.filter(["on_order", "unit", "due_date"]).assign(item=groups)
        part.frame = part.frame.drop(columns="unit", errors="ignore")
    return part


def _names(source: Conversion) -> tuple[Column, Column | None]:
    """The codes and the descriptions.

    A variant takes its product's title, and a row without a code its name.
    """
    if source.role == "suppliers":
        return source.texts("supplier"), None
    codes, names = source.texts("item"), source.texts("description")
    if "handle" in source.columns:
        names = names.carried_down(continuations(source.texts("handle")))
        for index in source.columns.of.get("option", []):
            if "value" in source.survey.meanings[index].terms:
                option = source.table.column(index)
                words = ["" if text == "Default Title" else text for text in option.texts]
                names = names.beside(Column(list(words), option.codes), "{} {}")
    codes = codes.carried_down(_continues_an_item(source) & ~names.filled)
    if "description" not in source.columns:
        return codes, None
    priced = np.any([~np.isnan(each.values) for each in source.numbers.values()] or [names.filled], axis=0)
    return codes.otherwise(Column([*names.cells, ""], np.where(priced, names.codes, len(names.cells)))), names


def _continues_an_item(source: Conversion) -> Flags:
    """The rows that may leave out their item's code: its further breaks, and its further locations."""
    columns = source.columns
    if (
        source.role == "stock"
        and "location" in columns
        and "item" in columns
        and columns["item"] < columns["location"]
    ):
        return source.texts("location").where(lambda text: text and not is_total(text))
    return np.full(len(source.table), source.role == "prices")


def _suppliers(source: Conversion, keep: Flags) -> Column:
    """A product's variants follow its first row, which alone may name the supplier."""
    suppliers = source.texts("supplier")
    product = next((source.texts(name) for name in ("handle", "description") if name in source.columns), None)
    blank = keep & ~suppliers.filled
    if (
        product is not None
        and blank.any()
        and ("handle" in source.columns or continuations(product)[blank].all())
    ):
        source.notes.append("A product's further rows take the supplier of its first.")
        suppliers = suppliers.carried_down(continuations(product))
    return suppliers


def _records(source: Conversion, codes: Column) -> Flags:
    """The rows that are neither totals nor remarks."""
    of, keep = source.columns.of, np.ones(len(source.table), dtype=bool)
    own = [name for name in FIELDS if name in of and FIELDS[name].required]
    amounts = [name for name in ("on_hand", "available", "quantity", "on_order") if name in of]
    alone = "demand" in of or "period" in of
    needed = [source.numbers[of[name][0]].values for name in (own if alone else amounts[:1])]
    if "period" in of and "demand" not in of:
        needed.insert(0, period_totals(source))
    names = source.texts("item").by_row() if "item" in of and source.role == "items" else codes.by_row()
    source.leave_out(rows_to_leave_out(source.table, needed, names.tolist()), keep)
    if "period" in of and "item" in of:
        source.leave_out(pivot_totals(source.table, of["item"][0], needed[0]), keep)
    if "item" in of and "location" in of:  # a warehouse's name among the codes heads its rows, with their sum
        heads = codes.where(set(source.locations).__contains__) & ~source.texts("location").filled
        source.leave_out(dict.fromkeys(np.flatnonzero(heads).tolist(), "is a total"), keep)
    if "item" in of and (
        not alone or ("period" in of and "location" in of)
    ):  # a subtotal, or it could join nothing
        if needed:
            source.pass_over(~codes.filled & (np.nan_to_num(needed[0]) != 0), keep, "without an item")
        keep &= codes.filled
    return keep


def _leave_out_item_totals(source: Conversion, codes: Column, frame: pd.DataFrame, keep: Flags) -> None:
    """An item's total may stand under any name among its locations or lots."""
    if len(frame) > MAX_ITEMS:  # a database's dump, which has none
        return
    figures = [frame[name].to_numpy() for name in ("on_hand", "demand") if name in frame]
    if "period" in source.columns:
        figures.insert(0, period_totals(source))
    groups = codes.groups()
    if not figures or source.options.location or pd.Series(groups[keep & codes.filled]).is_unique:
        return
    places = [
        *source.columns.of.get("location", []),
        *source.survey.having("location", "lot"),
        *source.free("text"),
    ]
    last = Column(
        ["another row", "last of an item"],
        (~pd.Series(groups).duplicated(keep="last")).to_numpy().astype(np.int64),
    )
    for labels in [source.table.column(index) for index in dict.fromkeys(places)] or [last]:
        leave_out_subtotals(source, groups, figures[0], labels, keep)


def _blank_overlong_rows(source: Conversion, frame: pd.DataFrame) -> None:
    places = overlong_rows(source.table)
    names = [name for name in frame.columns.drop(ROW) if FIELDS[name].number]
    frame.loc[places, names] = np.nan
    cause = (
        "has more cells than the header. "
        f"Put quotes around a name or number that holds a '{source.table.sheet.delimiter}'"
    )
    needed = [name for name in names if FIELDS[name].required] or names or ["demand"]
    for row in source.table.row_numbers[places].tolist():
        where = f"{source.key} row {row}" if source.named else f"Row {row}"
        source.unreadable.update(((row, name), (where, cause)) for name in needed)


def _groups(source: Conversion, codes: Column, keep: Flags) -> Ints:
    """For each kept row, its item's place in the part.

    A list's repeated code is one item only with a reason.
    """
    columns = source.columns
    reasons = [name for name in ("location", "expiry_date", "break_quantity") if name in columns]
    apart = [*(columns[name] for name in reasons), *source.survey.having("lot")]
    groups = np.where(codes.filled, codes.groups(), -1 - np.arange(len(keep)))[keep]
    if source.role == "items" and ("demand" in columns or len(columns.of.get("period", [])) == 12):
        rows = pd.DataFrame({-1: groups} | {index: source.table.column(index).codes[keep] for index in apart})
        if rows.duplicated().any() or not apart:
            return np.arange(keep.sum())
    return pd.factorize(groups)[0]


def _combined(source: Conversion, rows: pd.DataFrame, groups: Ints) -> pd.DataFrame:
    """A row an item. Stock is added up, and of anything else the first figure counts."""
    if groups.max(initial=-1) + 1 == len(rows):
        return rows
    by_place = "location" in source.columns
    summed = [name for name in ADDED_UP if name in rows and (by_place or name != "demand")]
    if (
        source.role in ("items", "prices")
        and not by_place
        and "expiry_date" not in rows
        and not source.survey.having("lot")
    ):
        summed = []
    texts = [name for name in rows.columns.drop(ROW) if FIELDS[name].text]
    grouped = rows.replace(dict.fromkeys(texts, ""), np.nan).groupby(groups)
    frame = grouped.first().fillna(dict.fromkeys(texts, ""))
    _doubt_disagreement(
        source,
        frame,
        grouped[[name for name in _ONE_AN_ITEM if name in rows and name not in summed]].nunique(),
    )
    frame[summed] = grouped[summed].sum(min_count=1)
    for name in (name for name in ("due_date", "expiry_date") if name in rows):
        frame[name] = frame[name].where(grouped[name].nunique(dropna=False) == 1)
    if "demand_std" in rows and by_place:
        frame["demand_std"] = (rows["demand_std"] ** 2).groupby(groups).sum(min_count=1) ** 0.5
    group_of = dict(zip(rows[ROW].astype(int).tolist(), groups.tolist(), strict=True))
    for (row, name), fault in list(source.unreadable.items()):
        if row in group_of and name in frame:
            frame.loc[group_of[row], name] = "" if name in texts else None
            source.unreadable[int(frame[ROW].iloc[group_of[row]]), name] = fault
    return frame.reset_index(drop=True)


def _doubt_disagreement(source: Conversion, frame: pd.DataFrame, different: pd.DataFrame) -> None:
    """Costs differ by lot and by price break, and a price list has a row for each offer."""
    own_costs = source.role != "items" or "break_quantity" in source.columns
    names = frame["supplier" if source.role == "suppliers" else "item"]
    for name in different.columns if source.role != "prices" else ():
        if (name != "unit_cost" or not own_costs) and (found := names[different[name] > 1].tolist()):
            source.cautions.append(
                f"Rows of one code disagree on the {field_words(name)}, and the first counts: "
                f"{listed(found, 5)}."
            )


def _disabled(source: Conversion) -> Flags:
    continues = continuations(source.texts("handle")) & ("handle" in source.columns)
    flags = source.texts("disabled").where(
        lambda text: whole_cell(text) == "yes" or verdict(text) == "disabled"
    )
    flags |= source.texts("active").where(
        lambda text: whole_cell(text) == "no" or verdict(text) == "disabled"
    )
    for index in source.columns.of.get("status", []) if source.role == "items" else []:
        flags |= (
            source.table.column(index).carried_down(continues).where(lambda text: verdict(text) == "disabled")
        )
    wanted = np.isin(
        source.table.row_numbers, [*source.options.keep_rows, *source.options.of(source.key).keep_rows]
    )
    return flags & ~wanted
