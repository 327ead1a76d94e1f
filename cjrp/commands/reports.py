"""Each command's answer as text, as a table for CSV, and as fields for JSON."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from cjrp import wording
from cjrp.model.result import Result
from cjrp.orders.calendar import Calendar
from cjrp.planning import words
from cjrp.planning.comparison import Comparison
from cjrp.planning.limits import binds
from cjrp.planning.schedule import by_supplier, cost_alone, schedule
from cjrp.planning.whatif import FACTORS, BudgetCurve


@dataclass(frozen=True)
class Report:
    text: Callable[[], str]
    table: pd.DataFrame
    fields: Callable[[], dict[str, Any]]


def plan_report(result: Result) -> Report:
    table = schedule(result)

    def text() -> str:
        figures = [
            f"{label:<26}{v if isinstance(v, str) else f'{v:,.2f}'}" for label, v in words.summary(result)
        ]
        suppliers = [_text_table(by_supplier(result))] if len(result.cycles) > 1 else []
        return _paragraphs([words.headline(result), "\n".join(figures), *suppliers, _text_table(table)])

    return Report(text, table, lambda: _plan_fields(result))


def _plan_fields(result: Result) -> dict[str, Any]:
    suppliers = by_supplier(result).assign(cycle=result.cycles)
    return {
        "solver": result.solver,
        "total_cost": result.total_cost,
        "ordering_cost": result.ordering_cost,
        "holding_cost": result.holding_cost,
        "cost_alone": cost_alone(result.problem),
        "cycle": result.cycle,
        "cycle_days": None if result.cycle is None else float(result.cycle_days[0]),
        "budget_used": result.budget_used,
        "limits": [asdict(limit) | {"binds": binds(result, limit)} for limit in result.limits],
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "proven_optimal": result.proven_optimal,
        "seconds": result.seconds,
        "evaluations": result.evaluations,
        "stop_reason": str(result.stop_reason),
        "suppliers": _records(suppliers),
        "items": _records(schedule(result)),
    }


def comparison_report(comparison: Comparison, spread: pd.DataFrame | None) -> Report:
    table = comparison.table()

    def text() -> str:
        parts = [
            comparison.headline(),
            _text_table(table.dropna(subset="total_cost")),
            *comparison.absent.values(),
        ]
        if len(comparison.cheapest.cycles) > 1:
            parts.append(_text_table(comparison.supplier_table()))
        schedules = comparison.schedules()
        if schedules["differs"].any():
            differing = schedules[schedules["differs"]].filter(regex="^item$|multiple")
            parts += ["Items whose multiples differ:", _text_table(differing)]
        if spread is not None:
            costs = spread.groupby("solver", as_index=False)["total_cost"].agg(["min", "median", "max"])
            parts += [
                f"Cost a year over {wording.count(spread['seed'].nunique(), 'seed')}:",
                _text_table(costs),
            ]
        return _paragraphs(parts)

    def fields() -> dict[str, Any]:
        return {
            "results": [_plan_fields(result) for result in comparison.results.values()],
            "cheapest": comparison.winners,
            "no_plan": comparison.absent,
            "seeds": [] if spread is None else _records(spread),
        }

    return Report(text, table, fields)


def calendar_report(calendar: Calendar) -> Report:
    lines = calendar.lines

    def text() -> str:
        if lines.empty:
            return _paragraphs(["Nothing needs ordering in this period."])
        total = (
            f"{wording.count(lines['order'].max(), 'order')} worth {wording.amount(lines['value'].sum())}."
        )
        return _paragraphs(
            [total, _text_table(lines if calendar.plan.problem.supplier else lines.drop(columns="supplier"))]
        )

    def fields() -> dict[str, Any]:
        return {
            "start": calendar.start.isoformat(),
            "days": calendar.days,
            "total_cost": calendar.plan.total_cost,
            "rounding_cost": calendar.rhythm.yearly_cost - calendar.plan.total_cost,
            "lines": _records(lines),
            "shortages": _records(calendar.shortages),
        }

    return Report(text, lines, fields)


def calendar_notes(calendar: Calendar) -> list[str]:
    shortages = [
        "Shortage that no order can prevent: "
        f"{row['item']} from {row['short_from']} until {row['short_until']}, "
        f"up to {wording.amount(row['units_short'])} units."
        for row in _records(calendar.shortages)
    ]
    return [calendar.rounding_note(), *shortages]


def whatif_report(curve: BudgetCurve, errors: pd.DataFrame) -> Report:
    table = pd.DataFrame(
        {
            "budget": curve.budgets,
            "total_cost": [plan.total_cost for plan in curve.plans],
            "lower_bound": [plan.lower_bound for plan in curve.plans],
        }
    )
    readable = errors.assign(
        input=errors["input"].map(FACTORS), change=errors["change"].map("{:+.0%}".format)
    )
    return Report(
        lambda: _paragraphs([curve.sentence(), _text_table(table), _text_table(readable)]),
        table,
        lambda: {"enough_budget": curve.enough, "curve": _records(table), "sensitivity": _records(errors)},
    )


def experiment_report(table: pd.DataFrame) -> Report:
    def text() -> str:
        parts = ["All figures but the counts are percentages."]
        for variant, rows in table.groupby("variant", sort=False):
            for title, pattern in (
                ("the paper's Table 3", "_best|_over_"),
                ("against the optimum", "proven|optimal|worst"),
            ):
                part = rows.filter(regex=f"^items|major_cost|problems|{pattern}")
                part.columns = part.columns.str.replace("optimal_before_local_search", "unpolished")
                parts += [
                    f"As {variant}: {title}",
                    part.to_string(index=False, float_format=lambda v: f"{round(v, 4):g}"),
                ]
        return _paragraphs(parts)

    return Report(text, table, lambda: {"cells": _records(table)})


def json_text(fields: dict[str, Any]) -> str:
    return json.dumps(fields, indent=2, allow_nan=False) + "\n"


def printable(text: str) -> str:
    """Names from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def _records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    dates = {
        str(name): frame[name].dt.strftime("%Y-%m-%d") for name in frame.select_dtypes("datetime").columns
    }
    return frame.assign(**dates).replace({np.nan: None}).to_dict("records")


def _text_table(frame: pd.DataFrame) -> str:
    """Text to the left, numbers to the right."""
    columns = []
    for name, column in frame.items():
        numeric = pd.api.types.is_numeric_dtype(column)
        if pd.api.types.is_bool_dtype(column):
            cells = ["yes" if value else "" for value in column]
        elif numeric:
            decimals = 2 if (column.dropna() % 1 != 0).any() else 0
            cells = ["-" if pd.isna(value) else f"{value:,.{decimals}f}" for value in column]
        else:
            cells = [" ".join(text.split()) for text in column.astype(str)]
        cells.insert(0, words.COLUMN_LABELS.get(str(name), str(name).replace("_", " ")))
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _paragraphs(parts: Iterable[str]) -> str:
    return printable("\n\n".join(parts)) + "\n"
