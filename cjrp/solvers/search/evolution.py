"""What DE and GA share: genes, elitism, the stop rule and the final local search."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from cjrp.model.cost import INFEASIBLE, Plan
from cjrp.model.errors import InputError
from cjrp.model.result import Progress, StopReason
from cjrp.model.terms import Floats, Terms
from cjrp.solvers.search.local_search import improve
from cjrp.solvers.search.ranges import priced_ranges, published_ranges
from cjrp.solvers.settings import SolverSettings, StopRule

Scorer = Callable[[Floats], Floats]
Generation = Callable[[Floats, Floats, Scorer, np.random.Generator], tuple[Floats, Floats]]
"""From genes and their scores to the next generation's."""

MAX_GENES = 30_000_000
_EVOLUTION_SHARE = 0.8  # of the time limit; the rest is kept for the local search


def evolve(
    terms: Terms, settings: SolverSettings, stop: StopRule, next_generation: Generation
) -> Iterator[Progress]:
    if settings.population * terms.size > MAX_GENES:
        raise InputError(
            f"A population of {settings.population:,} is too large for {terms.size:,} items. "
            f"Use at most {MAX_GENES // terms.size:,}."
        )
    started = perf_counter()
    deadline = started + stop.time_limit * (1 if settings.published else _EVOLUTION_SHARE)
    ranges = published_ranges(terms) if settings.published else priced_ranges(terms)
    best = Plan(np.ones(terms.size), np.ones(terms.supplier_count), np.inf)
    generation = improved_at = 0
    multiples = np.empty((settings.population, terms.size))

    def score(genes: Floats) -> Floats:
        nonlocal best, improved_at
        scores, cycles = ranges.plans(terms, genes, multiples)
        row = scores.argmin()
        if scores[row] < best.score * (1 - 1e-14):
            best, improved_at = Plan(multiples[row].copy(), cycles[row], float(scores[row])), generation
        return scores

    rng = np.random.default_rng(settings.seed)
    genes = rng.random((settings.population, ranges.size))
    scores = score(genes)
    while True:
        progress = Progress(generation, (generation + 1) * settings.population, best, _mean_cost(scores))
        yield progress
        if reason := _stop_reason(stop, generation, improved_at, deadline):
            break
        generation += 1
        leader = scores.argmin()
        elite, elite_score = genes[leader].copy(), scores[leader]
        genes, scores = next_generation(genes, scores, score, rng)
        keep_elite(genes, scores, elite, elite_score)

    if not settings.published:
        for plan, spent in improve(terms, best):
            progress = Progress(generation, progress.evaluations + spent, plan, local_search=True)
            yield progress
            if perf_counter() > started + stop.time_limit:
                reason = StopReason.TIME
                break
    yield replace(progress, stop_reason=reason)


def keep_elite(genes: Floats, scores: Floats, elite: Floats, elite_score: float) -> None:
    """The last generation's best replaces the new generation's worst."""
    worst = scores.argmax()
    genes[worst], scores[worst] = elite, elite_score


def _mean_cost(scores: Floats) -> float:
    costs = scores[scores < INFEASIBLE]
    return float(costs.sum()) / len(costs) if len(costs) else np.nan


def _stop_reason(stop: StopRule, generation: int, improved_at: int, deadline: float) -> StopReason | None:
    if generation - improved_at >= stop.stall_generations:
        return StopReason.STALLED
    if generation >= stop.max_generations:
        return StopReason.GENERATIONS
    return StopReason.TIME if perf_counter() > deadline else None
