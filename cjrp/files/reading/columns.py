"""Choosing the column for each field, or asking."""

from dataclasses import dataclass, field

from cjrp.files.formats.sheet import shown
from cjrp.files.reading.headers import DOUBTFUL, LOOSE, Meaning, fold, meaning, month_of
from cjrp.files.reading.numbers import is_number
from cjrp.files.reading.options import Question, ReadOptions
from cjrp.files.reading.table import Table
from cjrp.items.fields import FIELDS, HOLDING, field_words
from cjrp.model.errors import InputError
from cjrp.wording import listed

_FILL_FLAGS = {
    "minor_cost": "--minor-cost VALUE",
    "holding_cost": "--holding-rate 20% or --holding-cost VALUE",
    "unit_cost": "--unit-cost VALUE",
}


@dataclass
class Columns:
    """Column indices by field. Demand has twelve when it is given by month."""

    of: dict[str, list[int]] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)

    @property
    def taken(self) -> set[int]:
        return {index for indices in self.of.values() for index in indices}


def choose_columns(table: Table, options: ReadOptions) -> Columns:
    columns = Columns()
    for name, header in options.columns.items():
        if header and name not in options.fills:
            columns.of[name] = [_find(table, header)]
    meanings = _meanings(table)
    months = [index for index, header in enumerate(table.headers) if month_of(header)]
    for name in FIELDS:
        ways = HOLDING if name in HOLDING else (name,)
        if name == "holding_rate" or any(way in columns.of or way in options.fills for way in ways):
            continue
        candidates = {
            index: found
            for index, found in meanings.items()
            if found.field in ways
            and found.field not in options.columns
            and index not in {*columns.taken, *months}
        }
        rank = min((found.rank for found in candidates.values()), default=DOUBTFUL)
        best = [index for index, found in candidates.items() if found.rank == rank]
        if rank == DOUBTFUL and name == "demand" and _is_one_year(table, months):
            columns.of[name] = months
        elif rank < DOUBTFUL and (name == "item" or _all_equal(table, best, meanings)):
            columns.of[str(candidates[best[0]].field)] = best[:1]
        elif rank < DOUBTFUL or FIELDS[name].required:
            columns.questions.append(_question(table, name, best, months))
    if "item" not in columns.of and "item" not in options.columns:
        _use_first_text_column(table, columns, meanings)
    return columns


def _meanings(table: Table) -> dict[int, Meaning]:
    meanings = {index: meaning(header) for index, header in enumerate(table.headers) if header}
    if not any(found.field == "minor_cost" for found in meanings.values()):
        # Alone, a capital S is the textbook's cost of ordering one item.
        meanings |= {i: Meaning("minor_cost", LOOSE) for i in meanings if table.headers[i] == "S"}
    return meanings


def _find(table: Table, header: str) -> int:
    indices = range(len(table.headers))
    wanted = " ".join(header.split())
    found = (
        [index for index in indices if table.title(index) == header]
        or [index for index in indices if table.headers[index] == wanted]
        or [index for index in indices if fold(table.headers[index]) == fold(wanted)]
        or [index for index in indices if table.addressing.column(index) == wanted.upper()]
    )
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"Several columns are headed '{header}': {_titles(table, found)}. Give the letter.")
    raise InputError(f"There is no column '{header}'. The columns are {_titles(table)}.")


def _titles(table: Table, indices: list[int] | None = None) -> str:
    indices = indices or [index for index, header in enumerate(table.headers) if header]
    return listed([table.title(index) for index in indices])


def _is_one_year(table: Table, months: list[int]) -> bool:
    return len(months) == len({month_of(table.headers[index]) for index in months}) == 12


def _all_equal(table: Table, indices: list[int], meanings: dict[int, Meaning]) -> bool:
    first = indices[0]
    return all(meanings[i] == meanings[first] and table.column(i) == table.column(first) for i in indices[1:])


def _question(table: Table, name: str, candidates: list[int], months: list[int]) -> Question:
    what = field_words(name)
    flags = f"--column {name}=HEADER"
    if name in _FILL_FLAGS:
        flags += f", or one value for all items with {_FILL_FLAGS[name]}"
    if len(candidates) > 1:
        text = f"Which column is the {what}? It could be {_titles(table, candidates)}."
    elif candidates:
        text = f"Which column is the {what}? Perhaps {table.title(candidates[0])}, but its header is unclear."
    elif name == "demand" and months:
        text = f"There are {len(months)} month columns. Keep one full year of them, or add a yearly demand."
    else:
        text = f"No column was recognised as the {what}. The columns are {_titles(table)}."
    return Question(name, text, flags)


def _use_first_text_column(table: Table, columns: Columns, meanings: dict[int, Meaning]) -> None:
    for index in range(len(table.headers)):
        found = meanings.get(index, Meaning())
        if index not in columns.taken and (found.rank == DOUBTFUL or found.field == "item"):
            cells = [row[index] for row in table.rows[:50] if index < len(row) and shown(row[index])]
            if sum(isinstance(cell, str) and not is_number(cell) for cell in cells) * 2 > len(
                table.rows[:50]
            ):
                columns.of["item"] = [index]
                return
