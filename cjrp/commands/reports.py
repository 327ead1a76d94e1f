"""A command's answer as text, as a table for CSV, and as fields for JSON. Long tables go out in pieces."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from cjrp import wording
from cjrp.commands.progress import note, printable, progress
from cjrp.files.writing.export import pieces, spelled
from cjrp.findings import Finding

__all__ = ["Report", "json_pieces", "note", "paragraphs", "text_table"]

_BY_WEIGHT = ("quantity", "pack_size")  # may be in thousandths
_WIDEST = 60  # a longer text is printed whole, but its column is not padded to it


@dataclass(frozen=True)
class Report:
    text: Callable[[], Iterable[str]]
    table: pd.DataFrame
    fields: Callable[[], dict[str, Any]]  # a DataFrame in them becomes a list of objects
    decimal_comma: bool = False
    workbook: Callable[..., bytes] | None = None  # it takes `progress`
    files: Callable[[], Mapping[str, bytes]] | None = None  # by name, for an output that is a zip or a folder
    export: Callable[[], bytes] | None = None  # in another system's form; it takes the place of the table
    findings: Sequence[Finding] | None = None  # of a command that reads files, as `open_findings` gives them


def json_pieces(value: Any, indent: str = "") -> Iterator[str]:
    """What `json.dumps` writes with an indent of 2."""
    inner = indent + "  "
    if isinstance(value, pd.DataFrame):
        yield from _json_rows(value, indent)
    elif isinstance(value, dict | list | tuple) and value:
        named = isinstance(value, dict)
        members = value.items() if isinstance(value, dict) else enumerate(value)
        before, end = "{}" if named else "[]"
        for key, member in members:
            yield f"{before}\n{inner}" + (f"{_json(str(key))}: " if named else "")
            yield from json_pieces(member, inner)
            before = ","
        yield f"\n{indent}{end}"
    else:
        yield _json(value)


def _json_rows(frame: pd.DataFrame, indent: str) -> Iterator[str]:
    keys = [f"{indent}    {_json(str(name)).replace('%', '%%')}: %s" for name in frame.columns]
    pattern = f"{indent}  {{\n" + ",\n".join(keys) + f"\n{indent}  }}"
    before = "[\n"
    for piece in pieces(frame, progress):
        rows = zip(*(spelled(column, _json, "null") for _, column in piece.items()), strict=True)
        yield before + ",\n".join(pattern % row for row in rows)
        before = ",\n"
    yield f"\n{indent}]" if len(frame) else "[]"


def _plain(value: Any) -> Any:
    return value.isoformat()[:10] if isinstance(value, date) else value.tolist()


_json = json.JSONEncoder(allow_nan=False, default=_plain).encode


def text_table(frame: pd.DataFrame, labels: Mapping[str, str] | None = None) -> str:
    """Text to the left, numbers to the right."""
    return "".join(_text_pieces(frame, labels or {}))


def _text_pieces(frame: pd.DataFrame, labels: Mapping[str, str]) -> Iterator[str]:
    labels = {**wording.COLUMN_LABELS, **labels}
    layouts = [
        _layout(labels.get(str(name), str(name).replace("_", " ")), column) for name, column in frame.items()
    ]
    yield "  ".join(header for header, _, _ in layouts).rstrip()
    for piece in pieces(frame, progress):
        columns = [
            spelled(column, spell, blank)
            for (_, column), (_, spell, blank) in zip(piece.items(), layouts, strict=True)
        ]
        yield "\n" + "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _layout(header: str, column: pd.Series) -> tuple[str, Callable[[Any], str], str]:
    """The column's header, the function that spells its cells, and its blank cell, all of one width."""
    numeric = pd.api.types.is_numeric_dtype(column)
    flag = pd.api.types.is_bool_dtype(column)
    filled = column.dropna()
    decimals = 2 if numeric and not flag and (filled % 1 != 0).any() else 0
    decimals += bool(decimals and column.name in _BY_WEIGHT and (filled.round(2) != filled.round(3)).any())

    def spell(value: Any) -> str:
        if flag:
            return "yes" if value else ""
        if numeric:
            return f"{value:,.{decimals}f}"
        return value.isoformat()[:10] if isinstance(value, date) else " ".join(printable(str(value)).split())

    longest = [filled.min(), filled.max()] if numeric and len(filled) else filled.drop_duplicates()
    width = max(length for length in (len(header), 0, *(len(spell(v)) for v in longest)) if length <= _WIDEST)
    pad = str.rjust if numeric else str.ljust
    return pad(header, width), lambda value: pad(spell(value), width), pad("-" if numeric else "", width)


def paragraphs(parts: Iterable[str | pd.DataFrame]) -> Iterator[str]:
    """A DataFrame among them is laid out as by `text_table`, but never held whole."""
    for number, part in enumerate(parts):
        yield "\n\n" if number else ""
        yield from _text_pieces(part, {}) if isinstance(part, pd.DataFrame) else [printable(part)]
    yield "\n"
