"""DE's speed beside GA's, and how close C-RAND comes under every rule."""

import numpy as np

import cjrp
from benchmarks.timing import timed
from cjrp.planning.random_problems import all_curves_problem, all_rules_problem, long_tail_problem

GENERATIONS = 300


def seconds_an_evaluation(problem: cjrp.Problem, solver: str) -> float:
    """Processor time, the kernel's included. As published there is no local search to blur it."""
    result, seconds = timed(
        cjrp.solve,
        problem,
        solver,
        published=True,
        max_generations=GENERATIONS,
        stall_generations=GENERATIONS,
        bound=False,
    )
    return seconds / result.evaluations


def de_against_ga() -> None:
    problems = [long_tail_problem(1_000, seed) for seed in range(7)]
    de, ga = np.array([[seconds_an_evaluation(each, name) for name in ("de", "ga")] for each in problems]).T
    print(
        f"An evaluation at 1,000 items: GA {1e6 * np.median(ga):.1f} µs, "
        f"DE {np.median(de / ga):.2f}x that (from {min(de / ga):.2f} to {max(de / ga):.2f})"
    )


def crand_under_rules() -> None:
    for name, draw, size, suppliers, count in (
        ("all rules", all_rules_problem, 50, 1, 40),
        ("all rules", all_rules_problem, 200, 5, 10),
        ("all rules and curves", all_curves_problem, 200, 5, 10),
    ):
        excess = []
        for problem in (draw(size, suppliers, seed) for seed in range(count)):
            bound = cjrp.solve(problem, "exact", tolerance=1e-4, time_limit=3).lower_bound or np.nan
            excess.append(cjrp.solve(problem, "crand", bound=False).total_cost / bound - 1)
        print(
            f"C-RAND above the bound, {name}, {size} items, {suppliers} suppliers, {count} problems: "
            f"median {np.median(excess):.3%}, worst {max(excess):.3%}"
        )


if __name__ == "__main__":
    de_against_ga()
    crand_under_rules()
