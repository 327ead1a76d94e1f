"""Numbers, lists and dates as a planner reads them."""

import math
from datetime import date


def amount(value: float) -> str:
    """Thousands separators, and decimals only where a number is small."""
    if abs(value) >= 100 or value == 0:
        return f"{value + 0.0:,.0f}"
    decimals = min(max(2, -math.floor(math.log10(abs(value)))), 12)
    return f"{value:.{decimals}f}".removesuffix(".00")


def percent(share: float, round_up: bool = False) -> str:
    """Two significant digits, never in exponent form. A promise such as "within x%" is rounded up."""
    value = abs(share) * 100
    if not value:
        return "0%"
    if value < 1e-4:
        return "0.0001%" if round_up else "under 0.0001%"
    decimals = max(0, 1 - math.floor(math.log10(value)))
    value = math.ceil(value * 10**decimals) / 10**decimals if round_up else value
    text = f"{value:,.{decimals}f}"
    return f"{text.rstrip('0').rstrip('.') if decimals else text}%"


def count(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def listed(names: list[str], most: int = 20) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def days(value: float) -> str:
    text = f"{value:,.1f}".removesuffix(".0") if value >= 1 else amount(value)
    return f"{text} day{'' if text == '1' else 's'}"


def day(when: date) -> str:
    return f"{when:%a} {when.day} {when:%b %Y}"
