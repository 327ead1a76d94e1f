"""The forecast's error over the periods that an order covers, as a ratio to a moving average's.

    python -m benchmarks.forecast FILE [FILE ...]

Forecasts are made at 14 dates in the later two thirds of each history, for six weeks or three months. The
error is each item's root mean square, summed by value. The moving average's window is the best in hindsight.
"""

import argparse
from pathlib import Path

import numpy as np

import cjrp
from cjrp.demand.forecast import forecast
from cjrp.items.item_list import ItemList
from cjrp.model.errors import InputError

ORIGINS, WINDOWS = 14, (1, 2, 3, 6, 13, 26, 52)


def read(path: Path) -> ItemList:
    try:
        return cjrp.read_items(path, minor_cost=1, holding_rate=0.25)
    except InputError:  # it has no prices
        return cjrp.read_items(path, minor_cost=1, holding_rate=0.25, unit_cost=10)


def error_ratio(items: ItemList) -> float:
    assert items.forecast, "the file is no sales history"
    history, marks, cleaned = items.forecast.history, items.forecast.marks, items.forecast.cleaned
    sales, edges, periods = cleaned.demand, cleaned.edges.tolist(), len(cleaned.days)
    ahead = 3 if cleaned.days[-1] > 20 or periods <= 20 else 6
    costs = items.frame.groupby("item")["unit_cost"].first().reindex(history.codes).fillna(0).to_numpy()
    squares = np.zeros((1 + len(WINDOWS), len(sales)))
    for origin in np.unique(np.linspace(max(periods // 3, 4), periods - ahead, ORIGINS).round().astype(int)):
        day, days = edges[origin], (edges[origin + ahead] - edges[origin]).days
        known = forecast(history.before(day), marks)
        ours = known.yearly / 365 * known.season_until(day, days, np.arange(len(sales)))
        averages = [sales[:, max(origin - window, 0) : origin].mean(axis=1) * ahead for window in WINDOWS]
        missed = np.array([ours, *averages]) - sales[:, origin : origin + ahead].sum(axis=1)
        squares += np.square(missed) * sales[:, :origin].any(axis=1)
    ours, *averages = np.sqrt(squares) @ costs
    return float(ours / min(averages))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    ratios = []
    for path in parser.parse_args().files:
        ratios.append(error_ratio(read(path)))
        print(f"{path.name}: {ratios[-1]:.3f}")
    print(f"Geometric mean: {np.exp(np.log(ratios).mean()):.3f}")


if __name__ == "__main__":
    main()
