"""What more service would cost."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from cjrp import wording
from cjrp.items.conditions import Conditions
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InfeasibleError, NoPlanFoundError
from cjrp.model.result import Result
from cjrp.planning.pace import Pace
from cjrp.planning.problem import problem_for

TARGETS = (0.8, 0.85, 0.9, 0.95, 0.98, 0.99)
SLOTS = 4  # of a pace, for each target: calibrating a fill rate takes several solves and replays
NAMES = {"service_level": "Service level", "fill_rate": "Fill rate"}
LABELS = {"safety_stock_cost": "Safety stock a year", "safety_stock_value": "Tied up in safety stock"}


def target_of(conditions: Conditions) -> str | None:
    """The setting that holds the service target, if there is one."""
    return next((name for name in NAMES if getattr(conditions, name) is not None), None)


def service_curve(
    plan: Result, items: ItemList, conditions: Conditions, pace: Pace
) -> Iterator[dict[str, float]]:
    """A row for the plan's own target and for each other. A fill rate is calibrated afresh at each."""
    name = target_of(conditions)
    if name is None:
        return
    today = getattr(conditions, name)
    yield _row(today, plan)
    for target, in_time in pace.each(TARGETS, SLOTS):
        if in_time and target != today:
            with suppress(InfeasibleError, NoPlanFoundError):
                problem = problem_for(items, replace(conditions, **{name: target}))  # type: ignore[arg-type]
                yield _row(target, pace.solve(problem))


def _row(target: float, plan: Result) -> dict[str, float]:
    return {"target": target, "total_cost": plan.total_cost} | {name: getattr(plan, name) for name in LABELS}


def target_text(target: float) -> str:
    return f"{100 * target:g}%"


def service_sentence(rows: pd.DataFrame, conditions: Conditions) -> str:
    """The step from today's target to the next higher one, or from the next lower one to today's."""
    name = target_of(conditions)
    assert name is not None
    today = getattr(conditions, name)
    by_target = rows.set_index("target").sort_index()
    if not by_target["safety_stock_value"].any():
        return f"A {NAMES[name].lower()} of up to {target_text(by_target.index[-1])} needs no safety stock."
    pair = by_target.loc[today:].head(2)
    pair = pair if len(pair) == 2 else by_target.tail(2)
    if len(pair) < 2:
        return f"Safety stock costs {wording.amount(rows['safety_stock_cost'].iloc[0])} a year."
    low, high = map(target_text, pair.index)
    step = f"Raising the {NAMES[name].lower()} from {low} to {high}"
    cost, value = (pair[column].diff().iloc[1] for column in ("total_cost", "safety_stock_value"))
    if cost <= 0 or value <= 0:
        return f"{step} takes no more safety stock."
    return f"{step} costs {wording.amount(cost)} more a year, and ties up {wording.amount(value)} more."
