"""From what a caller gives, be it paths, patterns, folders, bytes or DataFrames, to open files."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import pandas as pd

from cjrp.files.formats.load import read_bytes
from cjrp.files.reading.tables.open_files import OpenFile, Progress, open_file
from cjrp.model.errors import InputError

Source = str | Path | bytes | pd.DataFrame
Sources = Source | Sequence[Source] | Mapping[str, Source]
"""The keys of a mapping name its tables, as file names would."""
_TABLES = ".csv .tsv .txt .xlsx .xlsm .xlsb .xls .ods .xml .htm .html .zip .gz .bz2 .xz"


def open_sources(sources: Sources, encoding: str | None, progress: Progress | None = None) -> list[OpenFile]:
    files, named = [], list(expanded(sources))
    for name, source in named:
        data = read_bytes(source) if isinstance(source, Path) else source
        try:
            files.append(open_file(name, data, encoding, progress))
        except InputError as error:
            if name and len(named) > 1:
                raise InputError(f"{name}: {error}") from error
            raise
    return files


def expanded(sources: Sources) -> Iterator[tuple[str, Path | bytes]]:
    """Each file with its name. One that a pattern or a folder brings a second time comes once."""
    sources = [sources] if isinstance(sources, Source) else sources
    seen: set[Path] = set()
    for name, source in sources.items() if isinstance(sources, Mapping) else (("", each) for each in sources):
        if isinstance(source, pd.DataFrame):
            yield name, _as_text(source)
        elif isinstance(source, bytes):
            yield name, source
        elif isinstance(source, str | Path):
            for path in _paths(Path(source)):
                if path == Path(source) or path.resolve() not in seen:
                    yield name or path.name, path
                seen.add(path.resolve())
        else:
            raise InputError(f"A {type(source).__name__} cannot be read. Give a path, bytes or a DataFrame.")


def _paths(path: Path) -> list[Path]:
    """Windows' shells leave a pattern such as *.csv for the program to expand."""
    if path.is_dir():
        found = [each for each in _visible(list(path.iterdir())) if each.suffix.lower() in _TABLES.split()]
        if not found:
            raise InputError(f"The folder {path} holds no spreadsheet and no CSV file. Check the path.")
        return found
    if path.exists() or not any(sign in str(path) for sign in "*?"):
        return [path]
    pattern = str(path.relative_to(path.anchor)).replace("[", "[[]")  # brackets are plain characters
    found = _visible(list(Path(path.anchor).glob(pattern)))
    if not found:
        raise InputError(f"No file matches {path}. Check the folder and the pattern.")
    return found


def _visible(paths: list[Path]) -> list[Path]:
    """Excel keeps a lock file, ~$name.xlsx, beside each open workbook."""
    return sorted(path for path in paths if path.is_file() and not path.name.startswith((".", "~$")))


def _as_text(frame: pd.DataFrame) -> bytes:
    """An index is a column too, unless it only numbers the rows."""
    index = frame.index
    numbering = not any(index.names) and pd.api.types.is_integer_dtype(index)
    repeats_columns = all(name in frame.columns for name in index.names)
    if index.names == [None]:
        dated = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
        frame = frame.rename_axis("Date" if dated else "Code")
    text = frame.to_csv(index=not (numbering or repeats_columns), lineterminator="\n")
    return f"\ufeffsep=,\n{text}".encode()
