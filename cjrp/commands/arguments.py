"""The command line's options. Those not given are None, so that a saved plan can supply them."""

from argparse import ArgumentParser, ArgumentTypeError
from datetime import date
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from cjrp.files.reading.numbers import parse_rate
from cjrp.files.reading.options import CHOICES
from cjrp.orders.calendar import DEFAULT_DAYS
from cjrp.planning.experiment import CELLS, PER_CELL
from cjrp.solvers.settings import SolverSettings, StopRule
from cjrp.solvers.table import SOLVERS


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="cjrp",
        description="Plan how often to order, and which items. With no command, open the dashboard.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"cjrp {_version()}")
    top.add_argument("--port", type=_port, help="the dashboard's port (default: 8501, or the next free one)")
    top.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: this machine only)"
    )
    commands = top.add_subparsers(dest="command", metavar="COMMAND")
    for name, about in (
        ("solve", "find a plan"),
        ("compare", "run every solver side by side"),
        ("calendar", "list dated purchase orders"),
        ("whatif", "show the cost against the budget, and against errors in the inputs"),
    ):
        command = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        command.add_argument("file", type=Path, metavar="FILE", help="an item list or a saved plan")
        _problem_options(command)
        _solver_options(command, choose=name != "compare")
        _reading_options(command)
        if name != "whatif":
            group = command.add_argument_group("calendar")
            group.add_argument("--start", type=_date, metavar="DATE", help="YYYY-MM-DD (default: today)")
            group.add_argument(
                "--days", type=int, metavar="N", help=f"days to cover (default: {DEFAULT_DAYS})"
            )
        _output_options(command)
    experiment = commands.add_parser("experiment", help="repeat the paper's experiment", allow_abbrev=False)
    experiment.add_argument(
        "--per-cell",
        type=int,
        default=PER_CELL,
        metavar="N",
        help=f"problems in each of {CELLS} cells (default: %(default)s)",
    )
    experiment.add_argument("--seed", type=int, default=0, metavar="N", help="for drawing the problems")
    _output_options(experiment)
    return top


def _problem_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("costs and rules").add_argument
    add("--major-cost", type=float, metavar="S", help="the cost of one order")
    add(
        "--budget",
        type=_budget,
        metavar="B",
        help="the most that an order of every item may be worth, or 'none'",
    )
    add("--max-volume", type=float, metavar="V", help="the same limit on the volume column")
    add("--max-weight", type=float, metavar="W", help="the same limit on the weight column")
    add("--cycle-step", type=int, metavar="DAYS", help="make the cycle a multiple of this many days")
    add("--one-supplier", action="store_true", default=None, help="ignore the supplier column")


def _solver_options(command: ArgumentParser, choose: bool) -> None:
    add = command.add_argument_group("solver").add_argument
    if choose:
        add("--solver", choices=list(SOLVERS), help="(default: de)")
    else:
        add("--seeds", type=int, metavar="N", help="also repeat DE and GA over N seeds")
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
            type=type(defaults[name]),
            metavar=metavar,
            help=f"{about} (default: {defaults[name]:g})",
        )


def _reading_options(command: ArgumentParser) -> None:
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
    add("--minor-cost", type=float, metavar="VALUE", help="one cost per line for all items")
    add("--holding-cost", type=float, metavar="VALUE", help="one holding cost per unit and year")
    add("--holding-rate", type=_rate, metavar="RATE", help="one yearly rate on unit cost: 20%% or 0.2")
    add("--unit-cost", type=float, metavar="VALUE", help="one unit cost for all items")
    add("--skip-invalid", action="store_true", help="leave out the rows with bad cells")


def _output_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("--format", choices=["table", "csv", "json"], help="(default: by the output's ending, else table)")
    add("--output", type=Path, metavar="FILE", help="a name ending in .xlsx gives the plan workbook")
    add("--csv-style", choices=["comma", "semicolon"], help="(default: as in the input)")


def _version() -> str:
    try:
        return version("cjrp")
    except PackageNotFoundError:
        return "(not installed)"


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 65536:
        raise ArgumentTypeError("give a whole number from 1 to 65535")
    return int(text)


def _budget(text: str) -> float | str:
    try:
        return "none" if text.lower() == "none" else float(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is no number. Write it as 25000, or 'none' for no limit") from None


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
