"""A genetic algorithm on DE's genes: tournaments, one-point crossover, random reset.

The paper takes its GA from Moon and Cha (2006) without describing it, so this is a reconstruction.
`benchmarks/ga_tuning.py` shows how the three constants compare with their neighbours.
"""

from collections.abc import Iterator

import numpy as np

from cjrp.model.result import Progress
from cjrp.model.terms import Floats, Terms
from cjrp.solvers.search.evolution import Scorer, evolve
from cjrp.solvers.settings import SolverSettings, StopRule

TOURNAMENT = 8
CROSSOVER_RATE = 0.9
RESETS_PER_CHILD = 2.0


def search(
    terms: Terms,
    settings: SolverSettings,
    stop: StopRule,
    tournament: int = TOURNAMENT,
    crossover_rate: float = CROSSOVER_RATE,
    resets: float = RESETS_PER_CHILD,
) -> Iterator[Progress]:
    def next_generation(
        genes: Floats, scores: Floats, score: Scorer, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        population, size = genes.shape
        entrants = rng.integers(population, size=(2, population, tournament))
        mother, father = np.take_along_axis(entrants, scores[entrants].argmin(axis=2)[..., None], 2)[..., 0]
        cut = np.where(
            rng.random(population) < crossover_rate, rng.integers(1, max(size, 2), population), size
        )
        children = np.where(np.arange(size) < cut[:, None], genes[mother], genes[father])
        count = rng.binomial(children.size, min(resets / size, 0.5))
        children.ravel()[rng.integers(children.size, size=count)] = rng.random(count)
        return children, score(children)

    return evolve(terms, settings, stop, next_generation)
