"""Writing at the largest sizes that are accepted, on made-up data. Times are the processor's.

Usage: python -m benchmarks.writing [ITEMS] [SALES] [CALENDAR_LINES]
"""

import io
import sys
import tracemalloc
from collections.abc import Callable, Iterable, Sized
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import cjrp
from benchmarks.timing import timed
from cjrp.commands.reports import json_pieces, paragraphs
from cjrp.demand.history import History
from cjrp.files.formats.sheet import MAX_ITEMS, MAX_LINES
from cjrp.files.reading.options import ReadOptions
from cjrp.files.reading.reader import open_file
from cjrp.files.saved.plan import open_saved_plan
from cjrp.files.saved.plan_workbook import plan_workbook
from cjrp.files.writing.export import csv_pieces
from cjrp.items.conditions import Conditions
from cjrp.items.fields import FIELDS
from cjrp.items.item_list import ItemList
from cjrp.orders.calendar import MAX_LINES as MAX_CALENDAR_LINES
from cjrp.planning.problem import problem_for
from cjrp.planning.schedule import schedule
from cjrp.planning.setup import Setup

SAMPLE = 20  # the libraries, and the tracing of memory, are run on one row in this many


def every_column(size: int) -> ItemList:
    random, numbers = np.random.default_rng(0), pd.Series(range(size))
    frame = pd.DataFrame(
        {name: random.uniform(1, 20, size) for name, field in FIELDS.items() if field.number}
    )
    dates = np.datetime64("2027-01-04", "s") + random.integers(0, 300, size).astype("timedelta64[D]")
    return ItemList(
        frame.drop(columns=["holding_rate", "working_lead_time"]).assign(
            row=numbers + 2.0,
            item="SKU-" + numbers.astype(str),
            description="A made-up article with the number " + numbers.astype(str),
            supplier="Supplier " + (numbers % 20).astype(str),
            demand=random.uniform(100, 9_000, size),
            major_cost=200.0,
            min_order_value=100.0,
            shelf_life=0.0,
            pack_size=frame["pack_size"].round(),
            order_weekday="mon",
            due_date=dates,
            expiry_date=dates,
        )
    )


def workbook(size: int) -> None:
    items, setup = every_column(size), Setup(Conditions(100), days=7)
    plan = cjrp.solve(problem_for(items, setup.conditions), "exact", time_limit=2)
    data, writing = timed(lambda: plan_workbook(items, setup, plan))
    saved, opening = timed(lambda: open_saved_plan([open_file("plan.xlsx", data)], ReadOptions()))
    plain = SAMPLE * sum(
        timed(partial(frame.head(size // SAMPLE).to_excel, io.BytesIO(), engine="openpyxl"))[1]
        for frame in (items.frame, schedule(plan))
    )
    print(
        f"{size:,} items, every column: {len(data) / 1e6:.0f} MB written in {writing:.0f} s; "
        f"openpyxl takes {plain / writing:.1f}x as long for Items and Schedule alone. "
        f"Opened in {opening:.0f} s, with the plan {'current' if saved and saved.result else 'LOST'}."
    )


def with_history(sales: int) -> None:
    """Next to no two sales share an item and a day, or a quantity: the worst case for the file's size."""
    random, items = np.random.default_rng(0), every_column(sales // 500)
    days = np.datetime64("2017-01-02") + random.integers(0, 3_650, sales)
    sold = random.integers(0, len(items.names), sales), days, random.uniform(0, 9, sales)
    items, setup = (
        replace(items, history=History.from_sales(items.names, *sold)),
        Setup(Conditions(100), days=7),
    )
    plan = cjrp.solve(problem_for(items, setup.conditions), "exact", time_limit=2)
    data, writing = timed(lambda: plan_workbook(items, setup, plan))
    saved, opening = timed(lambda: open_saved_plan([open_file("plan.xlsx", data)], ReadOptions()))
    print(
        f"A history of {sales:,} sales: {len(data) / 1e6:.0f} MB written in {writing:.0f} s. "
        f"Opened in {opening:.0f} s, with the plan {'current' if saved and saved.result else 'LOST'}."
    )


def calendar(size: int) -> None:
    random, order = np.random.default_rng(0), np.arange(size) // 5_000
    day = np.datetime64("2027-01-04", "s") + order.astype("timedelta64[D]")
    item, quantity = random.integers(0, 20_000, size), random.integers(1, 500, size).astype(float)
    lines = pd.DataFrame(
        {
            "order": order + 1,
            "order_date": day,
            "arrival_date": day,
            "item": "SKU-" + pd.Series(item).astype(str),
            "quantity": quantity,
            "value": quantity * (1 + item / 100),
        }
    )
    part = lines.head(size // SAMPLE)
    plain = SAMPLE * timed(lambda: part.to_csv(float_format="%.12g"))[1]
    writers: dict[str, Callable[[pd.DataFrame], Iterable[Sized]]] = {
        "CSV": csv_pieces,
        "JSON": json_pieces,
        "text": lambda frame: paragraphs([frame]),
    }
    for name, write in writers.items():
        length, seconds = timed(partial(sum, map(len, write(lines))))
        print(
            f"{size:,} lines as {name}: {length / 1e6:.0f} MB in {seconds:.0f} s, "
            f"{seconds / plain:.2f}x the time of pandas.to_csv; "
            f"{peak(write(part)) / 1e6:.0f} MB held for a {SAMPLE}th of them, "
            f"{peak(write(lines.head(3 * len(part)))) / 1e6:.0f} MB for three times as many."
        )


def peak(pieces: Iterable[Sized]) -> int:
    tracemalloc.start()
    sum(map(len, pieces))
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


if __name__ == "__main__":
    sizes = [*map(int, sys.argv[1:]), *(MAX_ITEMS, MAX_LINES, MAX_CALENDAR_LINES)[len(sys.argv) - 1 :]]
    for measure, size in zip((workbook, with_history, calendar), sizes, strict=True):
        measure(size)
