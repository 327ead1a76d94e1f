"""`exact` against SCIP, and DE against SciPy's, in one process. Needs the `benchmark` extra."""

import numpy as np
from pyscipopt import Model, quicksum
from scipy.optimize import differential_evolution

import cjrp
from benchmarks.timing import timed
from cjrp.model.cost import evaluate
from cjrp.planning.random_problems import paper_problem
from cjrp.solvers.search.ranges import Ranges, priced_ranges

SCIP_SECONDS = 20


def scip(problem: cjrp.Problem) -> tuple[float, bool]:
    """SCIP gets our narrow ranges, and time and cost scaled so that the optimum is near 1 and 1,000."""
    terms, known = problem.terms, cjrp.solve(problem, "crand", bound=False)
    ranges, time, money = priced_ranges(terms), known.cycles[0], known.total_cost / 1000
    assert isinstance(ranges, Ranges)
    model = Model()
    model.hideOutput()
    model.setParams({"limits/time": SCIP_SECONDS, "limits/gap": 1e-6})
    cycle, cost = model.addVar(lb=0.3, ub=3), model.addVar()
    parts, loads = [terms.major[0] / time / money / cycle], []
    for i in range(terms.size):
        multiple, interval = (
            model.addVar(vtype="I", lb=ranges.low[i], ub=ranges.high[i]),
            model.addVar(lb=0.3),
        )
        model.addCons(interval == multiple * cycle)
        parts.append(terms.minor[i] / time / money / interval + terms.holding[i] * time / money * interval)
        loads.append(1000 * terms.loads[0, i] * time * interval)
    model.addCons(quicksum(parts) <= cost)
    model.addCons(quicksum(loads) <= 1000)
    model.setObjective(cost)
    model.optimize()
    return model.getObjVal() * money, model.getStatus() != "timelimit"


def scipy_de(problem: cjrp.Problem, tolerance: float) -> float:
    """SciPy gets our ranges and our vectorised cost function."""
    ranges = priced_ranges(problem.terms)
    assert isinstance(ranges, Ranges)
    return differential_evolution(
        lambda multiples: evaluate(problem.terms, multiples.T)[0],
        list(zip(ranges.low, ranges.high, strict=True)),
        integrality=np.ones(problem.size, dtype=bool),
        vectorized=True,
        updating="deferred",
        polish=False,
        tol=tolerance,
        seed=0,
    ).fun


def main() -> None:
    ratios, finished, differences = [], 0, []
    for problem in (paper_problem(20, major, number) for major in (5, 10, 15, 20) for number in range(4)):
        ours, our_time = timed(cjrp.solve, problem, "exact")
        (cost, closed), its_time = timed(scip, problem)
        ratios.append(its_time / our_time)
        finished += closed
        differences.append(abs(cost / ours.total_cost - 1))
    print(
        f"20 items, {len(ratios)} problems: SCIP takes {np.median(ratios):,.0f}x as long as exact (median), "
        f"finishes {finished}, and differs by at most {max(differences):.1e}"
    )
    for tolerance in (0.01, 1e-3, 1e-4, 1e-6):
        ratios, excess = [], []
        for problem in (paper_problem(50, major, number) for major in (5, 10, 15, 20) for number in range(5)):
            ours, our_time = timed(cjrp.solve, problem, "de", bound=False)
            cost, its_time = timed(scipy_de, problem, tolerance)
            ratios.append(its_time / our_time)
            excess.append(cost / ours.total_cost - 1)
        print(
            f"50 items, {len(ratios)} problems, tol={tolerance:g}: "
            f"SciPy takes {np.median(ratios):.1f}x as long "
            f"as DE (median); its cost is {min(excess):+.4%} to {max(excess):+.4%} against ours"
        )


if __name__ == "__main__":
    main()
