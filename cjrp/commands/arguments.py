"""The command line's options. Those not given are None, so that a saved plan can supply them."""

from argparse import ArgumentParser, ArgumentTypeError
from contextlib import suppress
from datetime import date
from pathlib import Path

from cjrp.files.reading.numbers import numeral, parse_rate
from cjrp.files.reading.options import CHOICES
from cjrp.model.errors import InputError
from cjrp.orders.calendar import DEFAULT_DAYS
from cjrp.planning.setup import parse_dates
from cjrp.solvers.settings import SolverSettings, StopRule
from cjrp.solvers.table import SOLVERS

NONE = "none"
"""The word that lifts a saved plan's limit or target."""


def plan_options(command: ArgumentParser, choose: bool = True) -> None:
    """What every command that plans takes. Without `choose` there is no --solver."""
    command.add_argument("file", type=Path, metavar="FILE", help="an item list or a saved plan")
    problem_options(command)
    solver_options(command, choose)
    reading_options(command)


def calendar_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("calendar").add_argument
    add("--start", type=_date, metavar="DATE", help="YYYY-MM-DD (default: today)")
    add("--days", type=int, metavar="N", help=f"days to cover (default: {DEFAULT_DAYS})")
    add(
        "--closed",
        type=_dates,
        action="extend",
        dest="closed_dates",
        metavar="DATES",
        help="days without orders or deliveries, as 2027-05-01,2027-12-24..2028-01-02; may be repeated",
    )
    add(
        "--first-order",
        choices=["start", "needed"],
        help="order on the start date, or wait until stock needs it (default: see the manual)",
    )
    add("--buyer", metavar="TEXT", help="your company's name and address, for purchase orders")


def problem_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("costs and rules").add_argument
    add("--major-cost", type=number, metavar="S", help="the cost of one order")
    add(
        "--budget",
        type=_budget,
        metavar="B",
        help="the most that an order of every item may be worth, or 'none'",
    )
    add("--max-volume", type=number, metavar="V", help="the same limit on the volume column")
    add("--max-weight", type=number, metavar="W", help="the same limit on the weight column")
    add("--cycle-step", type=int, metavar="DAYS", help="make the cycle a multiple of this many days")
    add("--one-supplier", action="store_true", default=None, help="ignore the supplier column")
    add(
        "--order-every",
        type=number,
        metavar="DAYS",
        help="how you order today, to measure the saving against",
    )

    add = command.add_argument_group("service and deliveries").add_argument
    add(
        "--service-level",
        type=_share,
        metavar="SHARE",
        help="the chance of no shortage between two deliveries, as 95%%, or 'none'; needs demand_std",
    )
    add(
        "--fill-rate",
        type=_share,
        metavar="SHARE",
        help="the share of demand to serve from stock, as 95%%, or 'none'; needs a sales history",
    )
    add(
        "--delivery",
        choices=["together", "separate"],
        help="whether an order's lines arrive together (default) or each after its own lead time",
    )
    add(
        "--working-days",
        metavar="DAYS",
        help="when orders may be placed and received, as mon-fri (default: every day)",
    )


def solver_options(command: ArgumentParser, choose: bool) -> None:
    add = command.add_argument_group("solver").add_argument
    if choose:
        add("--solver", choices=list(SOLVERS), help="(default: de)")
    add("--published", action="store_true", default=None, help="the paper's DE and GA, unchanged")
    defaults = vars(SolverSettings()) | vars(StopRule())
    for name, metavar, about in (
        ("seed", "N", "for DE and GA"),
        ("population", "N", "members in DE and GA"),
        ("mutation", "F", "DE's mutation factor, 0 to 2"),
        ("crossover", "CR", "DE's crossover rate, 0 to 1"),
        ("stall_generations", "N", "stop after this many without gain"),
        ("max_generations", "N", "stop after this many in all"),
        ("time_limit", "SECONDS", "for each solver"),
        ("tolerance", "GAP", "the relative gap at which exact stops"),
    ):
        add(
            f"--{name.replace('_', '-')}",
            type=number if isinstance(defaults[name], float) else int,
            metavar=metavar,
            help=f"{about} (default: {defaults[name]:g})",
        )


def reading_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("reading the file").add_argument
    add("--sheet", metavar="NAME")
    add("--column", type=_column, action="append", default=[], metavar="FIELD=HEADER", help="may be repeated")
    add("--decimal", type=_decimal, metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="of a text file, such as cp1252")
    add("--demand-per", choices=CHOICES["demand_per"])
    add("--lead-time-in", choices=CHOICES["lead_time_in"])
    add("--rate-as", choices=CHOICES["rate_as"], help="how to read holding rates without a percent sign")
    add(
        "--keep-row",
        type=int,
        action="append",
        default=[],
        metavar="N",
        help="keep a row that looks like a total",
    )
    add("--minor-cost", type=number, metavar="VALUE", help="one cost per line for all items")
    add("--holding-cost", type=number, metavar="VALUE", help="one holding cost per unit and year")
    add("--holding-rate", type=_rate, metavar="RATE", help="one yearly rate on unit cost: 20%% or 0.2")
    add("--unit-cost", type=number, metavar="VALUE", help="one unit cost for all items")
    add("--skip-invalid", action="store_true", help="leave out the rows with bad cells")


def output_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("--format", choices=["table", "csv", "json"], help="(default: by the output's ending, else table)")
    add("--output", type=Path, metavar="FILE", help="a name ending in .xlsx gives the plan workbook")
    add("--csv-style", choices=["comma", "semicolon"], help="(default: as in the input)")


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is no date. Write it as 2027-01-31") from None


def _column(text: str) -> tuple[str, str]:
    field, equals, header = text.partition("=")
    if not equals:
        raise ArgumentTypeError("write it as FIELD=HEADER, such as demand='Units sold'")
    return field.strip(), header


def _decimal(text: str) -> str:
    mark = {"point": ".", "dot": ".", "comma": ","}.get(text, text)
    if mark not in CHOICES["decimal"]:
        raise ArgumentTypeError("give . or ,")
    return mark


def _rate(text: str) -> float:
    if (rate := parse_rate(text)) is None:
        raise ArgumentTypeError(f"'{text}' is no clear rate. Write it with a percent sign, as 20%")
    return rate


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


def _budget(text: str) -> float | str:
    return NONE if text.lower() == NONE else number(text)


def _share(text: str) -> float | str:
    return NONE if text.lower() == NONE else _rate(text)


def _dates(text: str) -> tuple[date, ...]:
    try:
        return parse_dates(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None
