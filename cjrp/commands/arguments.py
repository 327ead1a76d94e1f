"""The command line's options. Those not given are None, so that a saved plan can supply them."""

from argparse import ArgumentParser, ArgumentTypeError
from datetime import date
from pathlib import Path

from cjrp.commands.reading_options import reading_options
from cjrp.commands.values import iso_date, number, rate
from cjrp.files.inputs import NONE
from cjrp.model.errors import InputError
from cjrp.orders.calendar import DEFAULT_DAYS
from cjrp.planning.setup import parse_dates
from cjrp.solvers.settings import SolverSettings, StopRule
from cjrp.solvers.table import SOLVERS


def plan_options(command: ArgumentParser, choose: bool = True) -> None:
    """What every command that plans takes. Without `choose` there is no --solver."""
    problem_options(command)
    solver_options(command, choose)
    reading_options(command)


def calendar_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("calendar").add_argument
    add("--start", type=iso_date, metavar="DATE", help="YYYY-MM-DD (default: today)")
    add("--days", type=int, metavar="N", help=f"days to cover (default: {DEFAULT_DAYS})")
    add(
        "--closed",
        type=_dates,
        action="extend",
        metavar="DATES",
        help="days on which no order is placed, as 2027-05-01,2027-12-24..2028-01-02; may be repeated",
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
    add("--max-cover", type=_budget, metavar="DAYS", help="the longest that any order may last, or 'none'")
    add(
        "--monthly-budget",
        type=_budget,
        metavar="VALUE",
        help="the most that may be ordered in a calendar month, or 'none'",
    )
    add(
        "--month-spent", type=number, metavar="VALUE", help="what this month's earlier orders have used of it"
    )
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
        "--shortage-cost",
        type=_money_or_share,
        metavar="COST",
        help="what a missed sale costs, a unit or as 40%% of the unit cost, or 'none'; needs a history",
    )
    add(
        "--unmet",
        choices=["owed", "lost"],
        help="whether demand that finds the shelf empty waits for the next delivery (default) or is lost",
    )
    add(
        "--delivery",
        choices=["together", "separate"],
        help="whether an order's lines arrive together (default) or each after its own lead time",
    )
    add(
        "--working-days",
        metavar="DAYS",
        help="when orders may be placed, as mon-fri (default: every day); deliveries come on any day",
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


def finding_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("findings").add_argument
    add("--verbose", action="store_true", help="print every finding, with all of its items")
    add("--strict", action="store_true", help="stop with status 2 if there is any doubt")
    add(
        "--accept",
        action="append",
        metavar="KIND[:ITEM]",
        help="a doubt that you have checked, for all its items or for one; may be repeated",
    )


def output_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("--format", choices=["table", "csv", "json"], help="(default: by the output's ending, else table)")
    add("--output", type=Path, metavar="FILE", help="a name ending in .xlsx gives the plan workbook")
    add("--csv-style", choices=["comma", "semicolon"], help="(default: as in the input)")


def _budget(text: str) -> float | str:
    return NONE if text.lower() == NONE else number(text)


def _money_or_share(text: str) -> float | str:
    """A share keeps its percent sign."""
    return f"{100 * rate(text):.12g}%" if text.strip().endswith("%") else _budget(text)


def _share(text: str) -> float | str:
    return NONE if text.lower() == NONE else rate(text)


def _dates(text: str) -> tuple[date, ...]:
    try:
        return parse_dates(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None
