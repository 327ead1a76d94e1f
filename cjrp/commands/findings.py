"""Findings in the terminal and in JSON."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from cjrp.commands.progress import note
from cjrp.findings import Finding, Level

_LABELS = {Level.DOUBT: "Doubt", Level.ASSUMPTION: "Assumed", Level.INFO: "Note"}
_MOST_IN_A_LINE = 3


def print_findings(findings: Sequence[Finding], verbose: bool = False) -> None:
    """Doubts and assumptions, a line a kind. With `verbose`, every finding with all of its items."""
    if verbose:
        for finding in findings:
            items = zip_longest(finding.items, finding.details, fillvalue="")
            note(_line([finding]), *(f"  {item}{': ' * bool(detail)}{detail}" for item, detail in items))
        return
    kinds: dict[tuple[Level, str], list[Finding]] = {}
    for finding in findings:
        if finding.in_sight:
            kinds.setdefault((finding.level, finding.kind), []).append(finding)
    note(*map(_line, kinds.values()))
    if any(map(_is_cut_short, kinds.values())):
        note("--verbose lists every item.")


def _is_cut_short(alike: list[Finding]) -> bool:
    unnamed = (item for finding in alike for item in finding.items if item not in finding.text)
    return len(alike) > _MOST_IN_A_LINE or any(unnamed)


def _line(alike: list[Finding]) -> str:
    sentences = [finding.sentence(with_option=True) for finding in alike[:_MOST_IN_A_LINE]]
    if others := alike[_MOST_IN_A_LINE:]:
        sentences.append(f"And {len(others):,} more of this kind.")
    return " ".join(f"{_LABELS[alike[0].level]}: {' '.join(sentences)}".split())


def finding_fields(findings: Sequence[Finding]) -> list[dict[str, Any]]:
    names = ("level", "kind", "text", "items", "details", "table", "rows", "money", "option")
    return [{name: getattr(finding, name) for name in names} for finding in findings]
