"""From files and reading options, as the command line and Python give them, to what the files hold."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import Reading, Sources, open_sources, read_files, with_names
from cjrp.files.reading.tables.open_files import Progress
from cjrp.files.saved.plan import SavedPlan, open_saved_plan

_BY_TABLE = ("columns", "roles")
_PLAIN = tuple(each.name for each in fields(ReadOptions) if each.name not in ("columns", "tables"))
READING_KEYWORDS = (*_PLAIN, *_BY_TABLE)


def open_and_read(
    sources: Sources, keywords: Mapping[str, Any], progress: Progress | None = None
) -> tuple[Reading, SavedPlan | None]:
    """Only the `READING_KEYWORDS` count, and None stands for one that is not given."""
    options = ReadOptions(**{name: keywords[name] for name in _PLAIN if keywords.get(name) is not None})
    files = open_sources(sources, options.encoding, progress)
    options = with_names(options, files, keywords.get("columns") or {}, keywords.get("roles") or {})
    saved = open_saved_plan(files, options, progress)
    return saved.reading if saved else read_files(files, options, progress), saved
