"""What a column header means, according to headers.toml."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from pathlib import Path

_TABLE = tomllib.loads(Path(__file__).with_name("headers.toml").read_text(encoding="utf-8"))
SYMBOL, SURE, USUAL, LOOSE, DOUBTFUL = range(5)


def fold(text: str) -> str:
    """Lower case, without accents or invisible characters."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))


def _lookup(section: str) -> dict[str, str]:
    return {fold(word): period for period, words in _TABLE[section].items() for word in words}


WORDS = {kind: {fold(word) for word in words} for kind, words in _TABLE["words"].items()}
_PERIODS, _PLURALS, _PREFIXES = _lookup("periods"), _lookup("plural_periods"), _lookup("period_prefixes")
_MONTHS = {fold(word): n for n, words in enumerate(_TABLE["words"]["months"], 1) for word in words.split()}
# Chinese has no spaces, so the words that qualify a name are cut out of it.
_QUALIFIERS = {*_PERIODS}.union(
    *(words for kind, words in WORDS.items() if kind not in ("months", "total_row"))
)
_CHINESE = re.compile("|".join(sorted((w for w in _QUALIFIERS if w >= "\u4e00"), key=len, reverse=True)))
_CURRENCY_SIGN = re.compile(r"(?:\b(?:r|us))?[$€£¥₹]")


@dataclass(frozen=True)
class Meaning:
    field: str | None = None
    rank: int = DOUBTFUL
    period: str | None = None
    count: float = 1  # of periods: "last 6 months"


@dataclass(frozen=True)
class _Phrase:
    words: tuple[str, ...]
    period: str | None
    count: float | None
    plural: bool
    percent: bool
    money: bool


def _tokens(text: str) -> list[str]:
    text = (
        fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)).replace("%", " percent ").replace("p.a.", " pa ")
    )
    text = re.sub(r"per[ _]cent(?![a-z])", "percent", text)
    text = _CHINESE.sub(r" \g<0> ", _CURRENCY_SIGN.sub(" usd ", re.sub(r"\bd['’]", " ", text)))
    text = re.sub(rf"\b({'|'.join(_PREFIXES)})(?=\w{{4}})", lambda found: f"{_PREFIXES[found[1]]} ", text)
    return re.findall(r"\d+|[a-z]{1,2}3\b|[^\W\d_]+", text)


def _phrase(text: str) -> _Phrase:
    tokens = _tokens(text)
    words: list[str] = []
    period = count = None
    for token in tokens:
        if token in _PERIODS or token in _PLURALS:
            period = _PERIODS.get(token) or _PLURALS[token]
            if words and words[-1].isdecimal() and 0 < int(words[-1]) < 1000:
                count = float(words.pop())
        elif not re.fullmatch(r"(19|20)\d\d", token) and not any(
            token in WORDS[kind] for kind in ("filler", "currency", "percent")
        ):
            words.append(token)
    found = set(tokens)
    return _Phrase(
        tuple(words),
        period,
        count,
        plural=bool(found & _PLURALS.keys()),
        percent=bool(found & WORDS["percent"]),
        money=bool(found & WORDS["currency"]),
    )


def _key(words: tuple[str, ...]) -> str:
    return "".join(
        word.removesuffix("s") if word in ("costs", "costos", "costes", "custos", "couts") else word
        for word in words
    )


_NAMES = {
    _key(_phrase(name).words): (field, rank)
    for field, lists in _TABLE["fields"].items()
    for rank, kind in ((SURE, "sure"), (USUAL, "usual"), (LOOSE, "loose"))
    for name in lists.get(kind, [])
}
_WITH_PERIOD = {fold(name) for name in _TABLE["fields"]["demand"]["with_period"]}
_SYMBOLS = {symbol: field for field, lists in _TABLE["fields"].items() for symbol in lists.get("symbols", [])}


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning:
    """The field that a header names, how surely, and the period that it gives."""
    if len(header) > 120:
        return Meaning()
    whole = _phrase(header)
    bare = re.sub(r"[(\[].*?[)\]]", " ", unicodedata.normalize("NFKC", header))
    found = Meaning(period=whole.period, count=whole.count or 1)
    if WORDS["other"] & set(whole.words):
        return found
    field, rank, extra = _named(whole, bare)
    if field == "holding_cost" and whole.percent:
        field, rank = "holding_rate", rank if rank == DOUBTFUL else SURE
    elif whole.percent and field != "holding_rate":
        return found
    if whole.period and field not in ("demand", "holding_cost", "holding_rate", "lead_time"):
        return found  # "Annual ordering cost" is a result, and "Safety stock (days)" is not in units
    if any(word in WORDS["doubtful"] or word.isdecimal() for word in extra):
        rank = DOUBTFUL
    if field == "demand" and (whole.money or (whole.plural and not whole.count)):
        rank = DOUBTFUL
    return replace(found, field=field, rank=rank)


def _named(whole: _Phrase, bare: str) -> tuple[str | None, int, set[str]]:
    """The field, the rank, and the header's words that its name does not account for."""
    outside = _phrase(bare).words
    if whole.period and len(outside) == 1 and outside[0] in _WITH_PERIOD:
        return "demand", LOOSE, set(whole.words) - set(outside)
    essential = tuple(
        w for w in outside if w not in WORDS["unit"] and (len(w) > 1 or not w.isascii() or w.isdecimal())
    )
    trimmed = outside[:-1] if outside and outside[-1] not in essential else outside
    for words in (whole.words, outside, trimmed, essential):
        if _key(words) in _NAMES:
            return *_NAMES[_key(words)], set(whole.words) - set(words)
    symbol = re.sub(r"[\W_]", "", bare)
    if symbol in _SYMBOLS:
        return _SYMBOLS[symbol], SYMBOL, set(whole.words)
    for spelling in (symbol.lower(), symbol.capitalize()):
        if spelling in _SYMBOLS:
            return _SYMBOLS[spelling], LOOSE, set(whole.words)
    for size in range(len(outside) - 1, 0, -1):
        for start in range(len(outside) - size + 1):
            if (key := _key(outside[start : start + size])) in _NAMES:
                return _NAMES[key][0], DOUBTFUL, set()
    return None, DOUBTFUL, set()


def month_of(header: object) -> int | None:
    """The month, 1 to 12, that a header such as "Jan", "Demand Mar-26" or "2026-04" stands for."""
    if isinstance(header, date):
        return header.month
    if not isinstance(header, str) or len(header) > 40:
        return None
    text = fold(header).strip()
    patterns = (
        r"\d{4}[-/.](\d\d?)(?:-01)?",
        r"(\d\d?)[-/.]\d{4}",
        r"(?:\d{4}年)?(\d\d?)月份?",
        r"(?:m|month)[ _]?(\d\d?)",
    )
    for pattern in patterns:
        if found := re.fullmatch(pattern, text):
            return int(found[1]) if 1 <= int(found[1]) <= 12 else None
    words = re.findall(r"[^\W\d_]+", text)
    months = [word for word in words if word in _MONTHS]
    rest = " ".join(word for word in words if word not in _MONTHS and word not in WORDS["unit"])
    if len(months) == 1 and (not rest or rest in {"sales", *_WITH_PERIOD} or meaning(rest).field == "demand"):
        return _MONTHS[months[0]]
    return None


def is_unit(text: str) -> bool:
    """Whether a cell holds only units, such as "pcs/month" or "%"."""
    return bool(_tokens(text)) and all(word in WORDS["unit"] for word in _phrase(text).words)


def is_total(name: str) -> bool:
    words = re.findall(r"[^\W\d_]+", fold(name))
    return bool(words) and not WORDS["total_row"].isdisjoint({words[0], words[-1], " ".join(words)})


def is_only_total(name: str) -> bool:
    """Whether a name is nothing but a word for a total, unlike "Total care shampoo"."""
    return fold(name).strip(" :") in WORDS["total_row"]
