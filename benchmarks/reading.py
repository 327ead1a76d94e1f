"""Reading time against the number of rows, and against `pandas.read_excel` with openpyxl."""

import io

import pandas as pd

import cjrp
from benchmarks.timing import timed
from cjrp.planning.random_problems import long_tail_problem


def main() -> None:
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


if __name__ == "__main__":
    main()
