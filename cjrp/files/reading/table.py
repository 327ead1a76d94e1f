"""Finding the item table in a file: its sheet, its header, and whether items run down or across."""

from dataclasses import dataclass
from itertools import zip_longest

from cjrp.files.formats.sheet import MAX_ROWS, Cell, Sheet, shown, too_many_items
from cjrp.files.reading.headers import DOUBTFUL, fold, is_unit, meaning, month_of
from cjrp.files.reading.numbers import is_number
from cjrp.files.reading.options import Question, ReadOptions
from cjrp.items.addressing import Addressing
from cjrp.items.fields import FIELDS
from cjrp.model.errors import InputError

_SEARCH = 100  # the header is among a sheet's first so many filled rows, or columns


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    addressing: Addressing
    header_row: int
    headers: list[str]
    rows: list[list[Cell]]  # the filled ones below the header
    row_numbers: list[int]

    def column(self, index: int) -> list[Cell]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def title(self, index: int) -> str:
        line = "row" if self.addressing.across else "column"
        return f"'{self.headers[index]}' ({line} {self.addressing.column(index)})"


@dataclass(frozen=True)
class _Spot:
    merit: tuple[int, bool, int]  # fields recognised, numbers below, headers
    sheet: Sheet
    across: bool
    line: int


def find_table(sheets: list[Sheet], options: ReadOptions) -> tuple[Table, list[Question]]:
    if options.sheet is not None and sheets[0].delimiter is None:
        named = [sheet for sheet in sheets if sheet.name == options.sheet]
        named = named or [
            sheet for sheet in sheets if fold(sheet.name).strip() == fold(options.sheet).strip()
        ]
        if not named:
            raise InputError(f"There is no sheet '{options.sheet}'. Choose from: {_names(sheets)}.")
        sheets = named
    chosen = {fold(header).strip() for header in options.columns.values() if header}
    spots = [spot for sheet in sheets if (spot := _best_spot(sheet, chosen))]
    if not spots:
        raise InputError("No table was found. The list needs a row of headers and a row for each item.")
    best = max(
        spots, key=lambda spot: (spot.merit[1], not spot.sheet.hidden and spot.merit[0] > 1, spot.merit)
    )
    rivals = [
        spot.sheet
        for spot in spots
        if not spot.sheet.hidden and spot.merit[1] and spot.merit[0] >= max(min(best.merit[0], 4), 2)
    ]
    questions = []
    if len(rivals) > 1:
        text = f"Several sheets hold an item list: {_names(rivals)}. Which one is meant?"
        questions.append(Question("sheet", text, "--sheet NAME"))
    return _table_at(best), questions


def _names(sheets: list[Sheet]) -> str:
    return ", ".join(f"'{sheet.name}'" for sheet in sheets)


def _filled(row: list[Cell]) -> bool:
    return any(not isinstance(cell, str) or cell.strip() for cell in row)


def _best_spot(sheet: Sheet, chosen: set[str]) -> _Spot | None:
    first = next((place for place, row in enumerate(sheet.rows) if _filled(row)), 0)
    corner = [row[: 3 * _SEARCH] for row in sheet.rows[first : first + _SEARCH]]
    turned = [list(line) for line in zip_longest(*corner, fillvalue="")]
    spots = []
    for across, lines, offset in ((False, corner, first), (True, turned, 0)):
        for place, line in enumerate(lines[:_SEARCH]):
            texts = {index: cell for index, cell in enumerate(line) if isinstance(cell, str) and cell.strip()}
            texts = {index: cell for index, cell in texts.items() if not is_number(cell)}
            known = {i: m.field for i, cell in texts.items() if (m := meaning(cell)).rank < DOUBTFUL}
            known |= {index: cell for index, cell in texts.items() if fold(cell).strip() in chosen}
            if len({month_of(cell) for cell in line} - {None}) == 12:
                known |= {index: "demand" for index, cell in enumerate(line) if month_of(cell)}
            fields = len(set(known.values()))
            # Items may be called B or D, so a line of data can look like headers.
            telling = [i for i in known if len(shown(line[i])) > 1]
            if across and (fields < 2 or (len(telling) < 2 and 3 * len(known) < 2 * len(texts))):
                continue
            if len(texts) + fields < 2 or (not telling and sum(map(is_number, line)) >= len(texts)):
                continue
            numeric = [i for i, name in known.items() if name not in FIELDS or not FIELDS[name].text] or texts
            below = (row[i] for row in lines[place + 1 : place + 20] for i in numeric if i < len(row))
            merit = (fields, any(map(is_number, below)), 0 if across else len(texts))
            spots.append(_Spot(merit, sheet, across, place + offset))
    return max(spots, key=lambda spot: spot.merit, default=None)


def _table_at(spot: _Spot) -> Table:
    lines = spot.sheet.rows
    if spot.across:
        lines = [list(line) for line in zip_longest(*lines[: 10 * _SEARCH], fillvalue="")]
    headers = [" ".join(shown(cell).split()) for cell in lines[spot.line]]
    numbers = [place + 1 for place in range(spot.line + 1, len(lines)) if _filled(lines[place])]
    if len(numbers) > MAX_ROWS:
        raise too_many_items()
    units = [shown(cell) for cell in lines[numbers[0] - 1]] if numbers else []
    if units and all(is_unit(unit) for unit in units if unit.strip("-")):
        pairs = zip_longest(headers, units, fillvalue="")
        headers = [f"{header} ({unit})" if unit.strip("-") else header for header, unit in pairs]
        numbers = numbers[1:]
    rows = [lines[number - 1] for number in numbers]
    return Table(spot.sheet, Addressing(spot.across), spot.line + 1, headers, rows, numbers)
