"""The guesses in a mapping that matter and that nothing confirms, each with its answers."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.files.formats.sheet import shown
from cjrp.files.reading.cells.dates import earliest_days
from cjrp.files.reading.guessing.columns import titles
from cjrp.files.reading.guessing.found_table import FoundTable
from cjrp.files.reading.guessing.questions import other_roles, words_for
from cjrp.files.reading.mapping import COUNTS, NEITHER, RETURN, SALE, ColumnMapping, Evidence, TableMapping
from cjrp.files.reading.roles import OF_ORDERS, SOLD, meanings_of
from cjrp.files.reading.tables.labels import BLANK
from cjrp.files.reading.telling import Choices, option_text
from cjrp.files.vocabulary.headers import DOUBTFUL, LOOSE, meaning
from cjrp.files.vocabulary.words import UNKNOWN, terms_of
from cjrp.findings import Finding, Level
from cjrp.items.fields import QUANTITIES
from cjrp.wording import listed

_MANY_ALIKE, _MANY_CODES = 3, 20
_SIGNS = {"€": "EUR", "£": "GBP"}
_NO_UNITS = {"price", "cost", "value", "currency", "percent", "code", "pack", "weight", "volume", "day"}
_FOR_NOW = {SALE: "Counted as sales", RETURN: "Counted as returns", COUNTS: "Counted", NEITHER: "Left out"}
_OF_SALES = {"sales", "sold", "issued", "demand", "customer"}


def doubt_mapping(found: FoundTable, mapping: TableMapping) -> None:
    _unknown_values(found, mapping)
    _chosen_amiss(found)
    _odd_figures(found)
    if found.role == "history" and "quantity" in mapping:
        _unsure_role(found, mapping)
        for name in ("item", "quantity", "date", "on_hand"):
            _unsure_column(found, mapping, name)
    elif found.role in OF_ORDERS:
        _unnamed_receipts(found, mapping)
    elif "item_sales" in mapping:
        _odd_items_across(found, mapping)
    elif "item" in mapping and found.survey.meanings[mapping["item"]].rank == DOUBTFUL:
        _unsure_column(found, mapping, "item")
    _other_movements(found, mapping)


def _doubt(found: FoundTable, name: str, text: str, rivals: list[int], more: Choices = ()) -> None:
    """About the column for a field, which `rivals` may be too."""
    own = found.columns.of.get(name, [])[:1]
    choices = (*found.choices(name, [*own, *rivals[:5]]), *more)
    found.tell(Level.DOUBT, f"unsure_{name}", text, choices, option=found.flag(name))


def _unknown_values(found: FoundTable, mapping: TableMapping) -> None:
    """One doubt for all of a table's columns."""
    unknown = {index: column for index, column in enumerate(mapping.columns) if column.unknown_values}
    if not unknown:
        return
    counts, *_ = meanings = meanings_of(found.role)
    as_guessed = all_count = found.options
    for column in unknown.values():
        guessed = {text: column.values[text].meaning for text in column.unknown_values}
        as_guessed = as_guessed.with_values(found.key, column.header, guessed)
        all_count = all_count.with_values(found.key, column.header, dict.fromkeys(guessed, counts))
    choices = {"They are all sales" if counts == SALE else "They all count": all_count}
    choices |= {"Keep them so": as_guessed} if as_guessed != all_count else {}
    text = " ".join(_about_values(found, index, column) for index, column in list(unknown.items())[:3])
    first = next(iter(unknown.values()))
    option = option_text("--value", f"{first.header}:{first.unknown_values[0]}={'|'.join(meanings)}")
    found.tell(Level.DOUBT, "unknown_values", text, choices.items(), option=option)


def _about_values(found: FoundTable, index: int, column: ColumnMapping) -> str:
    named: dict[str, list[str]] = {}
    for text in column.unknown_values:
        value = column.values[text]
        size = f"{wording.count(value.lines, 'line')}, {wording.count(value.units, 'unit')}"
        named.setdefault(_FOR_NOW[value.meaning], []).append(f"{text[:30]} ({size})")
    for_now = " ".join(f"{how}: {listed(values, 4)}." for how, values in named.items())
    return f"{found.table.title(index)} has values that are not understood. {for_now}"


def _unsure_role(found: FoundTable, mapping: TableMapping) -> None:
    """Lines that nothing calls sales may be purchases, or counts of the stock."""
    survey = found.survey
    terms = found.hints.union(*(each.terms for each in survey.meanings.values()))
    marked = any(
        value.meaning != SALE and text != BLANK
        for i in mapping.of.get("kind", [])
        for text, value in mapping.columns[i].values.items()
    )
    if mapping.evidence not in (Evidence.WORDS, Evidence.GUESS) or marked or terms & _OF_SALES:
        return
    signs = [
        i
        for i in survey.having("supplier", "received", "due_date", "order")
        if i not in survey.having("order") or "purchase" in survey.meanings[i].terms
    ]
    key, day = mapping.of.get("item", [None])[0], mapping.of.get("date", [None])[0]
    places = [
        found.table.column(index).codes
        for index in (key, *survey.having("location", "lot"))
        if index is not None
    ]
    if signs or "purchase" in found.hints:
        why = f"{titles(found.table, signs[:2]) if signs else 'its name'} may mean that they are purchases"
    elif (
        day is not None
        and len(found.table) < 100_000
        and not pd.DataFrame(dict(enumerate(places))).duplicated().any()
    ):
        why = "no item comes twice to one place, as in a count of the stock"
    else:
        return
    choices = [found.as_role("history", "They are sales"), *other_roles(found)]
    found.tell(
        Level.DOUBT,
        "unsure_role",
        f"The lines are read as sales, but {why}.",
        choices,
        option="--role TABLE=ROLE",
    )


def _unsure_column(found: FoundTable, mapping: TableMapping, name: str) -> None:
    column, survey = mapping.column(name), found.survey
    if name == "item" and name not in {*mapping.of, *found.columns.given}:
        found.tell(Level.DOUBT, "one_item", "No column names an item, so all sales count as one item's.")
    if name not in mapping or column.evidence in (Evidence.ANSWER, Evidence.SYSTEM):
        return
    index, taken = mapping[name], f"{found.title(name)} is taken as the {words_for(name)}"
    said, sale = survey.meanings[index], found.arithmetic.sale
    if name == "item":
        never_again = (
            "date" in mapping
            and len(found.table.column(index).cells) >= _MANY_CODES
            and survey.variety(mapping["date"]) * len(found.table) > 5
            and not survey.changes_within(mapping["date"], index, 0)
        )
        others = [
            i
            for i in (
                *found.free("text"),
                *mapping.of.get("description", []),
                *mapping.of.get("alias", []),
                *mapping.of.get("kind", []),
            )
            if _may_name_items(found, i, index)
        ]
        if never_again:
            _doubt(
                found,
                name,
                f"No code in {found.title(name)} was sold on a second day. If these are order numbers, "
                "choose the column of the items.",
                others,
            )
        elif (
            others
            and column.evidence != Evidence.ARITHMETIC
            and ("item" not in said.terms or index in found.table.made)
        ):
            _doubt(found, name, f"{taken}, but {titles(found.table, others[:3])} would do too.", others)
    elif column.evidence == Evidence.ARITHMETIC:
        return
    elif (
        name == "quantity"
        and sale
        and sale.quantity != index
        and (found.table.head.figures(sale.quantity) != found.table.head.figures(index)).any()
    ):
        _doubt(
            found,
            name,
            f"{taken}, but the amount is the price times {found.table.title(sale.quantity)}.",
            [sale.quantity],
        )
    elif name == "quantity" and (said.rank == DOUBTFUL or said.field == "sales" or _other_quantities(found)):
        _doubt(
            found,
            name,
            f"{taken} in units, and nothing in the file confirms that.",
            _other_quantities(found),
            tuple(other_roles(found)),
        )
    elif name == "date" and (others := [i for i in found.free("date") if _is_rival_date(found, i, index)]):
        _doubt(
            found, name, f"{taken} of the sale, but {titles(found.table, others[:3])} would do too.", others
        )
    elif name == "on_hand" and not said.terms & {"stock", "quantity"}:
        unused = (("It is no stock", found.options.with_column(found.key, index, "")),)
        _doubt(found, name, f"{taken}, but does not move with the quantities.", [], unused)


def _may_name_items(found: FoundTable, index: int, item: int) -> bool:
    """It repeats, under a header that says nothing else, and is not just another name for the same items."""
    survey = found.survey
    vague = survey.meanings[index].terms <= {UNKNOWN, "item", "name", "description", "code"}
    if not vague or survey.contents[index] != "text":
        return False
    repeats = (
        survey.variety(index) < 1
        if found.role == "history"
        else survey.variety(index) >= survey.variety(item)
    )
    return repeats and (
        survey.changes_within(index, item) or survey.changes_within(item, index) or found.role != "history"
    )


def _other_quantities(found: FoundTable) -> list[int]:
    """Beside a bare "Quantity" or "Out", the unused columns that speak of sales or of units."""
    survey, own = found.survey, found.said("quantity")
    if own.terms & {"sold", "sales", "demand"} and own.rank < DOUBTFUL:
        return []
    counts = [
        i
        for i in found.free("number")
        if not survey.meanings[i].terms & {*_NO_UNITS, "derived", "stock", "total"} and not survey.in_money(i)
    ]
    likely = [
        i
        for i in counts
        if survey.meanings[i].field in SOLD or survey.meanings[i].terms & {"sold"} or own.rank == DOUBTFUL
    ]
    figures = found.table.head.figures
    return [
        i
        for i in likely
        if not (figures(i) % 1 > 0).any() and (figures(i) != figures(found.columns["quantity"])).any()
    ]


def _is_rival_date(found: FoundTable, index: int, own: int) -> bool:
    """As well named as the chosen one, and in another month on most of the first lines."""
    meanings = found.survey.meanings
    if meanings[index].field != "date" or meanings[index].rank > meanings[own].rank:
        return False
    pairs = (earliest_days(row[i] for i in (index, own) if i < len(row)) for row in found.table.rows[:50])
    return bool(np.median([abs((pair[0] - pair[1]).days) for pair in pairs if len(pair) == 2] or [0]) > 14)


def _other_movements(found: FoundTable, mapping: TableMapping) -> None:
    """The arithmetic shows what moves the stock, but not why."""
    name = "demand" if "opening" in mapping else "quantity"
    moves = found.arithmetic.turnover if "opening" in mapping else found.arithmetic.ledger
    if not moves or mapping.column(name).evidence != Evidence.ARITHMETIC:
        return
    if "opening" in mapping and not found.arithmetic.names_stock(moves):
        text = (
            f"Opening + in − out = closing holds, so {found.title(name)} is taken as what went out, and "
            f"{found.title('on_hand')} as the stock."
        )
        _doubt(found, name, text, list(moves.rising))
    if others := [index for index in moves.falling if index != mapping[name]]:
        text = (
            f"{found.title(name)} is taken as the sales. {titles(found.table, others)} lowers the stock "
            "too, and does not count."
        )
        _doubt(
            found,
            name,
            text,
            others,
            (("All of them, added up", found.added_up(name, list(moves.falling))[1]),),
        )
    unknown = [index for index in moves.rising if meaning(found.table.headers[index]).terms == {UNKNOWN}]
    if (
        name == "quantity"
        and unknown
        and moves.rising[1:]
        and "returned" not in {*mapping.of, *found.columns.given}
    ):
        text = (
            f"{titles(found.table, list(moves.rising))} raise the stock. If one holds customers' returns, "
            "choose it."
        )
        none = found.options.with_table(
            found.key, columns={**found.options.of(found.key).columns, "returned": ""}
        )
        _doubt(found, "returned", text, unknown, (("None does", none),))


def _odd_items_across(found: FoundTable, mapping: TableMapping) -> None:
    survey, indices = found.survey, mapping.of["item_sales"]
    odd = [
        i
        for i in indices
        if survey.is_money(i)
        or survey.meanings[i].terms & {"clock", "percent"}
        or (found.table.head.figures(i) % 1 > 0).mean() > 0.1
    ]
    if odd := [index for index in odd if mapping.columns[index].evidence != Evidence.ANSWER]:
        text = (
            "Each column is read as one item's units sold, but some may hold other figures: "
            f"{titles(found.table, odd[:4])}."
        )
        unused = found.options.with_table(
            found.key, taken_for={**found.own.taken_for, **dict.fromkeys(odd, "")}
        )
        found.tell(
            Level.DOUBT, "unsure_items_across", text, [("Leave those out", unused)], option="--mapping"
        )


def _unnamed_receipts(found: FoundTable, mapping: TableMapping) -> None:
    """Whatever its header, a column that never exceeds the quantity ordered may be what has arrived."""
    if "quantity" not in mapping or {"received", "on_order"} & {*mapping.of, *found.columns.given}:
        return
    ordered, likely = found.table.figures(mapping["quantity"]), []
    for index in found.free("number"):
        terms, values = found.survey.meanings[index].terms, np.nan_to_num(found.table.figures(index))
        fits = ((values >= 0) & ~(values > ordered)).all() and values.any() and (values != ordered).any()
        # Prices and line numbers are small too, but hardly ever nothing or the whole quantity.
        telling = ((values == 0) | (values == ordered)).any() or (len(values) < 4 and not (values % 1).any())
        if (
            fits
            and not terms & _NO_UNITS
            and (terms & {"quantity", "balance", "issued"} or (UNKNOWN in terms and telling))
        ):
            likely.append(index)
    if likely:
        text = (
            f"{titles(found.table, likely[:3])} may be what has been received, or what is still open, but "
            "is not used."
        )
        as_open = tuple(
            (f"{label} is still open", options) for label, options in found.choices("on_order", likely[:3])
        )
        _doubt(found, "received", text, likely[:3], as_open)


def _chosen_amiss(found: FoundTable) -> None:
    """What the planner chooses is used, but its header and its cells still have a say."""
    columns, survey = found.columns, found.survey
    for name in (name for name in columns.of if name in columns.given):
        said, title, text = found.said(name), found.title(name), ""
        if name in (*QUANTITIES, "quantity", "received") and survey.is_money(columns[name]):
            text = f"{title} looks like money, but is read as units."
        elif name == "demand" and said.field in ("on_hand", "available") and said.rank < DOUBTFUL:
            text = f"{title} looks like stock, but is read as the demand."
        elif name == "demand" and not (said.period or found.options.demand_per) and (alike := _alike(found)):
            text = (
                f"{title} is read as a whole year's demand, but may be one period among "
                f"{listed(alike, 4)}. If so, head them as 2027-01, 2027-02 and so on."
            )
        if text:
            found.tell(Level.DOUBT, "chosen_column", text, option=found.flag(name))


def _alike(found: FoundTable) -> list[str]:
    """The headers of several unused columns that are no better understood than the demand's, and as large."""
    table, size = found.table, np.nansum(found.table.figures(found.columns["demand"]))
    alike = [i for i in found.free("number") if found.survey.meanings[i].terms == found.said("demand").terms]
    headers = [table.headers[i] for i in alike if size / 3 <= np.nansum(table.figures(i)) <= 3 * size]
    return headers if len(headers) >= _MANY_ALIKE else []


def _odd_figures(found: FoundTable) -> None:
    """Figures that fit another unit, or another field, better."""
    columns, survey = found.columns, found.survey

    def figures(name: str) -> pd.Series:
        return pd.Series(found.table.figures(columns[name]) if name in columns else np.nan).dropna()

    def may_be(name: str, other: str, text: str) -> None:
        choices = [
            (f"It is the {words_for(other)}", found.options.with_column(found.key, columns[name], other))
        ]
        found.tell(
            Level.DOUBT,
            f"unsure_{name}",
            f"{found.title(name)} {text}",
            choices,
            option=found.flag(other, found.header(name)),
        )

    by_period = "period" in columns or found.said("demand").period in ("week", "month")
    if (
        by_period
        and not (found.said("lead_time").period or found.options.lead_time_in)
        and 0 < figures("lead_time").max() <= 6
    ):
        asked = found.about_option(
            "lead_time_in", "", {each: f"{each.capitalize()}s" for each in ("day", "week", "month")}
        )
        text = f"{found.title('lead_time')} is read as days, but such small numbers may be weeks or months."
        found.tell(Level.DOUBT, "lead_time_unit", text, asked.choices, option="--lead-time-in")
    said = found.said("holding_cost")
    if (
        "holding_cost" in columns.of.keys() - columns.given
        and said.rank >= LOOSE
        and not said.terms & {"currency", "unit"}
    ):
        shares = figures("holding_cost")
        if (
            shares.between(0.05, 0.5).all()
            and figures("unit_cost").max() > 20 * shares.max()
            and not survey.in_money(columns["holding_cost"])
        ):
            may_be(
                "holding_cost",
                "holding_rate",
                "is read as money for a unit and a year, but looks like a share of the cost.",
            )
    if {"moq", "supplier"} <= columns.of.keys() and not (
        found.said("moq").terms & {"quantity", "unit"} or survey.is_money(columns["moq"])
    ):
        by_supplier = (
            not survey.changes_within(columns["moq"], columns["supplier"], 0)
            and survey.variety(columns["supplier"]) < 1
        )
        if by_supplier and figures("moq").max() >= 100:
            may_be(
                "moq",
                "min_order_value",
                "is read as units of each item, but is the same for all of a supplier's. It may be money.",
            )


def currencies(tables: list[FoundTable]) -> Iterator[Finding]:
    """Of the tables that give costs or a supplier's terms, by their cells and their headers."""
    priced = [found for found in tables if found.role == "suppliers" or "unit_cost" in found.columns]
    named: list[str] = []
    for found in [found for found in priced if found.role != "history"] or priced:
        named += re.findall(r"[$€£¥]|\b[A-Z]{3}\b", found.header("unit_cost"))
        named += [
            sign for i in found.columns.of.get("unit_cost", []) for sign in found.table.numbers(i).currencies
        ]
        for index in found.free("text"):
            cells = set(map(shown, found.table.sample(index)))
            if all(len(cell) <= 3 for cell in cells) and 2 * sum(map(_is_currency, cells)) >= len(cells):
                named += found.table.column(index).texts
    names = {_SIGNS.get(name, name.upper()) for name in named if _is_currency(name)}
    if len(names - ({"$"} if any(name.endswith("D") or name == "MXN" for name in names) else set())) > 1:
        text = (
            f"The costs are in several currencies ({listed(sorted(names))}), and are added up as if they "
            "were one. Convert them to one currency in the file."
        )
        yield Finding(Level.DOUBT, "currencies", text)


def _is_currency(text: str) -> bool:
    return terms_of(text) == ["currency"]
