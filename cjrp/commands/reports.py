"""A command's answer as text, as a table for CSV, and as fields for JSON."""

import json
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cjrp import wording


@dataclass(frozen=True)
class Report:
    text: Callable[[], str]
    table: pd.DataFrame
    fields: Callable[[], dict[str, Any]]
    decimal_comma: bool = False
    workbook: Callable[[], bytes] | None = None


def note(*lines: str) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr)


def json_text(fields: dict[str, Any]) -> str:
    return json.dumps(fields, indent=2, allow_nan=False) + "\n"


def printable(text: str) -> str:
    """Names from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    dates = {
        str(name): frame[name].dt.strftime("%Y-%m-%d") for name in frame.select_dtypes("datetime").columns
    }
    return frame.assign(**dates).replace({np.nan: None}).to_dict("records")


def text_table(frame: pd.DataFrame) -> str:
    """Text to the left, numbers to the right."""
    columns = []
    for name, column in frame.items():
        numeric = pd.api.types.is_numeric_dtype(column)
        if pd.api.types.is_bool_dtype(column):
            cells = ["yes" if value else "" for value in column]
        elif numeric:
            decimals = 2 if (column.dropna() % 1 != 0).any() else 0
            cells = ["-" if pd.isna(value) else f"{value:,.{decimals}f}" for value in column]
        else:
            cells = [" ".join(text.split()) for text in column.astype(str)]
        cells.insert(0, wording.COLUMN_LABELS.get(str(name), str(name).replace("_", " ")))
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def paragraphs(parts: Iterable[str]) -> str:
    return printable("\n\n".join(parts)) + "\n"
