"""The processor time of the orders due and of a backtest, as multiples of reading the same files.

    python -m benchmarks.long_history [--items 10000]

The shop is made up: 104 weeks of lumpy, seasonal sales, and 20 suppliers. Each command runs in a new process.
"""

import argparse
import os
import subprocess
import sys
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

WEEKS, SUPPLIERS = 104, 20
COSTS = ["--minor-cost=2", "--holding-rate=25%"]
PLAN = [*COSTS, "--major-cost=100", "--fill-rate=95%"]
COMMANDS = {
    "Reading": ["items", *COSTS],
    "The orders due": ["calendar", *PLAN, "--unmet=lost", "--due=7", "--solver=exact"],
    "The backtest": ["backtest", *PLAN],
}


def write_shop(folder: Path, count: int) -> None:
    rng, codes = np.random.default_rng(1), np.array([f"P{place:06}" for place in range(count)])
    means = rng.lognormal(1.5, 1.2, count) * (1 + 0.4 * np.sin(np.arange(WEEKS) / 52 * 2 * np.pi))[:, None]
    sales, supplier = rng.poisson(means * rng.gamma(2, 0.5, means.shape)), np.arange(count) % SUPPLIERS
    week, item = np.nonzero(sales)
    days = np.datetime64(date.today()) - 7 * (WEEKS - week)
    sold = {"Week starting": days, "SKU": codes[item], "Units sold": sales[week, item]}
    items = {
        "SKU": codes,
        "Supplier": [f"S{each}" for each in supplier],
        "Unit cost": rng.lognormal(2, 1, count).round(2) + 0.1,
        "Lead time (days)": 7 * (1 + supplier % 4),
        "On hand": (5 * means.mean(axis=0)).round(),
    }
    pd.DataFrame(sold).to_csv(folder / "sales.csv", index=False)
    pd.DataFrame(items).to_csv(folder / "items.csv", index=False)


def seconds(command: list[str], folder: str) -> float:
    before = os.times()
    subprocess.run(
        [sys.executable, "-m", "cjrp", command[0], folder, *command[1:]], capture_output=True, check=True
    )
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=10_000)
    with TemporaryDirectory() as folder:
        write_shop(Path(folder), parser.parse_args().items)
        rounds = [{name: seconds(command, folder) for name, command in COMMANDS.items()} for _ in range(3)]
    medians = pd.DataFrame(rounds).median()
    for name, time in medians.items():
        print(f"{name}: {time:.1f} s, {time / medians['Reading']:.1f} times the reading")


if __name__ == "__main__":
    main()
