"""The command line's files, and the options that say how to read them."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from cjrp.commands.values import mark, number, rate
from cjrp.demand.marks import KINDS
from cjrp.files.opening import READING_KEYWORDS
from cjrp.files.reading.options import CHOICES
from cjrp.files.reading.reader import ROLES


def reading_options(command: ArgumentParser) -> None:
    command.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="item lists, sales histories, stock, open orders, supplier terms, price lists or a saved plan",
    )
    add = command.add_argument_group(
        "reading the files", "A TABLE is a file's or a sheet's name."
    ).add_argument
    add(
        "--role",
        type=_pair,
        metavar="TABLE=ROLE",
        help=f"what a table is: {', '.join(ROLES)}",
        action="append",
        default=[],
    )
    add("--sheet", metavar="NAME", help="read only this sheet of a workbook")
    add(
        "--column",
        type=_pair,
        action="append",
        default=[],
        metavar="[TABLE:]FIELD=HEADER",
        help="may be repeated",
    )
    add(
        "--value",
        type=_meaning,
        action="append",
        default=[],
        metavar="[HEADER:]VALUE=MEANING",
        help="what a kind or a status means: sale, return, counts or neither; may be repeated",
    )
    add(
        "--mapping",
        type=Path,
        metavar="FILE",
        help="read as this mapping says; `cjrp items --save-mapping` writes it",
    )
    add("--location", metavar="NAME", help="plan for one warehouse or shop (default: all, added up)")
    add("--decimal", type=_decimal, metavar="MARK", help="the decimal mark: . or ,")
    add("--date-order", choices=CHOICES["date_order"], help="for dates such as 03/04/2027")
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
        help="keep a row that looks like a total or a disabled item",
    )
    add(
        "--mark",
        type=mark,
        action="append",
        default=[],
        metavar="ITEM=KIND[:FROM..UNTIL]",
        help=f"what you know about an item's sales: {', '.join(KINDS)}; may be repeated",
    )
    add("--minor-cost", type=number, metavar="VALUE", help="one cost per line for all items")
    add("--holding-cost", type=number, metavar="VALUE", help="one holding cost per unit and year")
    add("--holding-rate", type=rate, metavar="RATE", help="one yearly rate on unit cost: 20%% or 0.2")
    add("--unit-cost", type=number, metavar="VALUE", help="one unit cost for all items")
    add("--lead-time", type=number, metavar="DAYS", help="one lead time for all items")
    add("--skip-invalid", action="store_true", help="leave out the rows with bad cells")


def reading_keywords(args: Namespace) -> dict[str, Any]:
    """The options under the names that Python takes."""
    repeated = {
        "columns": dict(args.column),
        "roles": dict(args.role),
        "values": dict(args.value),
        "keep_rows": tuple(args.keep_row),
        "marks": tuple(args.mark),
    }
    return {name: value for name, value in vars(args).items() if name in READING_KEYWORDS} | repeated


def _meaning(text: str) -> tuple[str, str]:
    value, equals, said = text.rpartition("=")
    if not equals:
        raise ArgumentTypeError("write it with an equals sign, such as --value RET=return")
    return value, said.strip().lower()


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(
            "write it with an equals sign, such as --column demand='Units sold' or --role po.csv=orders"
        )
    return name.strip(), value


def _decimal(text: str) -> str:
    mark = {"point": ".", "dot": ".", "comma": ","}.get(text, text)
    if mark not in CHOICES["decimal"]:
        raise ArgumentTypeError("give . or ,")
    return mark
