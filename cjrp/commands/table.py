"""The one table of commands, and the parser made from it. A new command is one file and one entry here."""

from argparse import ArgumentParser, ArgumentTypeError
from importlib.metadata import PackageNotFoundError, version

from cjrp.commands import backtest, calendar, compare, experiment, items, solve, whatif
from cjrp.commands.arguments import finding_options, output_options

COMMANDS = {
    "items": items,
    "solve": solve,
    "compare": compare,
    "calendar": calendar,
    "backtest": backtest,
    "whatif": whatif,
    "experiment": experiment,
}
"""Each has `ABOUT`, `options(parser)` and `run(args)`, which returns a `Report`."""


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
    top.add_argument("--no-save", action="store_true", help="keep none of the dashboard's work on disk")
    top.set_defaults(strict=False, verbose=False)
    commands = top.add_subparsers(dest="command", metavar="COMMAND")
    for name, module in COMMANDS.items():
        command = commands.add_parser(name, help=module.ABOUT, description=module.ABOUT, allow_abbrev=False)
        module.options(command)
        output_options(command)
        if module is not experiment:
            finding_options(command)
    return top


def _version() -> str:
    try:
        return version("cjrp")
    except PackageNotFoundError:
        return "(not installed)"


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 65536:
        raise ArgumentTypeError("give a whole number from 1 to 65535")
    return int(text)
