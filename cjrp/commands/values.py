"""Numbers and dates as they are typed on the command line."""

from argparse import ArgumentTypeError
from contextlib import suppress
from datetime import date

from cjrp.demand.marks import Mark, parse_mark
from cjrp.files.reading.cells.numbers import numeral, parse_rate
from cjrp.model.errors import InputError


def rate(text: str) -> float:
    if (share := parse_rate(text)) is None:
        raise ArgumentTypeError(f"'{text}' is no clear rate. Write it with a percent sign, as 20%")
    return share


def number(text: str) -> float:
    """A number as a file would have it: 12.5 or 12,5. A point is always a decimal mark here."""
    with suppress(ValueError):
        return float(text)
    found = numeral(text)
    readings = set(found.values.values()) - {None} if found and not found.percent else set()
    if len(readings) > 1:
        raise ArgumentTypeError(
            f"'{text}' could be {' or '.join(f'{each:.15g}' for each in readings)}. Write one of those"
        )
    if not readings:
        raise ArgumentTypeError(f"'{text}' is no number. Write it as 25000 or 12.5")
    return float(readings.pop() or 0)


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is no date. Write it as 2027-01-31") from None


def mark(text: str) -> Mark:
    try:
        return parse_mark(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None
