"""The sample item lists and their fitting settings."""

import re
import tomllib
from dataclasses import dataclass
from datetime import date, timedelta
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
    made_on: date | None = None  # the day of its stock, if its files hold dates

    @property
    def paths(self) -> list[Path]:
        return sorted(self.path.glob("*.csv")) if self.path.is_dir() else [self.path]

    def files(self, today: date) -> dict[str, bytes]:
        """By name. Its dates move on by whole weeks, so that a sample is never older than last week."""
        files = {path.name: path.read_bytes() for path in self.paths}
        if self.made_on is None:
            return files
        shift = timedelta(weeks=(today - self.made_on).days // 7)

        def moved(found: re.Match[bytes]) -> bytes:
            return str(date.fromisoformat(found[0].decode()) + shift).encode()

        return {name: re.sub(rb"\d{4}-\d\d-\d\d", moved, data) for name, data in files.items()}


def samples() -> list[Sample]:
    folder = DASHBOARD / "sample_data"
    entries = tomllib.loads((folder / "samples.toml").read_text(encoding="utf-8"))["sample"]
    return [
        Sample(each["title"], each["about"], folder / each["file"], each["settings"], each.get("made_on"))
        for each in entries
    ]
