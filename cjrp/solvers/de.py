"""Differential evolution: rand/1 mutation, binomial crossover, one-to-one selection."""

from collections.abc import Iterator

import numpy as np

from cjrp.model.result import Progress
from cjrp.model.terms import Floats, Ints, Terms
from cjrp.solvers.search.evolution import Scorer, evolve
from cjrp.solvers.settings import SolverSettings, StopRule


def search(terms: Terms, settings: SolverSettings, stop: StopRule) -> Iterator[Progress]:
    def next_generation(
        genes: Floats, scores: Floats, score: Scorer, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        mutants = mutate(genes, partners(len(genes), rng), settings.mutation)
        trials = cross(genes, mutants, settings.crossover, rng)
        return select(genes, scores, trials, score(trials))

    return evolve(terms, settings, stop, next_generation)


def partners(population: int, rng: np.random.Generator) -> Ints:
    """Three rows of indices: for each member, three distinct others, drawn uniformly."""
    # Draw distances from the member, each from one choice fewer, and skip those already taken.
    spans = np.array([[population - 1], [population - 2], [population - 3]])
    distances = (rng.random((3, population)) * spans).astype(np.int64)
    first, second, third = distances
    third += third >= second
    second += second >= first
    third += third >= first
    return (distances + np.arange(1, population + 1)) % population


def mutate(genes: Floats, chosen: Ints, factor: float) -> Floats:
    """V = X_r1 + F·(X_r2 − X_r3), clipped to [0, 1]."""
    mutants = genes.take(chosen[1], axis=0)
    mutants -= genes.take(chosen[2], axis=0)
    mutants *= factor
    mutants += genes.take(chosen[0], axis=0)
    return mutants.clip(0.0, 1.0, out=mutants)


def cross(genes: Floats, mutants: Floats, rate: float, rng: np.random.Generator) -> Floats:
    """Each gene comes from the mutant with probability CR, and one gene always does."""
    population, size = genes.shape
    from_mutant = rng.random(genes.shape, dtype=np.float32) < rate
    from_mutant[np.arange(population), (rng.random(population) * size).astype(np.int64)] = True
    return np.where(from_mutant, mutants, genes)


def select(genes: Floats, scores: Floats, trials: Floats, trial_scores: Floats) -> tuple[Floats, Floats]:
    """A trial replaces its parent only when strictly cheaper. Works in place."""
    cheaper = trial_scores < scores
    genes[cheaper], scores[cheaper] = trials[cheaper], trial_scores[cheaper]
    return genes, scores
