"""The one way to tell a planner something about their files, their plan or their orders."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from cjrp.wording import amount, listed

MOST_NAMED = 5


class Level(StrEnum):
    DOUBT = "doubt"  # the answer may be wrong. Doubts must stay rare, or nobody reads them.
    ASSUMPTION = "assumption"  # something was taken for granted that the planner may know better
    INFO = "info"


@dataclass(frozen=True)
class Answer:
    """One way to settle a finding: other settings, another reading of the files, or marks on the history."""

    label: str  # a few words, for a button
    settings: Mapping[str, Any] = field(default_factory=dict)  # by the keys of `Setup.flat`
    reading: Any = None  # the `ReadOptions` to read the files with
    marks: tuple[Any, ...] = ()  # `Mark`s. A page applies those of the items that the planner has picked.


@dataclass(frozen=True)
class Finding:
    """Something that the planner should know.

    Attributes:
        kind: a stable name in snake case. Scripts match on it, so a released one is never renamed.
        text: whole sentences for a buyer, without command-line options. It may name the first few items.
        items: all the items that it is about, the dearest first where that is known.
        table, rows: where it is in the files.
        money: what is at stake, where that is known.
        details: a few words for each of `items`, or none.
        option: the command-line option that settles it.
        answers: what a page offers. Any doubt can also be accepted as it stands.
        occasion: accepting it holds for as long as this stays the same, such as the date of the orders.
        notable: it comes first of its level, and is shown unasked even if it is only information.

    >>> new = about_items(Level.INFO, "new_items", "New", ["MUG", "JUG"])
    >>> new[0].text, open_findings(new, accepted=["new_items:MUG"])[0].items
    ('New: MUG, JUG.', ('JUG',))
    """

    level: Level
    kind: str
    text: str
    items: tuple[str, ...] = ()
    table: str = ""
    rows: tuple[int, ...] = ()
    money: float | None = None
    details: tuple[str, ...] = ()
    option: str = ""
    answers: tuple[Answer, ...] = field(default=(), compare=False, repr=False)
    occasion: str = ""
    notable: bool = False

    @property
    def in_sight(self) -> bool:
        """Whether it is shown unasked."""
        return self.level != Level.INFO or self.notable

    def key(self, item: str = "") -> str:
        """What accepting it for one item, or without items, is remembered by."""
        return ":".join(filter(None, (self.kind, self.table, self.occasion, item)))

    def sentence(self, with_option: bool = False) -> str:
        """The text, with the table and the money unless it names them itself."""
        parts = [f"{self.table}:"] if self.table and self.table not in self.text else []
        parts.append(self.text)
        if self.money and amount(self.money) not in self.text:
            parts.append(f"At stake: {amount(self.money)}.")
        if with_option and self.level == Level.DOUBT:
            parts.append(
                f"Settle it with {self.option}{', or with ' * bool(self.option)}--accept {self.kind}."
            )
        elif with_option and self.option:
            parts.append(f"To change that, use {self.option}.")
        return " ".join(parts)


def about_items(level: Level, kind: str, lead: str, items: Sequence[str], **rest: Any) -> list[Finding]:
    """A finding whose sentence is `lead` and the first few items; or none, if there are no items."""
    names = list(items)
    return (
        [Finding(level, kind, f"{lead}: {listed(names, MOST_NAMED)}.", tuple(names), **rest)] if names else []
    )


def open_findings(findings: Iterable[Finding], accepted: Collection[str] = ()) -> list[Finding]:
    """Doubts, assumptions and the rest, each with the dearest first. What was accepted is only `info` now."""
    known, levels = set(accepted), list(Level)
    settled = (_less_accepted(finding, known) for finding in dict.fromkeys(findings))
    return sorted(
        settled, key=lambda finding: (levels.index(finding.level), not finding.notable, -(finding.money or 0))
    )


def _less_accepted(finding: Finding, accepted: set[str]) -> Finding:
    if not accepted:
        return finding
    still_open = [
        place
        for place, item in enumerate(finding.items)
        if accepted.isdisjoint((finding.key(item), f"{finding.kind}:{item}"))
    ]
    if accepted & {finding.kind, finding.key()} or (finding.items and not still_open):
        return replace(finding, level=Level.INFO, answers=(), notable=False)
    if not (checked := len(finding.items) - len(still_open)):
        return finding
    return replace(
        finding,
        text=f"{finding.text} You have checked {checked:,} of them.",
        items=tuple(finding.items[place] for place in still_open),
        details=tuple(finding.details[place] for place in still_open if finding.details),
    )
