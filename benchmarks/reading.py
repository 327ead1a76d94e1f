"""Reading time and memory against the number of rows, and against pandas.

    python -m benchmarks.reading [HISTORY.csv DATE_COLUMN]

Without a file, the history is made up, in the shape of a wholesaler's invoice lines.
"""

import gzip
import io
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import cjrp
from benchmarks.timing import timed
from cjrp.planning.random_problems import long_tail_problem


def item_lists() -> None:
    problem = long_tail_problem(100_000)
    columns = ("demand", "minor_cost", "holding_cost", "unit_cost")
    frame = pd.DataFrame(
        {"item": problem.names} | {name: getattr(problem, name).round(2) + 0.01 for name in columns}
    )
    for kind in ("csv", "xlsx"):
        times = []
        for rows in (10_000, 30_000, 100_000):
            stream = io.BytesIO()
            if kind == "csv":
                frame.head(rows).to_csv(stream, index=False, float_format="%.2f")
            else:
                frame.head(rows).to_excel(stream, index=False, engine="openpyxl")
            times.append(min(timed(cjrp.read_items, stream.getvalue())[1] for _ in range(3)))
            print(f"{kind}, {rows:,} rows: {times[-1]:.2f} s, {times[-1] / times[0]:.1f}x the time of 10,000")
    plain = min(timed(pd.read_excel, io.BytesIO(stream.getvalue()), engine="openpyxl")[1] for _ in range(3))
    print(f"pandas.read_excel takes {plain / times[-1]:.1f}x as long on 100,000 rows")


def made_up_history(lines: int = 540_000, items: int = 4_000) -> bytes:
    random = np.random.default_rng(0)
    item, invoice = (items * random.random(lines) ** 2).astype(int), np.arange(lines) // 20
    minutes = np.sort(random.integers(0, 365 * 24 * 60, invoice[-1] + 1))
    frame = {
        "InvoiceNo": invoice,
        "StockCode": 10_000 + item,
        "Description": np.array([f"MADE-UP GIFT NUMBER {number}" for number in range(items)])[item],
        "Quantity": random.geometric(0.1, lines),
        "InvoiceDate": np.datetime64("2026-01-01T00:00:00") + 60 * minutes[invoice],
        "UnitPrice": random.lognormal(1, 1, items).round(2)[item] + 0.25,
    }
    return pd.DataFrame(frame).to_csv(index=False, float_format="%.2f").encode()


def _cost(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds of processor time, and the MB by which the peak of memory rose."""
    before, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    work()
    return time.process_time() - started, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024


def in_a_new_process(work: Callable[[], object]) -> tuple[float, float]:
    """The quickest of three runs, each with empty caches."""
    with multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1) as pool:
        return min(pool.map(_cost, [work] * 3, chunksize=1))


def histories(data: bytes, dates: str) -> None:
    header, _, body = data.partition(b"\n")
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sales.csv"
        for copies in (1, 10):
            path.write_bytes(header + b"\n" + body * copies)
            plain, _ = in_a_new_process(partial(pd.read_csv, path, parse_dates=[dates], low_memory=False))
            seconds, memory = in_a_new_process(partial(cjrp.read_items, path, minor_cost=1, holding_rate=0.2))
            costs.append((seconds, memory))
            lines = body.count(b"\n") * copies
            print(
                f"{lines:,} lines: {seconds:.2f} s, {memory:,.0f} MB, {seconds / plain:.1f}x pandas.read_csv"
            )
    longer, larger = np.divide(costs[1], costs[0])
    print(f"Ten times the lines take {longer:.1f}x the time and {larger:.1f}x the memory")


def main() -> None:
    in_a_new_process(int)  # starts the server while this process is small, as a child inherits the peak
    if len(sys.argv) > 1:
        data = Path(sys.argv[1]).read_bytes()
        histories(gzip.decompress(data) if sys.argv[1].endswith(".gz") else data, sys.argv[2])
    else:
        histories(made_up_history(), "InvoiceDate")
        item_lists()


if __name__ == "__main__":
    main()
