"""The Settings sheet of a plan workbook: each setting's label, and how it is written and read back."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from cjrp.files.formats.sheet import Cell, Sheet, shown
from cjrp.files.reading.cells.numbers import numeral
from cjrp.model.errors import InputError, positive_number, whole_number
from cjrp.orders.calendar import MAX_DAYS
from cjrp.orders.days import weekmask
from cjrp.planning.setup import Setup, dates_text, parse_dates


def _number(label: str, cell: Cell) -> Any:
    """Its range is checked where it is used."""
    typed = numeral(cell) if isinstance(cell, str) else None
    if typed is None:
        return cell
    readings = {value for value in typed.values.values() if value is not None}
    if len(readings) > 1:
        raise InputError(f"{label} is the text '{shown(cell)}'. Type it again without separators.")
    return readings.pop() / (100 if typed.percent else 1)


def _amount(label: str, cell: Cell) -> float | None:
    return positive_number(label, _number(label, cell)) if shown(cell) else None


def _days(label: str, cell: Cell) -> int:
    return whole_number(label, _number(label, cell), 1, MAX_DAYS)


def _days_or_none(label: str, cell: Cell) -> int | None:
    return _days(label, cell) if shown(cell) else None


def _yes_or_no(label: str, cell: Cell) -> bool:
    if shown(cell).lower() not in ("yes", "no", "true", "false", ""):
        raise InputError(f"{label} is '{shown(cell)}'. Write yes or no.")
    return shown(cell).lower() in ("yes", "true")


def _date(label: str, cell: Cell) -> date:
    try:
        return datetime.fromisoformat(shown(cell)).date()
    except ValueError:
        raise InputError(f"{label} is '{shown(cell)}'. Give a date such as 2027-01-31.") from None


def _working_days(label: str, cell: Cell) -> str:
    weekmask(days := shown(cell) or "mon-sun")
    return days


def _one_of(*words: str, blank: str | None) -> Callable[[str, Cell], str | None]:
    def read(label: str, cell: Cell) -> str | None:
        if shown(cell).lower() not in ("", *words):
            raise InputError(f"{label} is '{shown(cell)}'. Write {' or '.join(words)}.")
        return shown(cell).lower() or blank

    return read


@dataclass(frozen=True)
class Setting:
    label: str  # messages use the part before a semicolon
    read: Callable[[str, Cell], Any] = _number
    write: Callable[[Any], Cell] = lambda value: value
    sealed: bool = True  # whether the plan rests on it
    since: int = 1  # the format version that brought it


def _flag(label: str, sealed: bool = True) -> Setting:
    return Setting(label, _yes_or_no, lambda value: "yes" if value else "no", sealed)


SETTINGS = {
    "major_cost": Setting("Cost per order (S)", _amount),
    "budget": Setting("Budget (B); blank means no limit", _amount),
    "max_volume": Setting("Volume limit", _amount),
    "max_weight": Setting("Weight limit", _amount),
    "cycle_step": Setting("Cycle step (days)", _days_or_none),
    "one_supplier": _flag("Treat the list as one supplier"),
    "population": Setting("Population"),
    "mutation": Setting("Mutation (F)"),
    "crossover": Setting("Crossover (CR)"),
    "seed": Setting("Seed"),
    "published": _flag("As published"),
    "tolerance": Setting("Tolerance of the exact solver"),
    "stall_generations": Setting("Stop after generations without gain"),
    "max_generations": Setting("Generation limit"),
    "time_limit": Setting("Time limit (seconds)"),
    "start": Setting("Calendar start", _date, sealed=False),
    "days": Setting("Calendar days", _days, sealed=False),
    "decimal_comma": _flag("CSV with semicolons and decimal commas", sealed=False),
    "service_level": Setting("Service level; such as 0.95", _amount, since=2),
    "fill_rate": Setting("Fill rate; in place of a service level", _amount, since=2),
    "delivery": Setting(
        "Delivery; together or separate", _one_of("together", "separate", blank="together"), since=2
    ),
    "working_days": Setting("Working days; such as mon-fri", _working_days, since=2),
    "closed_dates": Setting("Closed dates", lambda _, cell: parse_dates(shown(cell)), dates_text, False, 2),
    "first_order": Setting(
        "First order; start, needed or blank", _one_of("start", "needed", blank=None), sealed=False, since=2
    ),
    "order_every": Setting("Days between your orders today", _amount, sealed=False, since=2),
    "buyer": Setting("Buyer on purchase orders", lambda _, cell: shown(cell), sealed=False, since=2),
    "assumed": Setting(
        "Costs that are typical values", lambda _, cell: tuple(shown(cell).split()), " ".join, False, 2
    ),
    "shortage_cost": Setting("Shortage cost a unit; in place of a fill rate", _amount, since=3),
    "shortage_rate": Setting("Shortage cost as a share of the unit cost", _amount, since=3),
    "unmet": Setting("Unmet demand; owed or lost", _one_of("owed", "lost", blank="owed"), since=3),
    "max_cover": Setting("Longest cover (days)", _amount, since=3),
    "monthly_budget": Setting("Monthly budget", _amount, sealed=False, since=3),
    "month_spent": Setting(
        "Already ordered this month", lambda label, cell: _number(label, cell or 0.0), sealed=False, since=3
    ),
    "accepted": Setting(
        "Findings that were checked", lambda _, cell: tuple(shown(cell).splitlines()), "\n".join, False, 3
    ),
}


def sealed_settings(setup: Setup, version: int) -> dict[str, Any]:
    """The settings that the plan rests on. The terms of delivery count only through safety stock."""
    values, conditions = setup.flat(), setup.conditions
    idle = () if conditions.has_target else ("delivery", "working_days", "unmet")
    return {
        key: values[key]
        for key, setting in SETTINGS.items()
        if setting.sealed and setting.since <= version and key not in idle
    }


def read_settings(sheet: Sheet, version: int) -> Setup:
    values = {}
    for number, row in enumerate(sheet.rows, 1):
        if len(row) > 2 and (key := shown(row[2])) in SETTINGS:
            try:
                values[key] = SETTINGS[key].read(SETTINGS[key].label.split(";")[0], row[1])
            except InputError as error:
                raise InputError(f"Settings!B{number}: {error}") from None
    if lost := [each.label for key, each in SETTINGS.items() if each.since <= version and key not in values]:
        raise InputError(
            f"The Settings sheet has lost its row '{lost[0]}'. Restore it, or save the plan again."
        )
    try:
        return Setup().updated(values)
    except InputError as error:
        raise InputError(f"On the Settings sheet: {error}") from None
