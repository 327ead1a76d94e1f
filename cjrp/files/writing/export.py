"""CSV that Excel opens correctly, and writing files atomically."""

import os
import secrets
import shutil
from pathlib import Path

import pandas as pd

from cjrp.model.errors import InputError


def csv_bytes(frame: pd.DataFrame, decimal_comma: bool = False) -> bytes:
    """UTF-8 with a byte-order mark, ISO dates, and an apostrophe before text that would run as a formula."""
    inert = {
        str(name): column.str.replace(r"^(\s*[=+\-@]|[\t\r])", r"'\1", regex=True)
        for name, column in frame.items()
        if pd.api.types.is_string_dtype(column)
    }
    text = frame.assign(**inert).to_csv(
        index=False,
        sep=";" if decimal_comma else ",",
        decimal="," if decimal_comma else ".",
        float_format="%.12g",
        date_format="%Y-%m-%d",
        lineterminator="\r\n",
    )
    return text.encode("utf-8-sig")


def write_atomically(path: Path, data: bytes) -> None:
    """The file is either wholly new or untouched."""
    target = path.resolve()
    draft = target.parent / f".cjrp-{secrets.token_hex(6)}.tmp"
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            path.write_bytes(data)
            return
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Check the folder, "
            "and close the file if Excel has it open."
        ) from None
