"""From files and reading options, as the command line and Python give them, to what the files hold."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from cjrp.demand.marks import Mark, parse_mark
from cjrp.files.reading.mapping_file import save_mapping, with_mapping
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import Reading, read_files, with_names
from cjrp.files.reading.sources import Sources, expanded, open_sources
from cjrp.files.reading.tables.open_files import Progress
from cjrp.files.saved.plan import SavedPlan, open_saved_plan
from cjrp.model.errors import InputError

_PLAIN = tuple(each.name for each in fields(ReadOptions) if each.name not in ("columns", "tables"))
READING_KEYWORDS = (*_PLAIN, "columns", "roles", "mapping", "save_mapping")


def open_and_read(
    sources: Sources, keywords: Mapping[str, Any], progress: Progress | None = None
) -> tuple[Reading, SavedPlan | None]:
    """Only the `READING_KEYWORDS` count, and None stands for one that is not given."""
    given = {name: keywords[name] for name in _PLAIN if keywords.get(name) is not None}
    marks = given.get("marks", ())
    marks = [marks] if isinstance(marks, str | Mark) else marks
    given["marks"] = tuple(each if isinstance(each, Mark) else parse_mark(str(each)) for each in marks)
    options = ReadOptions(**given)
    files = open_sources(sources, options.encoding, progress)
    options = with_names(options, files, keywords.get("columns") or {}, keywords.get("roles") or {})
    if path := keywords.get("mapping"):
        options = with_mapping(options, files, path)
    saved = open_saved_plan(files, options, progress)
    reading = saved.reading if saved else read_files(files, options, progress)
    if path := keywords.get("save_mapping"):
        if any(
            isinstance(each, Path) and each.resolve() == Path(path).resolve() for _, each in expanded(sources)
        ):
            raise InputError(
                f"The mapping would overwrite {path}. Choose another name, such as mapping.json."
            )
        save_mapping(path, reading, options)
    return reading, saved
