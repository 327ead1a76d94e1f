"""All that there is to say beside a plan, for pages, commands and the workbook alike."""

from typing import Any

from cjrp import wording
from cjrp.findings import Finding, Level
from cjrp.items.fields import FIELDS, field_words
from cjrp.items.item_list import ItemList
from cjrp.planning.forecasting import stale_history
from cjrp.planning.problem import service_findings
from cjrp.planning.setup import Setup


def plan_findings(items: ItemList, setup: Setup, service: bool = True) -> list[Finding]:
    """A backtest has its own `service` target, and does not mind that the history is old."""
    found = [*typical_values(items, setup), *items.findings]
    if service:
        found += [*stale_history(items, setup.start), *service_findings(items, setup.conditions)]
    return found


def typical_values(items: ItemList, setup: Setup) -> list[Finding]:
    """The settings that the planner has not typed, but left as they were offered."""
    values = setup.flat()
    words = [_in_words(name, values, items) for name in setup.assumed if name in FIELDS or values.get(name)]
    text = f"Typical values: {', '.join(words)}."
    return [Finding(Level.ASSUMPTION, "typical_values", text)] if words else []


def _in_words(name: str, values: dict[str, Any], items: ItemList) -> str:
    if name == "unmet":
        return f"missed sales {values[name]}"
    if name == "max_cover":
        return f"longest cover {wording.days(values[name])}"
    value = values.get(name) or (items.frame[name].median() if name in items.frame else None)
    label = {"major_cost": "cost per order", "fill_rate": "fill rate"}.get(name) or field_words(name)
    if value is None:
        return label
    return f"{label} {wording.percent(value) if name.endswith('_rate') else wording.amount(value)}"
