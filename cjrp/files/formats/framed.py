"""Text lists drawn for the eye, as SAP and database tools print them: with bars, rules and page heads."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

from cjrp import wording
from cjrp.files.formats.sheet import Sheet, check_used_range
from cjrp.files.formats.text import decode

_BOXES = {code: "|" if chr(code) in "│┃║" else "-" for code in range(0x2500, 0x2580)}
_RULE = re.compile(r"[ |+:]*[-=]{3}[-=|+: ]*")
_DASHED_COLUMNS = re.compile(r" *-{2,}([ +]+-+)+ *")  # the rule under the headers of a list without bars
_TOTAL = re.compile(r"\*+(\s.*)?")


def is_framed(head: str) -> bool:
    lines = _lines(head)[:100]
    barred = sum(_is_barred(line) and not _RULE.fullmatch(line) for line in lines)
    if barred >= 2:
        return any(_RULE.fullmatch(line) for line in lines)
    return _dashed_header(lines) is not None


def read_framed(data: bytes, encoding: str | None) -> Sheet:
    """Lines that are not the list's become blank rows, so that a row's number is still its line's."""
    text, encoding = decode(data, encoding)
    check_used_range("1", text.count("\n"), 1)
    lines = _lines(text)
    dashed = None if any(map(_is_barred, lines[:100])) else _dashed_header(lines[:100])
    first, split = _barred_layout(lines) if dashed is None else (dashed, _at_dashes(lines[dashed + 1]))
    headers = split(lines[first])
    check_used_range("1", len(lines), len(headers))
    rows: list[list[str]] = [[] for _ in lines]
    totals, strays = [], []
    above = {_without_digits(line) for line in lines[:first]}
    for place, line in enumerate(lines[first:], first):
        if not line or _RULE.fullmatch(line):
            continue
        cells = split(line)
        if len(cells) < 2:
            strays += [] if _without_digits(line) in above else [f"{place + 1}"]  # else a page head
        elif _TOTAL.fullmatch(next(filter(None, cells), "")):
            totals.append(f"{place + 1}")
        elif place == first or cells != headers:
            rows[place] = cells
    notes = tuple(
        f"Left out as {reason}: line{'s' * (len(numbers) > 1)} {wording.listed(numbers, 8)}."
        for reason, numbers in (("totals, marked with *", totals), ("outside the list's frame", strays))
        if numbers
    )
    return Sheet("", rows, delimiter="|", encoding=encoding, notes=notes)


def _lines(text: str) -> list[str]:
    plain = text if text.isascii() else text.translate(_BOXES)
    return [line.rstrip() for line in re.split(r"\r\n|\r|\n", plain.replace("\f", ""))]


def _is_barred(line: str) -> bool:
    return line.lstrip().startswith("|") and line.count("|") > 2


def _without_digits(line: str) -> str:
    return re.sub(r"[\d\s]+", " ", line)


def _barred_layout(lines: list[str]) -> tuple[int, Callable[[str], list[str]]]:
    """The header's line, and how to split a line. A box of statistics may stand above the list."""
    counts = {
        place: line.count("|")
        for place, line in enumerate(lines)
        if _is_barred(line) and not _RULE.fullmatch(line)
    }
    bars_by_count = Counter[int]()
    for count in counts.values():
        bars_by_count[count] += count * count
    usual = max(bars_by_count, key=bars_by_count.__getitem__, default=0)
    first = next((place for place, count in counts.items() if count == usual), 0)
    bars = [found.start() for found in re.finditer(r"\|", lines[first])]

    def split(line: str) -> list[str]:
        if not _is_barred(line):
            return []
        if line.count("|") > len(bars) and all(line[bar : bar + 1] == "|" for bar in bars):  # one in a text
            return [line[left + 1 : right].strip() for left, right in pairwise(bars)]
        return [cell.strip() for cell in line.strip()[1:].removesuffix("|").split("|")]

    return first, split


def _dashed_header(lines: list[str]) -> int | None:
    for place, (line, rule) in enumerate(pairwise(lines)):
        if (
            _DASHED_COLUMNS.fullmatch(rule)
            and not re.search("[\t;,]", line)
            and all(_at_dashes(rule)(line) or [""])
        ):
            return place
    return None


def _at_dashes(rule: str) -> Callable[[str], list[str]]:
    spans = [found.span() for found in re.finditer("-+", rule)]

    def split(line: str) -> list[str]:
        if line[spans[-1][1] :] or any(
            line[end:start].strip(" |") for (_, end), (start, _) in pairwise(spans)
        ):
            return []  # it runs across the columns
        cells = [line[start:end].strip() for start, end in spans]
        return cells if any(cells[1:]) else []

    return split
