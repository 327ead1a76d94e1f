"""Tables with a row or a few for each item: item lists, stock reports, price lists, open orders, supplier terms."""

import numpy as np
import pandas as pd

from cjrp.files.formats.sheet import MAX_ITEMS, too_many_items
from cjrp.files.reading.column import Column
from cjrp.files.reading.columns import break_in_header
from cjrp.files.reading.conversion import Conversion
from cjrp.files.reading.fields import checked, price_units, read_fields
from cjrp.files.reading.headers import LOOSE, USUAL
from cjrp.files.reading.period_tables import period_sales, read_periods
from cjrp.files.reading.rows import overlong_rows, rows_to_leave_out
from cjrp.files.reading.sales import aliases, cancelled, continuations
from cjrp.files.reading.words import verdict, whole_cell
from cjrp.items.checks import Origin
from cjrp.items.fields import FIELDS, ROW
from cjrp.items.joining import ADDED_UP, Part
from cjrp.model.terms import Flags, Ints
from cjrp.wording import listed


def read_list(source: Conversion) -> Part:
    table, columns = source.table, source.columns
    codes, descriptions = _names(source)
    keep = _records(source, codes)
    frame = pd.DataFrame({ROW: table.row_numbers.astype(float), "item": codes.by_row()})
    if descriptions is not None:
        frame["description"] = descriptions.by_row()
    source.notes += [
        f"{FIELDS[n].label}: {source.title(n)}." for n in ("item", "description") if n in columns
    ]
    frame = frame.assign(**read_fields(source, keep))
    if "supplier" in frame and "handle" in columns:
        frame["supplier"] = (
            source.texts("supplier").carried_down(continuations(source.texts("handle"))).by_row()
        )
    if source.role == "orders":
        frame["on_order"] = _still_open(source, frame, keep)
    if "date" in columns:
        keep &= _latest_count(source, codes, keep)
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
    batches = _batches(source, rows, groups, keep)
    first = np.flatnonzero(keep)[np.unique(groups, return_index=True)[1]]
    part = Part(
        source.key,
        source.role,
        _combined(source, rows, groups),
        Origin(
            table.addressing,
            {name: columns[name] for name in columns.of},
            source.unreadable,
            source.key if source.named else "",
        ),
        aliases(source, first),
        _weak_fields(source),
        batches,
        _disabled(source)[first],
    )
    if "period" in columns:
        period_sales(source, part, keep, groups, here)
    return part


def _names(source: Conversion) -> tuple[Column, Column | None]:
    """The codes and the descriptions. A variant takes its product's title, and a row without a code its name."""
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
    continued = source.role == "prices" or (
        source.role == "stock" and "location" in source.columns and "description" not in source.columns
    )
    if continued:
        codes = codes.carried_down(
            ~names.filled & (source.texts("location").filled | (source.role == "prices"))
        )
    if "description" not in source.columns:
        return codes, None
    priced = np.any([~np.isnan(each.values) for each in source.numbers.values()] or [names.filled], axis=0)
    return codes.otherwise(Column([*names.cells, ""], np.where(priced, names.codes, len(names.cells)))), names


def _records(source: Conversion, codes: Column) -> Flags:
    """The rows that are neither totals nor remarks."""
    of, keep = source.columns.of, np.ones(len(source.table), dtype=bool)
    own = [name for name in FIELDS if name in of and FIELDS[name].required]
    amounts = [name for name in ("on_hand", "available", "quantity", "on_order") if name in of]
    alone = "demand" in of or "period" in of
    needed = [source.numbers[of[name][0]].values for name in (own if alone else amounts[:1])]
    if "period" in of and "demand" not in of:
        needed.insert(0, read_periods(source).total)
    names = source.texts("item").by_row() if "item" in of and source.role == "items" else codes.by_row()
    source.leave_out(rows_to_leave_out(source.table, needed, names.tolist()), keep)
    if not alone and "item" in of:  # such a row could join nothing
        if needed:
            source.pass_over(~codes.filled & (np.nan_to_num(needed[0]) != 0), keep, "without an item")
        keep &= codes.filled
    return keep


def _still_open(source: Conversion, frame: pd.DataFrame, keep: Flags) -> np.ndarray:
    columns = source.columns
    if "on_order" in frame:
        left = frame["on_order"].to_numpy()
    else:
        left = checked(source, "on_order", columns["quantity"])
        if "received" in columns:
            left = left - np.nan_to_num(checked(source, "on_order", columns["received"]))
        less = f", less {source.title('received')}" if "received" in columns else ""
        source.notes.append(f"On order: {source.title('quantity')}{less}.")
    continues = continuations(source.texts("order")) & ("order" in columns)
    source.pass_over(cancelled(source, continues), keep, "of cancelled orders")
    for index in columns.of.get("status", []):
        status = source.table.column(index).carried_down(continues)
        over = status.where(
            lambda text: (
                verdict(text) in ("void", "offer", "closed", "receipt") and "transit" not in text.lower()
            )
        )
        source.pass_over(over, keep, "whose status says that nothing is to come", status.distinct(over))
    if "due_date" in frame:
        frame["due_date"] = frame["due_date"].groupby(np.cumsum(~continues)).ffill()
    if not any(name in columns for name in ("on_order", "received", "status")):
        source.assumptions.append(
            "It has no status and no received quantity, so every line counts as still to come."
        )
    return np.maximum(left, 0)


def _latest_count(source: Conversion, codes: Column, keep: Flags) -> Flags:
    """Of a stock report with several dates, the last rows of each item and location."""
    places = pd.Series(codes.beside(source.texts("location"), "{}\n{}").groups())
    if not places[keep].duplicated().any() or source.survey.having("lot", "expiry_date"):
        return keep
    days = pd.Series(source.dates(source.table.column(source.columns["date"], dates=True), "day", keep))
    source.assumptions.append(f"Only each item's latest figure by {source.title('date')} counts.")
    return ~(days < days.groupby(places).transform("max")).to_numpy()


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
    """For each kept row, its item's place in the part. A list's repeated code is one item only with a reason."""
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


def _batches(source: Conversion, rows: pd.DataFrame, groups: Ints, keep: Flags) -> dict[str, pd.DataFrame]:
    """The item list's tables of several rows an item, with each item's place in this part."""
    batches = {}
    for name, total, dated_by in (
        ("open_orders", "on_order", "due_date"),
        ("lots", "on_hand", "expiry_date"),
    ):
        if total in rows and dated_by in rows and (source.role != "items" or groups.max() + 1 < len(rows)):
            table = pd.DataFrame({"item": groups, "quantity": rows[total], dated_by: rows[dated_by]})
            batches[name] = table[(table["quantity"] > 0) & table[dated_by].notna()]
    if offers := _offers(source, rows, keep):
        suppliers = (
            rows["supplier"].replace("", np.nan).groupby(groups).ffill().fillna("")
            if "supplier" in rows
            else ""
        )
        tables = [
            pd.DataFrame({"item": groups, "supplier": suppliers, "break_quantity": q, "unit_cost": p})
            for q, p in offers
        ]
        table = pd.concat(tables)
        usable = (table["unit_cost"] > 0) & (table["break_quantity"] >= 0)
        if bad := [
            rows["item"][place] for place in table.index[~usable & (table["break_quantity"] > 1)].unique()
        ]:
            source.cautions.append(f"A price break without a usable price is left out: {listed(bad, 5)}.")
        batches["price_breaks"] = table[usable]
    return batches


def _offers(
    source: Conversion, rows: pd.DataFrame, keep: Flags
) -> list[tuple[np.ndarray | float, np.ndarray]]:
    """Pairs of a quantity and the price from there on, by row."""
    of, headers = source.columns.of, source.table.headers
    quantities = [source.numbers[index].values[keep] for index in of.get("break_quantity", [])]
    offers: list[tuple[np.ndarray | float, np.ndarray]] = []
    for index in of.get("break_price", []):
        start = break_in_header(headers[index])
        if start or quantities:
            offers.append(
                (start or quantities.pop(0), (source.numbers[index].values / price_units(source))[keep])
            )
    if "unit_cost" in rows and (quantities or source.role == "prices"):
        blank = ~source.table.column(of["break_quantity"][-1]).filled[keep] if quantities else True
        offers.append((np.where(blank, 0, quantities[-1] if quantities else 0), rows["unit_cost"].to_numpy()))
    if breaks := sorted([*of.get("break_quantity", []), *of.get("break_price", [])]):
        source.notes.append(f"Price breaks: {listed([source.table.title(index) for index in breaks])}.")
    return offers


def _weak_fields(source: Conversion) -> set[str]:
    """A bare "Price" may be the selling price, and "Units sold" gives no period: other tables' figures win."""
    weak = set()
    if source.said("unit_cost").rank >= LOOSE and source.role != "prices":
        weak.add("unit_cost")
    if (
        source.said("demand").rank >= USUAL
        and not source.said("demand").period
        and not source.options.demand_per
    ):
        weak.add("demand")
    return weak - source.columns.given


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
