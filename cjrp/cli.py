"""The `cjrp` command: parse the arguments, call the library, print."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from cjrp.commands import reports
from cjrp.commands.table import COMMANDS, parser
from cjrp.files.writing.export import csv_bytes, write_atomically
from cjrp.model.errors import InputError, NoPlanFoundError


def main(argv: Sequence[str] | None = None) -> int:
    args = parser().parse_args(argv)
    try:
        if args.command is None:
            from cjrp.ui.launch import launch  # Streamlit is slow to import

            launch(args.host, args.port)
        else:
            _check_output(args)
            _emit(args, COMMANDS[args.command].run(args))
    except (InputError, NoPlanFoundError) as error:
        reports.note(f"cjrp: {error}")
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        reports.note("cjrp: interrupted")
        return 130
    except BrokenPipeError:  # the reader, `head` say, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _ending(args: Namespace) -> str:
    return args.output.suffix.lower().removeprefix(".") if args.output else ""


def _check_output(args: Namespace) -> None:
    """Fail before the work, not after it."""
    if args.output and (args.output.is_dir() or not args.output.parent.is_dir()):
        raise InputError(f"Cannot write {args.output}: give a file name in a folder that exists.")
    if _ending(args) in ("xls", "xlsm", "ods", "pdf"):
        raise InputError(f"Cannot write .{_ending(args)} files. End the name in .xlsx, .csv, .json or .txt.")
    if _ending(args) == "xlsx" and (args.format or args.command in ("whatif", "experiment")):
        raise InputError(
            "An .xlsx output is the plan workbook of solve, compare or calendar, and takes no --format. "
            "Drop --format, or end the name in .csv or .json."
        )


def _emit(args: Namespace, report: reports.Report) -> None:
    form = args.format or _ending(args)
    if form == "xlsx" and report.workbook:
        data = report.workbook()
    elif form == "csv":
        data = csv_bytes(report.table, report.decimal_comma)
    else:
        data = (reports.json_text(report.fields()) if form == "json" else report.text()).encode()
    if args.output:
        write_atomically(args.output, data)
    else:
        sys.stdout.buffer.write(data.removeprefix("\ufeff".encode()))
        sys.stdout.flush()
