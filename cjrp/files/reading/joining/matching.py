"""Telling which code in one table is which in another."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from cjrp.model.terms import Flags, Ints


def without_apostrophe(code: str) -> str:
    """Shopify writes '0042, so that Excel keeps the zeros, and other programs write ="0042"."""
    found = re.fullmatch(r"'(\d[\w.-]*)|=\"(\d[\w.-]*)\"", code) if code[:1] in "'=" else None
    return found[1] or found[2] if found else code


def split_code(text: str) -> tuple[str, str]:
    """Odoo's "[CODE] Name" as a code and a name. Any other text is a code without a name."""
    found = re.fullmatch(r"\[([^\]]+)\] *(.*)", text) if text[:1] == "[" else None
    return (found[1].strip(), found[2]) if found else (text, "")


def any_case(code: str) -> str:
    bare = split_code(without_apostrophe(unicodedata.normalize("NFKC", code)))[0]
    return " ".join(bare.casefold().split())


def _any_zeros(code: str) -> str:
    code = any_case(code)
    return code.split(".")[0].lstrip("0") or "0" if re.fullmatch(r"\d+(\.0)?", code) else code


_SPELLINGS: tuple[Callable[[str], str], ...] = (str, any_case, _any_zeros)


def match(codes: Sequence[str], known: Sequence[str]) -> Ints:
    """Each code's place among the known ones, or -1. A looser spelling counts only where it fits just one.

    >>> match(["mug", "[JUG] Jug, tall", "42", "7", "x"], ["MUG", "JUG", "0042", "07", "007"]).tolist()
    [0, 1, 2, -1, -1]
    """
    places = np.full(len(codes), -1)
    for spelled in _SPELLINGS:
        if not len(open_codes := np.flatnonzero(places < 0)):
            break
        index: dict[str, int] = {}
        for place, code in enumerate(known):
            first = index.setdefault(key := spelled(code), place)
            index[key] = first if first >= 0 and known[first] == code else -1
        index[""] = -1
        places[open_codes] = [index.get(spelled(codes[place]), -1) for place in open_codes.tolist()]
    return places


def best_match(names: Sequence[Sequence[str]], known: Sequence[Sequence[str]]) -> tuple[Ints, Flags]:
    """`match` on the codes, which come first on each side, unless other names fit far better.

    The flags mark those that another name has placed.
    """
    places = match(names[0], known[0])
    loose = np.zeros(len(places), dtype=bool)
    if 2 * (places >= 0).sum() < min(len(names[0]), len(known[0])):
        others = (_one_to_one(own, theirs) for own in names for theirs in known)
        best = max(others, key=lambda found: (found >= 0).sum())
        if (best >= 0).sum() > 2 * (places >= 0).sum():
            loose = (places < 0) & (best >= 0) & ~np.isin(best, places)
            places = np.where(loose, best, places)
    return places, loose


def _one_to_one(names: Sequence[str], known: Sequence[str]) -> Ints:
    """A name that several items share places none. Where that is usual, the rest agree by chance."""
    places = match(names, known)
    shared = pd.Series(places).duplicated(keep=False).to_numpy()
    shared = shared | np.isin(places, np.flatnonzero(pd.Series(known).duplicated(keep=False)))
    sure = (places >= 0) & ~shared
    return np.where(sure & (2 * sure.sum() > (places >= 0).sum()), places, -1)
