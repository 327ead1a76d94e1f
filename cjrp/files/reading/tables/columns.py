"""Choosing the column for each thing that a table's role asks for."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from cjrp.files.reading.cells.dates import earliest_days
from cjrp.files.reading.cells.headers import DOUBTFUL, LOOSE, Meaning
from cjrp.files.reading.cells.numbers import NumberColumn
from cjrp.files.reading.cells.words import fold, mark_kind
from cjrp.files.reading.options import ReadOptions, TableOptions
from cjrp.files.reading.tables.guessing import span_columns
from cjrp.files.reading.tables.roles import REPEATABLE, SOLD, STANDS_FOR, choices_of
from cjrp.files.reading.tables.survey import DATE_PARTS, Survey, in_currency
from cjrp.files.reading.tables.table import Table
from cjrp.items.fields import FIELDS, HOLDING
from cjrp.model.errors import InputError
from cjrp.wording import listed

_WORTH_A_QUESTION = (
    "supplier",
    "major_cost",
    "moq",
    "on_hand",
    "lead_time",
    "pack_size",
    "safety_stock",
    "volume",
    "weight",
)
_PRICES = {"price", "cost"}
_IN_A_BREAK = {
    "break",
    "discount",
    "quantity",
    "minimum",
    "order",
    "number",
    "unit",
    "currency",
    "purchase",
    "at",
    *_PRICES,
}


@dataclass
class Columns:
    """Column indices by what they are taken for."""

    of: dict[str, list[int]] = field(default_factory=dict)
    given: set[str] = field(default_factory=set)  # what the planner has settled
    rivals: dict[str, list[int]] = field(
        default_factory=dict
    )  # columns between which the planner must choose

    @property
    def taken(self) -> dict[int, str]:
        return {index: name for name, indices in self.of.items() for index in indices}

    def __contains__(self, name: str) -> bool:
        return name in self.of

    def __getitem__(self, name: str) -> int:
        return self.of[name][0]


def choose_columns(survey: Survey, role: str, own: TableOptions, options: ReadOptions) -> Columns:
    """`own.columns` includes those of `options.columns` that are meant for this table."""
    choices, table = choices_of(role), survey.table
    columns = _given(survey, role, own, options)
    settled = {*columns.taken, *own.taken_for}
    meanings = {i: _in_role(each, role) for i, each in survey.meanings.items() if i not in settled}

    def take(name: str, indices: list[int]) -> None:
        if name in choices and (indices := [i for i in indices if i not in own.taken_for]):
            columns.of[name] = sorted({*columns.of.get(name, []), *indices})
            for index in indices:
                meanings.pop(index, None)

    key = survey.told({index: columns.taken.get(index, "") for index in settled}).key
    if "item" not in columns.given and key in meanings:
        take("item", [key])
    if "period" not in own.columns and columns.of.get("demand", [-1])[0] not in survey.periods:
        take("period", [index for index in survey.periods if index not in settled])
    if role == "marks":
        for name, index in zip(("from_date", "until_date"), span_columns(survey), strict=False):
            take(name, [] if name in columns.given else [index])
        labelled = (
            i for i in meanings if survey.contents[i] == "text" and any(map(mark_kind, survey.samples[i]))
        )
        take("kind", [] if "kind" in columns.given else list(labelled)[:1])
    if role == "history" and "item_sales" not in own.columns and _has_items_across(survey, columns):
        figures = (index for index in meanings if survey.contents[index] == "number" and table.headers[index])
        take("item_sales", [index for index in figures if meanings[index].field not in ("date", *DATE_PARTS)])
    if role in ("items", "prices") and "break_quantity" not in own.columns:
        for quantity, price in list(_break_pairs(survey, meanings)):
            take("break_quantity", quantity)
            take("break_price", [price])
    for name in choices:
        ways = HOLDING if name in HOLDING else (name,)
        if name in ("item", "holding_rate") or any(
            way in columns.given or way in columns or way in options.fills for way in ways
        ):
            continue
        best = _best(survey, meanings, ways)
        if name in ("quantity", "on_hand") and len(best) > 2:
            best = _total_among(table, best) or best
        if name in REPEATABLE and name != "break_quantity":
            take(name, [i for i, each in meanings.items() if each.field == name and each.rank < DOUBTFUL])
        elif len(best) > 1 and _must_choose(name) and not _all_equal(table, best, meanings):
            columns.rivals[name] = best
        elif best:
            take(str(meanings[best[0]].field), best[:1])
    if "description" not in columns.given and (
        "description" not in columns or survey.contents[columns["description"]] == "blank"
    ):
        columns.of.pop("description", None)
        take("description", [i for i in _other_names(survey, meanings) if survey.contents[i] == "text"][:1])
    if role == "orders" and "due_date" not in {*columns.of, *columns.given}:
        take("due_date", [index for index in meanings if _looks_ahead(survey, index)][:1])
    if "reserved" in columns and "on_order" not in {*columns.of, *columns.given, *columns.rivals}:
        # Customers' orders have their column, so what is "ordered" comes from the suppliers.
        ordered = [
            i for i in _best(survey, meanings, ("ordered",)) if "request" not in fold(table.headers[i])
        ]
        take("on_order", ordered if len(ordered) == 1 else [])
    _drop_the_needless(survey, columns, role)
    return columns


def _looks_ahead(survey: Survey, index: int) -> bool:
    """Whatever its header, an order's date that is still to come is the day on which it is due."""
    if survey.contents[index] != "date" or survey.meanings[index].terms & {"expiry", "financial", "changed"}:
        return False
    days = earliest_days(survey.samples[index])
    return "expected" in fold(survey.table.headers[index]) or any(day > date.today() for day in days)


def _has_items_across(survey: Survey, columns: Columns) -> bool:
    """Whether each date has one row, and no column is the item or the quantity. An item may be called D."""
    if any(name in columns for name in ("item", "quantity", "period")):
        return False
    if any(len(survey.table.headers[index]) > 2 for index in survey.having(*SOLD)):
        return False
    dates = survey.having("date", *DATE_PARTS)
    return len(dates) > 1 or any(survey.variety(index) > 0.9 or survey.having("location") for index in dates)


def _given(survey: Survey, role: str, own: TableOptions, options: ReadOptions) -> Columns:
    columns, choices = Columns(), choices_of(role)
    for name, header in own.columns.items():
        name = name if name in choices else STANDS_FOR.get(role, {}).get(name, (name,))[0]
        columns.given.add(name)
        if header and name not in options.fills and name in choices:
            added = name == "on_hand" and not matching_columns(survey.table, header)
            index, *more = (
                find_column(survey.table, each) for each in (header.split("+") if added else [header])
            )
            rate = name == "holding_cost" and survey.meanings.get(index, Meaning()).field == "holding_rate"
            columns.of["holding_rate" if rate else name] = [index, *more]
    for index, name in sorted(own.taken_for.items()):
        if name in choices and name not in options.fills and index < len(survey.table.headers):
            columns.given.add(name)
            columns.of[name] = [*columns.of.get(name, []), index] if name in REPEATABLE else [index]
    return columns


def _in_role(found: Meaning, role: str) -> Meaning:
    if found.rank == DOUBTFUL:
        return found
    name, doubt = STANDS_FOR.get(role, {}).get(str(found.field), (found.field, 0))
    if role == "suppliers" and name == "minor_cost" and found.terms & {"order", "reorder"}:
        name = "major_cost"
    if role == "suppliers" and found.field == "moq" and found.terms & {"quantity", "unit"}:
        return found
    if role == "history" and name == "quantity" and "forecast" in found.terms:
        doubt = 2
    return replace(found, field=name, rank=min(found.rank + doubt, DOUBTFUL - 0.1))


def _best(survey: Survey, meanings: Mapping[int, Meaning], ways: tuple[str, ...]) -> list[int]:
    found = [index for index, each in meanings.items() if each.field in ways and each.rank < DOUBTFUL]
    found = [index for index in found if survey.contents[index] != "blank"] or found
    rank = min((meanings[index].rank for index in found), default=DOUBTFUL)
    return [index for index in found if meanings[index].rank == rank]


def _must_choose(name: str) -> bool:
    return name in ("quantity", "demand_std", "on_order", *_WORTH_A_QUESTION) or (
        name in FIELDS and FIELDS[name].required
    )


def _total_among(table: Table, indices: list[int]) -> list[int]:
    """The column that adds up the others, as after a column a shop."""
    figures = np.nan_to_num([NumberColumn(table.column(index)).read(".").values for index in indices])
    adds_up = np.isclose(2 * figures, figures.sum(axis=0), rtol=1e-4).all(axis=1)
    return [indices[adds_up.argmax()]] if adds_up.sum() == 1 else []


def _all_equal(table: Table, indices: list[int], meanings: Mapping[int, Meaning]) -> bool:
    first, *others = (
        (meanings[i].field, meanings[i].period, table.column(i).by_row().tolist()) for i in indices
    )
    return all(other == first for other in others)


def _other_names(survey: Survey, meanings: Mapping[int, Meaning]) -> list[int]:
    """The columns that name the item besides its code, those in words first."""
    found = [
        i for i, each in meanings.items() if each.field in ("item", "description") and each.rank < DOUBTFUL
    ]
    found = [index for index in found if not meanings[index].terms & {"code", "barcode"}]
    variety = {index: survey.variety(index) for index in found} if found[1:] else {}
    # A "Name" that many items share is their supplier's or their group's.
    shared = {index for index, own in variety.items() if own < 0.5 * max(variety.values())}
    return sorted(found, key=lambda index: (index in shared, meanings[index].rank))


def _break_pairs(survey: Survey, meanings: Mapping[int, Meaning]) -> Iterator[tuple[list[int], int]]:
    """A break's quantity and price in columns side by side, or a price whose header gives the quantity."""
    headers = survey.table.headers
    terms = {
        i: each.terms | ({"break"} if "discount" in each.terms and each.field != "discount" else set())
        for i, each in meanings.items()
        if each.terms <= _IN_A_BREAK and survey.contents[i] in ("number", "blank")
    }
    marked = {index for index in terms if terms[index] & {"break", "number"}}
    quantities = {
        i for i in marked if "quantity" in terms[i] or ("break" in terms[i] and not terms[i] & _PRICES)
    }
    prices = {index for index in marked - quantities if terms[index] & _PRICES}
    step = -1 if quantities and min(quantities) - 1 in prices and max(quantities) + 1 not in prices else 1
    if len(quantities) > 1 and min(quantities) + 1 in quantities:  # all quantities, and then all prices
        step = len(quantities)
    for index in sorted(quantities):
        if index + step in prices:
            yield [index], index + step
    for index in terms:
        if break_in_header(headers[index]) and (terms[index] & _PRICES or terms[index] <= {"number", "unit"}):
            yield [], index


def break_in_header(header: str) -> float | None:
    """
    >>> [break_in_header(header) for header in ("Price 1,000+", "Preis ab 50", "Price per 100")]
    [1000.0, 50.0, None]
    """
    found = re.search(
        r"(\d[\d,.]*) ?\+|(?:\b(?:from|ab|vanaf|od|desde|des)|≥|>=|@) ?(\d[\d,.]*)", fold(header)
    )
    return float(re.sub(r"\D", "", found[1] or found[2])) if found else None


def _drop_the_needless(survey: Survey, columns: Columns, role: str) -> None:
    """Leave out what another column makes needless or doubtful, unless the planner chose it."""
    of, terms = columns.of, {name: survey.meanings.get(columns[name], Meaning()).terms for name in columns.of}
    full_date = "date" in of and survey.contents[columns["date"]] == "date"
    needless = {
        "available": "on_hand" in of,
        "unit": role in ("items", "stock")
        and bool(terms.get("unit", set()) & {"purchase", "order", "sales"}),
        "sold": survey.table.headers[of.get("sold", [0])[0]] != "sold" or "demand" not in of,
        "option": "handle" not in of and role != "history",
        "on_hand": role == "history" and not of.keys() & {"quantity", "period"},
        # With prices by the pack, demand is in packs unless it says otherwise.
        "pack_size": "pack" in terms.get("unit_cost", ()) and "unit" not in terms.get("demand", ()),
        "price_unit": "unit_cost" not in of,
        # Beside a maximum, "Min qty" is the level at which to reorder.
        "moq": "order" not in terms.get("moq", ())
        and any(
            each.terms == terms.get("moq", set()) - {"minimum"} | {"maximum"}
            for each in survey.meanings.values()
        ),
        **dict.fromkeys(DATE_PARTS, full_date),
    }
    for name, drop in needless.items():
        if drop and name not in columns.given:
            of.pop(name, None)
    if (
        "moq" in of
        and "moq" not in columns.given
        and "min_order_value" not in of
        and in_money(survey, columns["moq"])
    ):
        of["min_order_value"] = of.pop("moq")
    if role == "items" and "unit_cost" in of and "unit_cost" not in columns.given:
        by_pack = [i for i, each in survey.meanings.items() if "pack" in each.terms and each.terms & _PRICES]
        if by_pack and survey.meanings[columns["unit_cost"]].rank >= LOOSE:
            columns.rivals["unit_cost"] = sorted([*of.pop("unit_cost"), *by_pack])


def in_money(survey: Survey, index: int) -> bool:
    return in_currency(survey.samples.get(index, []))


def is_money(survey: Survey, index: int) -> bool:
    """Whether its header or its cells say that a column holds money."""
    terms = survey.meanings.get(index, Meaning()).terms
    named = terms & {"currency", "value", *_PRICES} and not terms & {"quantity", "unit"}
    return bool(named) or in_money(survey, index)


def matching_columns(table: Table, header: str) -> list[int]:
    indices, wanted = range(len(table.headers)), " ".join(header.split())
    return (
        [index for index in indices if table.title(index) == header]
        or [index for index in indices if table.headers[index] == wanted]
        or [index for index in indices if fold(table.headers[index]) == fold(wanted)]
    )


def columns_called(table: Table, header: str) -> list[int]:
    """By their header, or else by the letter."""
    letters = (i for i in range(len(table.headers)) if table.addressing.column(i) == header.strip().upper())
    return matching_columns(table, header) or list(letters)


def find_column(table: Table, header: str) -> int:
    found = columns_called(table, header)
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"Several columns are headed '{header}': {titles(table, found)}. Give the letter.")
    raise InputError(f"There is no column '{header}'. The columns are {titles(table)}.")


def titles(table: Table, indices: list[int] | None = None) -> str:
    indices = indices or [index for index, header in enumerate(table.headers) if header]
    return listed([table.title(index) for index in indices])
