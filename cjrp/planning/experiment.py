"""The paper's experiment, with each solver also measured against the proven optimum."""

import os
import signal
import threading
from collections import deque
from collections.abc import Generator
from concurrent.futures import ProcessPoolExecutor
from itertools import islice, product
from multiprocessing import get_context, parent_process

import pandas as pd

from cjrp.model.errors import whole_number
from cjrp.model.result import CLOSED_GAP
from cjrp.planning.random_problems import paper_problem
from cjrp.solvers.run import run
from cjrp.solvers.settings import SolverSettings

SIZES = (10, 20, 30, 50)
MAJOR_COSTS = (5, 10, 15, 20)
CELLS = len(SIZES) * len(MAJOR_COSTS)
PER_CELL = 100
VARIANTS = ("published", "improved")
Trial = dict[str, float]


def trial(task: tuple[int, int, int, int]) -> Trial:
    """Every solver's cost on one problem."""
    number, size, major_cost, seed = task
    problem = paper_problem(size, major_cost, number, seed)
    best = run(problem, "exact")
    row = {"items": size, "major_cost": major_cost, "optimum": best.total_cost, "proven": best.proven_optimal}
    row["crand"] = run(problem, "crand").total_cost
    as_published = SolverSettings(population=200 if size == 50 else 100, seed=number, published=True)
    for name in ("de", "ga"):
        improved = run(problem, name, SolverSettings(seed=number))
        row[f"{name}_published"] = run(problem, name, as_published).total_cost
        row[f"{name}_improved"] = improved.total_cost
        row[f"{name}_unpolished"] = improved.cost_before_local_search
    return row


def _start_worker() -> None:
    """Ctrl+C is the parent's to handle. A killed parent cannot end its workers, so they watch it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def run_trials(per_cell: int = PER_CELL, seed: int = 0) -> Generator[Trial, None, None]:
    """Trials on all cores, a round of all cells at a time. Closing the generator cancels the rest."""
    per_cell = whole_number("The number of problems a cell", per_cell, 1, 10_000)
    tasks = product(range(per_cell), SIZES, MAJOR_COSTS, [SolverSettings(seed=seed).seed])
    workers = min(os.cpu_count() or 1, 8)
    # Forking a server with threads can deadlock.
    with ProcessPoolExecutor(workers, get_context("spawn"), _start_worker) as pool:
        # Only a few are handed out ahead, so that cancelling, or quitting, has little to wait for.
        ahead = deque(pool.submit(trial, task) for task in islice(tasks, 3 * workers))
        while ahead:
            yield ahead.popleft().result()
            ahead.extend(pool.submit(trial, task) for task in islice(tasks, 1))


def summarise(trials: list[Trial]) -> pd.DataFrame:
    """The paper's Table 3 and the shares of optima, in percent: a row a cell and one for all, by variant."""
    frame = pd.DataFrame(trials)
    groups = [*frame.groupby(["items", "major_cost"]), (("all", "all"), frame)]
    return pd.DataFrame(
        {"variant": variant, "items": str(size), "major_cost": str(major_cost), **_figures(cell, variant)}
        for variant in VARIANTS
        for (size, major_cost), cell in groups
    )


def _figures(cell: pd.DataFrame, variant: str) -> dict[str, float]:
    costs = pd.DataFrame({"crand": cell["crand"], "ga": cell[f"ga_{variant}"], "de": cell[f"de_{variant}"]})

    def share(cost: pd.Series, target: pd.Series) -> float:
        return 100 * float((cost <= target * (1 + CLOSED_GAP)).mean())

    figures = {"problems": len(cell), "proven": 100 * float(cell["proven"].mean())}
    figures |= {f"{name}_best": share(costs[name], costs.min(axis=1)) for name in costs.columns}
    for name in ("ga", "de"):
        lead = (100 * (1 - costs["crand"] / costs[name])).round(9) + 0.0
        figures |= {f"crand_over_{name}_max": lead.max(), f"crand_over_{name}_mean": lead.mean()}
    figures |= {f"{name}_optimal": share(costs[name], cell["optimum"]) for name in costs.columns}
    for name in ("ga", "de"):
        before = cell[f"{name}_unpolished"] if variant == "improved" else costs[name]
        figures[f"{name}_optimal_before_local_search"] = share(before, cell["optimum"])
    return figures | {
        f"{n}_worst": round(100 * max((costs[n] / cell["optimum"]).max() - 1, 0), 9) for n in costs.columns
    }
