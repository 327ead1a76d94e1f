"""The sample item lists and their fitting settings."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[1]
DASHBOARD = _PACKAGE / "_dashboard" if (_PACKAGE / "_dashboard").is_dir() else _PACKAGE.parent
"""Where app.py, pages/ and sample_data/ are: inside an installed package, beside it in a checkout."""


@dataclass(frozen=True)
class Sample:
    title: str
    about: str
    path: Path  # a file, or a folder of several
    settings: dict[str, Any]

    @property
    def paths(self) -> list[Path]:
        return sorted(self.path.glob("*.csv")) if self.path.is_dir() else [self.path]


def samples() -> list[Sample]:
    folder = DASHBOARD / "sample_data"
    entries = tomllib.loads((folder / "samples.toml").read_text(encoding="utf-8"))["sample"]
    return [Sample(each["title"], each["about"], folder / each["file"], each["settings"]) for each in entries]
