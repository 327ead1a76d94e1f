"""The score in the VN2 Inventory Planning Challenge, by `cjrp.plan_orders` and its defaults.

    python -m benchmarks.vn2 SALES IN_STOCK START [--earlier WEEKS]

Six weekly orders follow the first 157 weeks. Each arrives two weeks later, and unmet demand is lost. Weeks 3
to 8 score 0.2 for each unit left at their end and 1 for each unit lost. With --earlier the game is played so
many weeks before, from a stock of three weeks' mean sales. From 8 on, that leaves the real game unseen.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import cjrp

PAST, ORDERS, LEAD = 157, 6, 2
HOLDING, SHORTAGE = 0.2, 1.0
WINNER = 3_763.2
OPTIONS = {
    "unit_cost": 1,
    "holding_cost": 52 * HOLDING,
    "minor_cost": 0,
    "major_cost": 1,
    "lead_time": 7 * LEAD,
    "cycle_step": 7,
    "shortage_cost": SHORTAGE,
    "unmet": "lost",
}


def order(sales: pd.DataFrame, in_stock: pd.DataFrame, shelf: pd.Series, coming: pd.Series) -> pd.Series:
    """This week's order, from the weeks so far. What is `coming` arrives in a week."""
    today = pd.Timestamp(sales.columns[-1]) + pd.Timedelta(days=7)
    tables = {
        "sales.csv": sales,
        "in_stock.csv": in_stock,
        "stock.csv": pd.DataFrame(
            {"on_hand": shelf, "on_order": coming, "due_date": today + pd.Timedelta(days=7)}
        ),
    }
    files = {name: table.to_csv().encode() for name, table in tables.items()}
    lines = cjrp.plan_orders(files, start=today.date(), days=7, due=7, **OPTIONS).lines  # type: ignore[arg-type]
    return lines.groupby("item")["quantity"].sum().reindex(sales.index, fill_value=0)


def score(sales: pd.DataFrame, in_stock: pd.DataFrame, start: pd.DataFrame, past: int) -> tuple[float, float]:
    """The cost of the stock, and of the lost sales."""
    shelf, arriving = start["on_hand"], [start["arrives_week_1"], start["arrives_week_2"]]
    held = lost = 0.0
    for week in range(ORDERS + LEAD):
        shelf, known = shelf + arriving[week], past + week
        if week < ORDERS:
            arriving.append(order(sales.iloc[:, :known], in_stock.iloc[:, :known], shelf, arriving[week + 1]))
        left = shelf - sales.iloc[:, known]
        shelf = left.clip(lower=0)
        if week >= LEAD:
            held, lost = held + shelf.sum(), lost + (shelf - left).sum()
    return HOLDING * held, SHORTAGE * lost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("sales", "in_stock", "start"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--earlier", type=int, default=0, metavar="WEEKS")
    args = parser.parse_args()
    sales, in_stock, start = (
        pd.read_csv(path, index_col=0) for path in (args.sales, args.in_stock, args.start)
    )
    past = PAST - args.earlier
    if args.earlier:
        week = np.ceil(sales.iloc[:, past - 13 : past].mean(axis=1))
        start = pd.DataFrame(dict.fromkeys(start.columns, week))
    held, lost = score(sales, in_stock, start, past)
    against = "" if args.earlier else f"; the winner scored {WINNER:,.1f}"
    print(f"Score {held + lost:,.1f}: {held:,.1f} for stock and {lost:,.1f} for lost sales{against}")


if __name__ == "__main__":
    main()
