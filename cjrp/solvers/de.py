"""Differential evolution: rand/1 mutation, binomial crossover, one-to-one selection."""

import math
from collections.abc import Iterator

import numpy as np

from cjrp.model.result import Progress
from cjrp.model.terms import Flags, Floats, Ints, Terms
from cjrp.solvers.search.evolution import Scorer, evolve
from cjrp.solvers.search.ranges import blocks
from cjrp.solvers.settings import SolverSettings, StopRule


def search(terms: Terms, settings: SolverSettings, stop: StopRule) -> Iterator[Progress]:
    trials = np.empty(0)

    def next_generation(
        genes: Floats, scores: Floats, score: Scorer, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        nonlocal trials
        trials = trials if trials.size else np.empty_like(genes)
        chosen = partners(len(genes), rng)
        from_mutant = crossing(genes.shape, settings.crossover, rng)
        for rows in blocks(genes):
            mutate(genes, chosen[:, rows], settings.mutation, out=trials[rows])
            cross(genes[rows], trials[rows], from_mutant[rows])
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


def mutate(genes: Floats, chosen: Ints, factor: float, out: Floats | None = None) -> Floats:
    """V = X_r1 + F·(X_r2 − X_r3), clipped to [0, 1]."""
    mutants = genes.take(chosen[1], axis=0, out=out, mode="clip")  # the default mode copies twice
    mutants -= genes.take(chosen[2], axis=0)
    mutants *= factor
    mutants += genes.take(chosen[0], axis=0)
    return mutants.clip(0.0, 1.0, out=mutants)


def crossing(shape: tuple[int, ...], rate: float, rng: np.random.Generator) -> Flags:
    """Each gene comes from the mutant with probability CR, and one gene always does."""
    population, size = shape
    draws = rng.bit_generator.random_raw(-(-population * size // 2)).view(
        np.uint32
    )  # twice as fast as floats
    threshold = math.ceil(np.float32(rate) * 2**24) * 2**8  # as if they were single-precision numbers
    from_mutant = (draws[: population * size] < threshold).reshape(shape)
    from_mutant[np.arange(population), (rng.random(population) * size).astype(np.int64)] = True
    return from_mutant


def cross(genes: Floats, mutants: Floats, from_mutant: Flags) -> None:
    """Turn mutants into trials. This is `np.where` on the numbers' bits, which a random mask cannot slow."""
    own, bits = genes.view(np.int64), mutants.view(np.int64)
    bits ^= own
    bits *= from_mutant
    bits ^= own


def select(genes: Floats, scores: Floats, trials: Floats, trial_scores: Floats) -> tuple[Floats, Floats]:
    """A trial replaces its parent only when strictly cheaper. Works in place."""
    cheaper = trial_scores < scores
    for rows in blocks(genes):
        genes[rows][cheaper[rows]] = trials[rows][cheaper[rows]]
    np.copyto(scores, trial_scores, where=cheaper)
    return genes, scores
