"""The solvers with safety stock, price breaks, shelf lives and every rule at once."""

import numpy as np

import cjrp
from benchmarks.timing import timed
from cjrp.planning.random_problems import all_curves_problem


def proofs() -> None:
    medians = []
    for size in (1_000, 10_000):
        seconds, gaps = [], []
        for problem in (all_curves_problem(size, 20, seed) for seed in range(5)):
            result, took = timed(cjrp.solve, problem, "exact", tolerance=1e-3, time_limit=120)
            gaps.append(result.gap or 0)
            seconds.append(took)
        medians.append(np.median(seconds))
        print(
            f"exact to 0.1%, {size:,} items, 20 suppliers: median {medians[-1]:.2f} s, "
            f"longest {max(seconds):.2f} s, worst gap {max(gaps):.3%}"
        )
    print(f"  ten times the items take {medians[1] / medians[0]:.1f}x as long")


def evolution() -> None:
    for suppliers in (1, 5, 20):
        final, alone = [], []
        for problem in (all_curves_problem(200, suppliers, seed) for seed in range(5)):
            bound = cjrp.solve(problem, "exact", tolerance=1e-4, time_limit=3).lower_bound or np.nan
            result = cjrp.solve(problem, bound=False)
            final.append(result.total_cost / bound - 1)
            alone.append(result.cost_before_local_search / bound - 1)
        print(
            f"DE above the bound, 200 items, {suppliers} suppliers: median {np.median(final):.3%}, "
            f"worst {max(final):.3%} (median {np.median(alone):.2%} before the local search)"
        )


if __name__ == "__main__":
    proofs()
    evolution()
