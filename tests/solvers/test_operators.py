from collections import Counter

import numpy as np
import pytest

from cjrp.solvers import de
from cjrp.solvers.search.evolution import keep_elite
from cjrp.solvers.search.ranges import Ranges, published_ranges
from tests.problems import PAPER


def test_published_ranges_are_the_papers():
    ranges = published_ranges(PAPER.terms)
    assert ranges.low.tolist() == [1, 1, 1, 1, 2, 3]
    assert ranges.high.tolist() == [1, 2, 2, 3, 4, 7]


def test_the_papers_best_individual_decodes_to_its_plan():
    genes = np.array([0.003, 0.296, 0.303, 0.396, 0.159, 0.355])
    assert published_ranges(PAPER.terms).decode(genes).tolist() == [1, 1, 1, 2, 2, 4]


def test_decoding_is_capped():
    assert Ranges(np.full(3, 2.0), np.full(3, 5.0)).decode(np.array([0, 0.5, 1])).tolist() == [2, 4, 5]


@pytest.mark.parametrize("population", [4, 5])
def test_partners_are_distinct_others_drawn_evenly(population):
    rng = np.random.default_rng(0)
    draws = np.array([de.partners(population, rng) for _ in range(4800)])
    for member in range(population):
        counts = Counter(map(tuple, draws[:, :, member]))
        assert all(len({member, *triple}) == 4 for triple in counts)
        assert len(counts) == (population - 1) * (population - 2) * (population - 3)
        assert max(counts.values()) < 1.6 * min(counts.values())


def test_mutation_adds_a_scaled_difference_and_clips():
    genes = np.array([[0.5, 0.9, 0.1], [0.4, 0.8, 0.0], [0.2, 0.1, 0.9]])
    assert de.mutate(genes, np.array([[0], [1], [2]]), 0.5)[0] == pytest.approx([0.6, 1, 0])


@pytest.mark.parametrize(("rate", "expected"), [(0, 1), (0.3, 1 + 0.3 * 19), (1, 20)])
def test_crossover_takes_its_share_and_one_forced_gene(rate, expected):
    trials = np.full((2000, 20), 0.7)
    from_mutant = de.crossing(trials.shape, rate, np.random.default_rng(0))
    de.cross(np.full(trials.shape, 0.3), trials, from_mutant)
    assert (trials == np.where(from_mutant, 0.7, 0.3)).all()
    taken = from_mutant.sum(axis=1)
    assert taken.min() >= 1
    assert taken.mean() == pytest.approx(expected, rel=0.02)


def test_only_a_strictly_cheaper_trial_survives():
    genes, scores = de.select(np.zeros((3, 1)), np.full(3, 5.0), np.ones((3, 1)), np.array([4.0, 5.0, 6.0]))
    assert (genes.ravel().tolist(), scores.tolist()) == ([1, 0, 0], [4, 5, 5])


def test_the_elite_replaces_the_worst():
    genes, scores = np.zeros((3, 1)), np.array([4.0, 9.0, 5.0])
    keep_elite(genes, scores, np.ones(1), 3.0)
    assert (genes.ravel().tolist(), scores.tolist()) == ([0, 1, 0], [4, 3, 5])
