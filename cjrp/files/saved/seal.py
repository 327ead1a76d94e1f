"""The hidden sheet that holds a workbook's plan, and the seal that ties the plan to its inputs."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from cjrp.files.formats.sheet import Sheet, shown
from cjrp.files.formats.workbooks import PLAN_DATA
from cjrp.files.saved.settings import sealed_settings
from cjrp.files.saved.tables import Tables
from cjrp.files.writing.export import spelled
from cjrp.files.writing.workbook import storable
from cjrp.items.fields import FIELDS
from cjrp.model.errors import InputError
from cjrp.model.problem import Problem
from cjrp.model.result import Result, StopReason
from cjrp.planning.setup import Setup

FORMAT_VERSION = 3


def seal(
    items: pd.DataFrame, tables: Tables, setup: Setup, plan: list[Any], version: int = FORMAT_VERSION
) -> str:
    """A digest of what the plan rests on, blind to what saving again in another program changes."""
    columns = {name: items[name] for name in FIELDS if name in items}
    columns |= {f"{table} {name}": frame[name] for table, frame in tables.shown.items() for name in frame}
    if version > 1:  # white space is folded in the digest, but it tells one name from another
        codes = [column for name, column in columns.items() if name.split()[-1] in ("item", "supplier")]
        columns["names alike"] = pd.Series(pd.factorize(pd.concat(codes).map(storable))[0])
    lists = {key: [value] for key, value in sealed_settings(setup, version).items()} | {"plan": plan}
    columns |= {key: pd.Series(values, dtype=object) for key, values in (lists | dict(tables.packed)).items()}

    digest, before = hashlib.sha256(), "{"
    for key, column in sorted(columns.items()):
        if any(texts := spelled(column, _canonical, None)):
            digest.update(f"{before}{json.dumps(key)}: {json.dumps(texts)}".encode())
            before = ", "
    digest.update(b"}")
    return digest.hexdigest()


def _canonical(value: Any) -> str | None:
    value = storable(value)
    if value is None or isinstance(value, str):
        return value and " ".join(value.split())
    return value.isoformat()[:10] if isinstance(value, date) else f"{float(value) + 0.0:.10e}"


@dataclass(frozen=True)
class StoredPlan:
    """The hidden sheet with the plan."""

    facts: dict[str, Any]
    multiples: list[Any]
    cycles: list[Any]

    @classmethod
    def read(cls, sheets: Mapping[str, Sheet]) -> "StoredPlan":
        rows = [(*row, "", "", "", "")[:4] for row in sheets[PLAN_DATA].rows[1:]]
        facts = {shown(row[0]): row[1] for row in rows}
        version = facts.get("format_version")
        if isinstance(version, int | float) and version > FORMAT_VERSION:
            raise InputError(
                f"This plan was saved by a newer cjrp "
                f"(format {version:g}; this one reads up to {FORMAT_VERSION}). Update cjrp to open it."
            )
        missing = [name for name in ("Items", "Settings") if name not in sheets]
        if version not in range(1, FORMAT_VERSION + 1) or missing:
            lost = f"its sheet '{missing[0]}'" if missing else "its format version"
            raise InputError(
                f"This plan workbook has lost {lost}. Restore it, or copy the items to a new workbook."
            )
        return cls(facts, *([row[column] for row in rows if row[column] != ""] for column in (2, 3)))

    @property
    def version(self) -> int:
        return int(self.facts["format_version"])

    @property
    def solver(self) -> str:
        return shown(self.facts.get("solver", ""))

    @property
    def plan(self) -> list[Any]:
        values = (self.solver, self.facts.get("lower_bound") or None, *self.multiples, *self.cycles)
        return [value if isinstance(value, int | float | None) else shown(value) for value in values]

    def number(self, key: str) -> float:
        return value if isinstance(value := self.facts.get(key), int | float) else 0.0

    def fits(self, problem: Problem) -> bool:
        """It may not, as when an edit of white space has joined suppliers."""
        return (len(self.multiples), len(self.cycles)) == (problem.size, len(problem.suppliers))

    def has_its_cost(self, result: Result) -> bool:
        saved = self.number("total_cost") or result.total_cost
        return abs(result.total_cost - saved) <= 1e-9 * result.total_cost

    def result(self, problem: Problem) -> Result:
        result = Result(
            problem,
            self.solver,
            np.array(self.multiples, dtype=np.int64),
            np.array(self.cycles, dtype=float),
            lower_bound=self.number("lower_bound") or None,
            seconds=self.number("seconds"),
            evaluations=int(self.number("evaluations")),
            stop_reason=next(
                (each for each in StopReason if each == self.facts.get("stop_reason")), StopReason.FINISHED
            ),
        )
        # Where the saved figures are lost, the plan stands, but not its proof.
        return result if self.has_its_cost(result) else replace(result, lower_bound=None)
