"""GA's constants against their neighbours: the excess cost before the local search."""

from itertools import product

import numpy as np

import cjrp
from cjrp.planning.random_problems import long_tail_problem, paper_problem
from cjrp.solvers import ga
from cjrp.solvers.settings import SolverSettings, StopRule


def main() -> None:
    small = [
        paper_problem(size, major, n, seed=1) for size in (30, 50) for major in (5, 20) for n in range(25)
    ]
    large = [long_tail_problem(200, seed) for seed in range(4)]
    optima = np.array([cjrp.solve(problem, "exact").total_cost for problem in small + large])
    print("tournament  crossover  resets | 30-50 items: optimal  mean excess | 200 items: mean excess")
    for constants in product((2, 4, 8), (0.6, 0.9), (0.5, 1.0, 2.0, 4.0)):
        costs = [
            min(
                step.plan.score
                for step in ga.search(problem.terms, SolverSettings(), StopRule(), *constants)
                if not step.local_search
            )
            for problem in small + large
        ]
        few, many = np.split(np.array(costs) / optima - 1, [len(small)])
        chosen = "  <- chosen" * (constants == (ga.TOURNAMENT, ga.CROSSOVER_RATE, ga.RESETS_PER_CHILD))
        print(
            "{:10} {:10} {:7}".format(*constants), f"| {(few < 1e-9).mean():20.0%} {few.mean():12.4%}", end=""
        )
        print(f" | {many.mean():22.4%}{chosen}")


if __name__ == "__main__":
    main()
