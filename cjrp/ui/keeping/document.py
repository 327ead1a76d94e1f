"""A piece of work as the JSON document that the store keeps, and back."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from cjrp import wording
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import OpenFile, open_file
from cjrp.items.edits import Edits
from cjrp.model.errors import InputError
from cjrp.model.result import Result, StopReason
from cjrp.ui.keeping.store import digest_of
from cjrp.ui.source import Source
from cjrp.ui.work import Work

FORMAT_VERSION = 2
_PLAN_FIGURES = ("solver", "lower_bound", "seconds", "evaluations")
_OF_A_SOURCE = ("line", "settings", "assumed", "older_than_stock", "sample", "planned_again")
_LASTING_ROLES = {"items", "suppliers", "prices"}
_NEW_FORECAST = (
    "This work was kept by an earlier cjrp, and its sales have been forecast anew. "
    "Run the solver again, so that the plan fits the new forecast."
)
_DIGESTS: WeakKeyDictionary[OpenFile, str] = WeakKeyDictionary()


@dataclass(frozen=True)
class Answers:
    """All that a planner said about some files."""

    options: ReadOptions
    assumed: tuple[str, ...]
    edits: Edits
    values: dict[str, Any]
    lasting_files: list[
        tuple[str, str, set[str]]
    ]  # name, digest and roles of those that do not age in a week


def document_of(work: Work) -> str:
    plan = work.plan
    return json.dumps(
        {
            "version": FORMAT_VERSION,
            "values": _encoded(work.copy_of_values()),
            "loaded": work.loaded and _source_part(work.loaded),
            "pending": work.pending and _source_part(work.pending),
            "plan": plan
            and {name: _encoded(getattr(plan, name)) for name in _PLAN_FIGURES}
            | {
                "multiples": plan.multiples.tolist(),
                "cycles": plan.cycles.tolist(),
                "stop_reason": plan.stop_reason.value,
                "problem": plan.problem.fingerprint,
            },
        }
    )


def files_of(work: Work) -> dict[str, bytes]:
    """The files that the document names, by their digests."""
    return {
        _digest(each): each.data for source in (work.loaded, work.pending) if source for each in source.files
    }


def _digest(file: OpenFile) -> str:
    return _DIGESTS.get(file) or _DIGESTS.setdefault(file, digest_of(file.data))


def summary_of(work: Work, shown: Source) -> dict[str, Any]:
    """What a listing shows of the work, and what tells next week's export by."""
    about = [wording.count(len(shown.items.frame), "item") if shown.items else "with open questions"]
    about += ["edited"] if shown.edits else []
    about += [f"budget {wording.amount(budget)}"] if (budget := work.values["budget"]) else []
    settled = shown.reading.items and not shown.sample
    return {
        "name": shown.name,
        "about": ", ".join(about),
        "line": shown.line,
        "tables": shown.signatures if settled else {},
        "codes": shown.codes[:100],
    }


def restore(work: Work, document: str, file: Callable[[str], bytes], progress: Callable[[str], None]) -> None:
    """Fill an empty `work`. `file` gives the bytes for a digest."""
    parts = _parts(document)
    opened: dict[tuple[str, str], OpenFile] = {}

    def source(part: dict[str, Any] | None) -> Source | None:
        if part is None:
            return None
        options, names = ReadOptions.from_json(part["options"]), [tuple(each[:2]) for each in part["files"]]
        for name, digest in (each for each in names if each not in opened):
            opened[name, digest] = open_file(name, file(digest), options.encoding, progress)
        rest = {name: _decoded(part[name]) for name in _OF_A_SOURCE if name in part}
        return Source.read([opened[each] for each in names], options, progress, edits=_edits(part), **rest)

    work.values |= {"offered": True} | _decoded(parts["values"])  # work of format 1 keeps its own target
    work.loaded, work.pending = source(parts["loaded"]), source(parts["pending"])
    if plan := parts["plan"]:
        _restore_plan(work, plan, earlier_release=parts["version"] < FORMAT_VERSION)


def answers_in(document: str) -> Answers:
    parts = _parts(document)
    shown = parts["pending"] or parts["loaded"]
    options = ReadOptions.from_json(shown["options"])
    files = [(name, digest, set(roles)) for name, digest, roles in shown["files"]]
    lasting = [file for file in files if file[2] and file[2] <= _LASTING_ROLES]
    return Answers(options, _decoded(shown["assumed"]), _edits(shown), _decoded(parts["values"]), lasting)


def _parts(document: str) -> dict[str, Any]:
    parts = json.loads(document)
    if parts["version"] > FORMAT_VERSION:
        raise InputError("This work was kept by a newer cjrp. Update cjrp to open it.")
    return parts


def _source_part(source: Source) -> dict[str, Any]:
    used = [] if source.saved else source.reading.used_tables
    return {
        "files": [
            [each.name, _digest(each), [table.role for table in used if table.file.name == each.name]]
            for each in source.files
        ],
        "options": source.options.to_json(),
        "edits": {each.name: _encoded(getattr(source.edits, each.name)) for each in fields(Edits)},
    } | {name: _encoded(getattr(source, name)) for name in _OF_A_SOURCE}


def _edits(part: dict[str, Any]) -> Edits:
    return Edits(**{name: _decoded(value) for name, value in part["edits"].items()})


def _restore_plan(work: Work, plan: dict[str, Any], earlier_release: bool) -> None:
    """An earlier release made another forecast from the same files, and did not keep it."""
    work.notice = "The inputs have changed since the last plan. Run the solver again."
    try:
        problem = work.problem()
    except InputError:
        return
    multiples, cycles = np.array(plan["multiples"], dtype=np.int64), np.array(plan["cycles"], dtype=float)
    figures, reason = {name: plan[name] for name in _PLAN_FIGURES}, StopReason(plan["stop_reason"])
    result = Result(problem, multiples=multiples, cycles=cycles, stop_reason=reason, **figures)
    if problem.fingerprint == plan["problem"]:
        work.choose(result)
    elif earlier_release and work.items.history is not None:
        if (len(multiples), len(cycles)) == (problem.size, len(problem.suppliers)):
            work.choose(replace(result, lower_bound=None))
        work.notice = _NEW_FORECAST


def _encoded(value: Any) -> Any:
    """JSON has no dates, tuples or keys other than text, so these are tagged.

    >>> _decoded(json.loads(json.dumps(_encoded({("a", 1): date(2027, 1, 4)}))))
    {('a', 1): datetime.date(2027, 1, 4)}
    """
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if isinstance(value, Mapping):
        return {"pairs": [[_encoded(key), _encoded(each)] for key, each in value.items()]}
    if isinstance(value, tuple | list):
        return [_encoded(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_decoded, value))
    if isinstance(value, dict):
        return date.fromisoformat(value["date"]) if "date" in value else dict(map(_decoded, value["pairs"]))
    return value
