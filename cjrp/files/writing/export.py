"""Tables as text, a piece at a time; CSV that Excel opens correctly; and writing files atomically."""

import codecs
import errno
import io
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any, TypeVar
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd

from cjrp.findings import Finding, Level
from cjrp.model.errors import InputError

EXCEL_ROWS = 1_048_576
Progress = Callable[[float, str], None]
T = TypeVar("T")
_PIECE_CELLS = 200_000
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]|\r(?!\n)")
# Opened with the wrong separator, a file has no quoting, and a cell may start inside our text.
_FORMULAS = {
    separator: re.compile(rf'(?:^|(?<=[{other}\t\n]))(?=[\s"]*[=+\-@])|^(?=[\t\r])')
    for separator, other in (",;", ";,")
}


def pieces(frame: pd.DataFrame, progress: Progress | None = None, text: str = "") -> Iterator[pd.DataFrame]:
    """The rows in runs that are small enough to hold as text."""
    size = max(_PIECE_CELLS // max(frame.shape[1], 1), 1)
    for first in range(0, len(frame), size):
        if progress:
            progress(first / len(frame), text or f"Writing {len(frame):,} rows")
        yield frame.iloc[first : first + size]


def spelled(column: pd.Series, spell: Callable[[Any], T], blank: T) -> list[T]:
    """A column as text. Each distinct value is spelled once, as long tables repeat themselves."""
    if column.dtype == object:  # may hold lists, or both 1 and True
        return [blank if pd.isna(value) is True else spell(value) for value in column]
    codes, values = pd.factorize(column)
    return np.array([*map(spell, values.tolist()), blank], dtype=object)[codes].tolist()


def as_text(value: str, separator: str = ",") -> str:
    return _FORMULAS[separator].sub("'", _CONTROL.sub(" ", value))


def csv_pieces(
    frame: pd.DataFrame, decimal_comma: bool = False, progress: Progress | None = None
) -> Iterator[bytes]:
    """UTF-8 with ISO dates, no control codes, and an apostrophe before text that would run as a formula."""
    separator = ";" if decimal_comma else ","
    needs_quotes = re.compile(rf'[{separator}"\r\n]')

    def spell(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.12g}".replace(".", "," if decimal_comma else ".")
        if isinstance(value, date):
            return value.isoformat()[:10]
        if not isinstance(value, str):
            return str(value)
        text = as_text(value, separator)
        return '"' + text.replace('"', '""') + '"' if needs_quotes.search(text) else text

    yield (separator.join(map(spell, frame.columns)) + "\r\n").encode()
    for piece in pieces(frame, progress):
        rows = zip(*(spelled(column, spell, "") for _, column in piece.items()), strict=True)
        yield ("\r\n".join(map(separator.join, rows)) + "\r\n").encode()


def csv_bytes(frame: pd.DataFrame, decimal_comma: bool = False) -> bytes:
    """With the byte-order mark by which Excel knows UTF-8."""
    return b"".join([codecs.BOM_UTF8, *csv_pieces(frame, decimal_comma)])


def too_long_for_excel(frame: pd.DataFrame) -> list[Finding]:
    if len(frame) < EXCEL_ROWS:
        return []
    text = (
        f"This CSV has {len(frame):,} rows, and Excel opens only the first {EXCEL_ROWS - 1:,}. "
        "To see it all in Excel, cover fewer days or fewer items."
    )
    return [Finding(Level.INFO, "too_long_for_excel", text, notable=True)]


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def write_atomically(path: Path, data: bytes | Iterable[bytes]) -> None:
    """The file is either wholly new or untouched."""
    parts = [data] if isinstance(data, bytes) else data
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            with path.open("wb") as device:
                device.writelines(parts)
            return
        target = Path(os.path.realpath(path))
        draft = target.parent / f".cjrp-{secrets.token_hex(6)}.tmp"
        try:
            with draft.open("xb") as file:
                file.writelines(parts)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(str(path), error) from None


def cannot_write(place: str, error: OSError) -> InputError:
    cure = {
        errno.ENOSPC: "Free some space, or write to another disk.",
        errno.ENAMETOOLONG: "Choose a shorter name.",
    }.get(error.errno or 0, "Check the folder, and close the file if Excel has it open.")
    return InputError(
        f"Cannot write {place if len(place) < 200 else place[:200] + '…'}: {error.strerror}. {cure}"
    )
