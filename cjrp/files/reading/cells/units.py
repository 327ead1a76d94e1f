"""From a file's units to the model's: years, fractions and days."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cjrp.files.reading.cells.numbers import Numbers
from cjrp.files.vocabulary.headers import meaning
from cjrp.files.vocabulary.words import fold, terms_of, words_of
from cjrp.items.fields import DAYS_IN, HOLDING, PERIODS_A_YEAR
from cjrp.model.errors import InputError
from cjrp.model.terms import Flags, Floats

# A header with one of these is doubtful, so its column is used only when the planner chooses it.
_SCALES = (
    (r"(per|pro|je|par|por|/) ?1[,.]?000\b|\b(per|pro|je) (thousand|tsd)", 1e-3),
    (r"(per|pro|je|par|por|/) ?100\b|(?<!per )\b(cents?|ct|pence)\b", 1e-2),
    (r"(?<![\d,.])(x ?1[,.]?|1[,.]?)?000s?\b|\b(k|thousands?|tsd)\b|千(?!克)", 1e3),
    (r"万", 1e4),
    (r"\b(millions?|mio)\b", 1e6),
)
_MEASURES: dict[str, dict[str, float]] = {
    "mass": {
        "g gram grams 克": 1,
        "kg kgs kilo kilos kilogram kilograms кг 千克 公斤": 1e3,
        "t tonne tonnes 吨": 1e6,
        "lb lbs": 453.59237,
        "oz": 28.349523125,
    },
    "volume": {"ml": 1, "l ltr litre litres liter liters л": 1e3},
    "length": {"mm": 1, "cm": 10, "m metre meter metres meters м": 1e3},
    "pieces": {"pcs pieces stk stuck": 1, "dozen dozens doz dz": 12},
}
_PACKS = {"bx", "cs", "pk", "pck", "pkg", "kar", "car", "уп", "упак", "кор"}
_SINGLES = {"nos", "st", "pce", "und", "pza", "u", "item", "items"}


@dataclass(frozen=True)
class Measure:
    word: str
    kind: str
    size: float


_BY_WORD = {
    word: Measure(word, kind, size)
    for kind, sizes in _MEASURES.items()
    for words, size in sizes.items()
    for word in words.split()
}


def measure_of(header: str) -> Measure | None:
    """
    >>> measure_of("MOQ (kg)").size / measure_of("Demand (g/week)").size
    1000.0
    """
    words = words_of(header)[1:]
    return next(
        (
            _BY_WORD[w]
            for w in words
            if w in _BY_WORD and (len(w) > 1 or re.search(rf"[(\[/]{w}\b|[ _]{w}$", fold(header)))
        ),
        None,
    )


def unit_in(cell: str) -> Measure | None:
    """What a cell of a column of units says. A pack whose contents it does not give has no size.

    >>> [(unit.kind, unit.size) for unit in map(unit_in, ("Box of 12", "EA", "25 kg bag", "Carton"))]
    [('pieces', 12.0), ('pieces', 1.0), ('mass', 25000.0), ('pack', nan)]
    """
    numbers = [float(number.replace(",", ".")) for number in re.findall(r"\d+(?:[.,]\d+)?", cell)]
    words, terms = words_of(cell), set(terms_of(cell))
    packed = "pack" in terms or not _PACKS.isdisjoint(words)
    if measure := next((_BY_WORD[word] for word in words if word in _BY_WORD), None):
        return Measure(cell, measure.kind, measure.size * math.prod(numbers))
    if packed and not numbers:
        return Measure(cell, "pack", math.nan)
    single = "unit" in terms or not _SINGLES.isdisjoint(words)
    return Measure(cell, "pieces", float(math.prod(numbers))) if packed or single else None


@lru_cache(maxsize=1024)
def unit_size(cell: str) -> str | None:
    """The same for "EA" and "pcs". None for a unit that is not known."""
    unit = unit_in(cell)
    return f"{unit.kind} {unit.size}" if unit else None


def duration(text: str) -> float | None:
    """The days in a text, the longest if it gives a range.

    >>> [duration(text) for text in ("14 days", "2-3 Wochen", "soon")]
    [14.0, 21.0, None]
    """
    found = re.fullmatch(r"(?:\d+ ?[-–] ?)?(\d+(?:[.,]\d)?) ?(\D+)", text)
    letters = {"d": ["day"], "w": ["week"], "m": ["month"]}
    terms = found and (letters.get(found[2].lower()) or terms_of(found[2]))
    if not found or not terms or len(terms) > 1 or terms[0] not in DAYS_IN:
        return None
    return float(found[1].replace(",", ".")) * DAYS_IN[terms[0]]


def as_rate(column: Numbers, kept: Flags, header: str, rate_as: str | None) -> Floats | None:
    """Rates as fractions. None if the numbers without a percent sign could be percents or fractions."""
    plain = np.ones(len(kept), dtype=bool)
    plain[column.percents] = False
    telling = column.values[plain & kept & (column.values > 0)]
    if rate_as is None and len(telling):
        if telling.max() < 1 / PERIODS_A_YEAR[meaning(header).period or "year"]:
            rate_as = "fraction"
        elif telling.min() >= 1 and telling.max() > 1:
            rate_as = "percent"
        else:
            return None
    return np.where(plain & (rate_as == "percent"), column.values / 100, column.values)


def in_model_units(name: str, values: Floats, header: str, unit: str) -> Floats:
    """The values by year, or in days for a time. `unit` is their period, such as "week" or "6 months"."""
    factor = 1.0
    if name in ("lead_time", "shelf_life", "demand", "demand_std", *HOLDING):
        found = re.fullmatch(rf"(?:(\d*\.?\d+) )?({'|'.join(DAYS_IN)})s?", unit)
        if not found or not (count := float(found[1] or 1)):
            raise InputError(f"'{unit}' is no period for '{header}'. Give one such as week, or 6 months.")
        a_year = (PERIODS_A_YEAR[found[2]] / count) ** (0.5 if name == "demand_std" else 1)
        factor = DAYS_IN[found[2]] * count if name in ("lead_time", "shelf_life") else a_year
    with np.errstate(over="ignore"):
        return values * (factor * scale_in(header))


def scale_in(header: str) -> float:
    words = fold(header).replace("_", " ")
    return next((scale for pattern, scale in _SCALES if re.search(pattern, words)), 1.0)


def break_in_header(header: str) -> float | None:
    """
    >>> [break_in_header(header) for header in ("Price 1,000+", "Preis ab 50", "Price per 100")]
    [1000.0, 50.0, None]
    """
    found = re.search(
        r"(\d[\d,.]*) ?\+|(?:\b(?:from|ab|vanaf|od|desde|des)|≥|>=|@) ?(\d[\d,.]*)", fold(header)
    )
    return float(re.sub(r"\D", "", found[1] or found[2])) if found else None
