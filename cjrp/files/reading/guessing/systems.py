"""The exports of known systems, as the files in systems/ describe them.

A file has the system's `name` and its `exports`. Each of those has the headers that it is `given_away_by`,
its `role` unless the cells tell that better, its `columns` by field, and what `values` mean. In a header,
* stands for any text. The field `unused` takes columns that only look useful. Other columns go by their
headers, as in any table.
"""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from cjrp.files.vocabulary.words import fold


@dataclass(frozen=True)
class Export:
    system: str
    given_away_by: Sequence[str]
    role: str = ""
    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    values: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def fields(self, headers: Sequence[str]) -> dict[int, str]:
        return {
            index: "" if name == "unused" else name
            for name, patterns in self.columns.items()
            for pattern in ([patterns] if isinstance(patterns, str) else patterns)
            for index in _headed(headers, pattern)
        }

    def meaning(self, value: str) -> str:
        return next((said for said, texts in self.values.items() if fold(value) in map(fold, texts)), "")


EXPORTS = [
    Export(system["name"], **export)
    for path in sorted(Path(__file__).with_suffix("").glob("*.toml"))
    for system in [tomllib.loads(path.read_text(encoding="utf-8"))]
    for export in system["exports"]
]


def recognise(headers: Sequence[str]) -> Export | None:
    """
    >>> recognise(["Name", "Created at", "Lineitem quantity", "Lineitem name"]).system
    'Shopify'
    """
    return next(
        (each for each in EXPORTS if all(_headed(headers, text) for text in each.given_away_by)), None
    )


def by_its_codes(values: Sequence[str]) -> Export | None:
    """Numbers for kinds of movement are the same in every language that a system speaks."""
    codes = [value for value in values if value.isdecimal()]
    return next(
        (each for each in EXPORTS if 2 * sum(bool(each.meaning(code)) for code in codes) > len(values)), None
    )


def _headed(headers: Sequence[str], pattern: str) -> list[int]:
    wanted = fold(pattern)
    return [
        i
        for i, header in enumerate(map(fold, headers))
        if header == wanted or ("*" in wanted and fnmatchcase(header, wanted))
    ]
