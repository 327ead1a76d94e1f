"""How the solvers grow with the list, with and without ordering rules."""

import tracemalloc
from contextlib import redirect_stderr
from dataclasses import replace
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
import pandas as pd

import cjrp
from benchmarks.timing import timed
from cjrp.cli import main
from cjrp.planning.random_problems import all_rules_problem, long_tail_problem
from cjrp.planning.whatif import budget_curve


def exact_on_long_lists() -> None:
    medians = []
    for size in (10_000, 100_000):
        problems = [long_tail_problem(size, seed) for seed in range(9)]
        results = [cjrp.solve(problem, "exact", tolerance=1e-6) for problem in problems]
        medians.append(np.median([result.seconds for result in results]))
        print(
            f"exact, {size:,} items: median {medians[-1]:.3f} s, "
            f"worst gap {max(r.gap or 0 for r in results):.1e}"
        )
    print(f"  ten times the items take {medians[1] / medians[0]:.1f}x as long")
    usual = problems[0]
    for name, problem in (
        ("as drawn", usual),
        ("S = 1e-9", replace(usual, major_cost=1e-9)),
        ("S = 0.01", replace(usual, major_cost=0.01)),
        ("one demand of 1e-9", replace(usual, demand=np.append(1e-9, usual.demand[1:]))),
    ):
        tracemalloc.start()
        result = cjrp.solve(problem, "exact", tolerance=1e-6)
        print(f"  {name}: {result.seconds:.2f} s, peak {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
        tracemalloc.stop()


def de_on_a_thousand() -> None:
    results = [cjrp.solve(long_tail_problem(1_000, seed)) for seed in range(5)]
    before = max(r.cost_before_local_search / (r.lower_bound or np.nan) - 1 for r in results)
    print(
        f"DE, 1,000 items: median {np.median([r.seconds for r in results]):.1f} s, "
        f"worst gap {max(r.gap or 0 for r in results):.1e} ({before:.2%} before the local search)"
    )


def all_rules() -> None:
    for size, suppliers, tolerance, count in ((50, 1, 1e-4, 40), (5_000, 50, 1e-3, 5)):
        problems = [all_rules_problem(size, suppliers, seed) for seed in range(count)]
        results = [cjrp.solve(problem, "exact", tolerance=tolerance) for problem in problems]
        seconds = [result.seconds for result in results]
        print(
            f"all rules, {size:,} items, {suppliers} suppliers, {count} problems: "
            f"median {np.median(seconds):.2f} s, "
            f"longest {max(seconds):.2f} s, worst gap {max(r.gap or 0 for r in results):.1e}"
        )
        if suppliers == 1:
            excess = [cjrp.solve(r.problem, bound=False).total_cost / r.total_cost - 1 for r in results]
            print(f"  DE's excess: median {np.median(excess):.3%}, worst {max(excess):.3%}")


def idle_rules() -> None:
    bare = long_tail_problem(200)
    idle = replace(bare, moq=np.zeros(200), volume=np.ones(200), weight=np.ones(200), supplier=("A",) * 200)
    for solver in ("de", "exact"):
        times = [[cjrp.solve(each, solver, bound=False).seconds for each in (bare, idle)] for _ in range(15)]
        without, with_columns = np.median(times, axis=0)
        print(f"{solver} with rule columns that set no rule: {with_columns / without:.2f}x the time without")


def what_if() -> None:
    problem = long_tail_problem(500)
    points, seconds = timed(lambda: list(budget_curve(problem)))
    print(f"budget curve, 500 items: {len(points)} points in {seconds:.2f} s")


def what_if_within_its_limit() -> None:
    problem, limit = long_tail_problem(6_000), 5
    columns = {name: getattr(problem, name) for name in ("demand", "minor_cost", "holding_cost", "unit_cost")}
    with TemporaryDirectory() as folder, redirect_stderr(StringIO()):
        path = Path(folder, "items.csv")
        pd.DataFrame(columns).assign(supplier=[f"S{row % 2_000}" for row in range(6_000)]).to_csv(
            path, index=False
        )
        options = [
            "--major-cost=200",
            "--budget=9000000",
            f"--time-limit={limit}",
            f"--output={folder}/out.csv",
        ]
        started = perf_counter()  # the limit is by the clock
        main(["whatif", str(path), *options])
        seconds = perf_counter() - started
    print(f"cjrp whatif, 2,000 suppliers: {seconds / limit:.2f}x its time limit, with reading and writing")


if __name__ == "__main__":
    for benchmark in (
        exact_on_long_lists,
        de_on_a_thousand,
        all_rules,
        idle_rules,
        what_if,
        what_if_within_its_limit,
    ):
        benchmark()
