"""The `cjrp` command: parse the arguments, call the library, print."""

import codecs
import json
import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

from cjrp.api import refuse_doubts
from cjrp.commands.findings import finding_fields, print_findings
from cjrp.commands.progress import note, progress, showing_progress, step
from cjrp.commands.reports import Report, json_pieces
from cjrp.commands.table import COMMANDS, parser
from cjrp.files.reading.sources import expanded, open_sources
from cjrp.files.saved.plan import is_plan_workbook
from cjrp.files.writing.export import (
    cannot_write,
    csv_pieces,
    too_long_for_excel,
    write_atomically,
    zip_bytes,
)
from cjrp.model.errors import InputError, NoPlanFoundError

_WITH_WORKBOOK = ("solve", "compare", "calendar")
_WITH_FILES = ("calendar",)
_LONE_SURROGATE = re.compile(r"[\ud800-\udfff]")
_NO_MEMORY = "There is not enough memory for this. Close other programs, or take fewer items or days."


def main(argv: Sequence[str] | None = None) -> int:
    args = parser().parse_args(argv)
    try:
        _refuse_broken_text(args)
        if args.command is None:
            from cjrp.ui.launch import launch  # Streamlit is slow to import

            launch(args.host, args.port, save=not args.no_save)
        else:
            _run(args)
    except (InputError, NoPlanFoundError) as error:
        note(f"cjrp: {error}")
        return 2 if isinstance(error, InputError) else 3
    except MemoryError:
        note(f"cjrp: {_NO_MEMORY}")
        return 2
    except KeyboardInterrupt:
        note("cjrp: interrupted")
        return 130
    return 0


def _refuse_broken_text(args: Namespace) -> None:
    """Python passes on a byte that is no character as a lone surrogate. Only a file's name may hold one."""
    for name, value in vars(args).items():
        if name not in ("files", "output") and _LONE_SURROGATE.search(
            json.dumps(value, ensure_ascii=False, default=str)
        ):
            raise InputError(
                f"--{name.replace('_', '-')} holds a byte that is no character. "
                "Type it again, or save the script that gives it as UTF-8."
            )


def _run(args: Namespace) -> None:
    form = _form(args)
    with showing_progress():
        report = COMMANDS[args.command].run(args)
        if args.strict:
            refuse_doubts(report.findings or ())
        print_findings(report.findings or (), args.verbose)
        if form == "folder" and report.files:
            for name, data in report.files().items():
                write_atomically(args.output / name, data)
            return
        if args.output:
            with step(f"Writing {args.output.name}"):
                write_atomically(args.output, _pieces(args, form, report))
            return
        if sys.stdout is None:
            raise InputError("Standard output is closed. Give a file with --output.")
        if not _shares_the_screen():
            _print(_pieces(args, form, report))
            return
    _print(_pieces(args, form, report))


def _shares_the_screen() -> bool:
    """Whether the progress line would cut into the answer, be it printed directly or through a pager."""
    return bool(sys.stderr) and sys.stderr.isatty() and (sys.stdout.isatty() or not sys.stdout.seekable())


def _form(args: Namespace) -> str:
    """What is to be written. It fails before the work, not after it."""
    if not args.output:
        return args.format or ""
    try:
        folder, placed = args.output.is_dir(), args.output.parent.is_dir()
    except OSError as error:
        raise cannot_write(str(args.output), error) from None
    _refuse_overwriting(args)
    ending = "folder" if folder else args.output.suffix.lower().removeprefix(".")
    if not placed or (folder and (args.format or args.command not in _WITH_FILES)):
        raise InputError(f"Cannot write {args.output}: give a file name in a folder that exists.")
    if ending in ("xls", "xlsm", "xlsb", "ods", "pdf"):
        raise InputError(f"Cannot write .{ending} files. End the name in .xlsx, .csv, .json or .txt.")
    for special, commands, about in (
        ("xlsx", _WITH_WORKBOOK, "An .xlsx output is the plan workbook of solve, compare or calendar"),
        ("zip", _WITH_FILES, "A .zip output holds the purchase orders of calendar"),
    ):
        if ending == special and (args.format or args.command not in commands):
            raise InputError(
                f"{about}, and takes no --format. Drop --format, or end the name in .csv or .json."
            )
    return args.format or ending


def _refuse_overwriting(args: Namespace) -> None:
    """Only a plan workbook may be saved over itself."""
    if not (args.output.is_file() and "files" in args):
        return
    for _, path in expanded(args.files):
        if isinstance(path, Path) and path.exists() and args.output.samefile(path):
            resaved = args.output.suffix.lower() == ".xlsx" and is_plan_workbook(*open_sources(path, None))
            if not resaved:
                raise InputError(f"--output would overwrite the item list {path}. Choose another name.")


def _pieces(args: Namespace, form: str, report: Report) -> Iterable[bytes]:
    if form == "xlsx" and report.workbook:
        return [report.workbook(progress=progress)]
    if form == "zip" and report.files:
        return [zip_bytes(report.files())]
    if form in ("xlsx", "zip", "folder"):
        raise InputError(f"This answer cannot be written as {args.output}. End the name in .csv or .json.")
    if report.export:
        return [report.export()]
    if form == "csv":
        print_findings(too_long_for_excel(report.table))
        mark = codecs.BOM_UTF8 if args.output else b""
        return chain([mark], csv_pieces(report.table, report.decimal_comma, progress))
    texts = chain(json_pieces(_fields(report)), "\n") if form == "json" else report.text()
    return (text.encode(errors="replace") for text in texts)


def _fields(report: Report) -> dict[str, Any]:
    return report.fields() | (
        {} if report.findings is None else {"findings": finding_fields(report.findings)}
    )


def _print(pieces: Iterable[bytes]) -> None:
    try:
        for piece in pieces:
            sys.stdout.buffer.write(piece)
        sys.stdout.flush()
    except OSError as error:
        with suppress(OSError):  # or Python would try the unwritten rest again as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # the reader, `head` say, has seen enough
            raise cannot_write("to standard output", error) from None
