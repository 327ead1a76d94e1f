"""A backtest's result in sentences, which say so when our plan loses."""

import pandas as pd

from cjrp import wording
from cjrp.demand.remarks import length_text
from cjrp.orders.calibration_findings import share_text
from cjrp.planning.backtest.rule import SAME_FILL
from cjrp.planning.backtest.run import Backtest
from cjrp.planning.backtest.trial import Outcome

LABELS = wording.COLUMN_LABELS | {
    "policy": "Way of ordering",
    "fill_rate": "Fill rate (%)",
    "mean_stock_value": "Mean stock value",
    "lines_per_year": "Lines a year",
    "units_wanted": "Units wanted",
    "units_lost": "Units lost",
    "lost_value": "Value lost",
    "lost_sales_cost": "Lost sales a year",
}
_SAME_COST = 0.01
_FEW_ORDERS = 6  # with fewer, the opening stock and the date of the last order decide the cost
_NEAR_TARGET = 0.1  # of the loss that the target allows


def as_shown(table: pd.DataFrame) -> pd.DataFrame:
    """With the fill rate in percent, and no decimals in a column of large figures."""
    sizes = table.select_dtypes("number").max()
    rounded = table.round({name: 0 for name, size in sizes.items() if size >= 100})
    return rounded.assign(fill_rate=(100 * table["fill_rate"]).round(1))


def verdict(test: Backtest) -> str:
    orders = test.outcomes["plan"].order_count
    if orders >= _FEW_ORDERS:
        return _against_rule(test)
    return f"{_against_rule(test)} That says little, as it placed {wording.count(orders, 'order')} in all."


def _against_rule(test: Backtest) -> str:
    plan, rule, target = test.outcomes["plan"], test.outcomes["rule"], test.trial.conditions.fill_rate
    served = f"Our plan served {share_text(plan.fill_rate)} of demand"
    if test.trial.shortage_costs is not None:
        lost = " and lost: it" if plan.total_cost > (1 + _SAME_COST) * rule.total_cost else " and"
        return (
            f"{served}{lost} cost {_cost_against(plan, rule)} the weeks-of-sales rule at its best, "
            "lost sales included."
        )
    if target and 1 - plan.fill_rate > (1 + _NEAR_TARGET) * (1 - target):
        served += f", short of the {share_text(target)} target,"
    if rule.fill_rate < plan.fill_rate - SAME_FILL:
        return (
            f"{served} and cost {_cost_against(plan, rule)} the weeks-of-sales rule, "
            f"which reached only {share_text(rule.fill_rate)}."
        )
    if plan.total_cost > (1 + _SAME_COST) * rule.total_cost:
        return f"{served} and lost: it cost {_cost_against(plan, rule)} the weeks-of-sales rule at its best."
    if rule.fill_rate > plan.fill_rate + 2 * SAME_FILL:
        level = f", which served {share_text(rule.fill_rate)}"
    else:
        level = " at the same fill rate"
    return f"{served} and cost {_cost_against(plan, rule)} the weeks-of-sales rule{level}."


def _against_habit(test: Backtest) -> str:
    """Empty if no habit was given."""
    plan, habit = test.outcomes["plan"], test.outcomes.get("habit")
    if habit is None:
        return ""
    served = share_text(habit.fill_rate)
    return f"It cost {_cost_against(plan, habit)} your present habit, which served {served}."


def _against_steady(test: Backtest) -> str:
    """Empty unless the plan without a target served more, which needs explaining."""
    plan, steady = test.outcomes["plan"], test.outcomes["steady"]
    if steady.fill_rate <= plan.fill_rate + SAME_FILL:
        return ""
    return (
        "The steady-demand plan served more, as it orders whenever any item is about to run out. "
        f"Our plan waits as far as the target allows, and cost {_cost_against(plan, steady)} that."
    )


def against_others(test: Backtest) -> str:
    return f"{_against_habit(test)} {_against_steady(test)}".strip()


def _cost_against(ours: Outcome, other: Outcome) -> str:
    change = ours.total_cost / max(other.total_cost, 1e-12) - 1
    if abs(change) <= _SAME_COST:
        return "about the same as"
    return f"{wording.percent(change)} {'more' if change > 0 else 'less'} than"


def scope(test: Backtest) -> str:
    trial, conditions = test.trial, test.trial.conditions
    if conditions.fill_rate:
        target = f"a fill rate of {share_text(conditions.fill_rate)}"
    elif conditions.service_level:
        target = f"a service level of {share_text(conditions.service_level)}"
    else:
        target = (
            "the items' service levels" if trial.shortage_costs is None else "the least cost with lost sales"
        )
    return (
        f"{wording.count(trial.problem.size, 'item')} over {length_text(trial.days)} from "
        f"{wording.day(trial.start)}, aiming at {target} and knowing only the past. All start with the same "
        "stock, and count from the first delivery on. The fill rate is by value, and unmet demand is lost."
    )
