"""The one reader: from a file's sheets to an item list, or to the questions that stand in the way."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from cjrp.files.formats.load import load_sheets, read_bytes
from cjrp.files.formats.sheet import Sheet
from cjrp.files.reading.columns import choose_columns
from cjrp.files.reading.conversion import Converter, Reading
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.table import find_table
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError


def read_items(
    source: str | Path | bytes,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    demand_per: str | None = None,
    lead_time_in: str | None = None,
    rate_as: str | None = None,
    keep_rows: Sequence[int] = (),
    minor_cost: float | None = None,
    holding_cost: float | None = None,
    holding_rate: float | None = None,
    unit_cost: float | None = None,
    skip_invalid: bool = False,
) -> ItemList:
    """Read an item list from a path or from bytes. The options are those of `ReadOptions`.

    >>> items = read_items(b"SKU;Monthly demand;Unit cost\\nHinge;2.000;2,50", minor_cost=9, holding_rate=0.2)
    >>> items.to_problem(major_cost=80).demand.tolist()
    [24000.0]
    """
    options = ReadOptions(
        sheet=sheet,
        columns=columns or {},
        decimal=decimal,
        encoding=encoding,
        demand_per=demand_per,
        lead_time_in=lead_time_in,
        rate_as=rate_as,
        keep_rows=tuple(keep_rows),
        minor_cost=minor_cost,
        holding_cost=holding_cost,
        holding_rate=holding_rate,
        unit_cost=unit_cost,
    )
    data = source if isinstance(source, bytes) else read_bytes(source)
    return read_sheets(load_sheets(data, encoding), options).usable_items(skip_invalid)


def read_sheets(sheets: list[Sheet], options: ReadOptions) -> Reading:
    table, questions = find_table(sheets, options)
    if not table.rows and not questions:
        raise InputError("The list has headers but no items. Add a row for each item below them.")
    columns = choose_columns(table, options)
    reading = Reading(table, columns, questions or columns.questions)
    if not reading.questions:
        Converter(reading, options).convert()
    return reading
