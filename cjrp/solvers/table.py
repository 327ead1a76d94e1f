"""The one table of solvers. A new solver is one file and one entry here."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from cjrp.model.errors import InputError
from cjrp.model.result import Progress
from cjrp.model.terms import Terms
from cjrp.solvers import crand, de, exact, ga
from cjrp.solvers.settings import SolverSettings, StopRule


@dataclass(frozen=True)
class Solver:
    label: str
    title: str
    about: str
    colour: str  # from Okabe and Ito's colour-blind-safe palette, legible on light and dark
    search: Callable[[Terms, SolverSettings, StopRule], Iterator[Progress]]
    random: bool = False


SOLVERS = {
    "de": Solver(
        "DE",
        "Differential evolution",
        "Keeps many plans, makes new ones from the differences between them, and keeps whichever is cheaper.",
        "#2B8CCC",
        de.search,
        random=True,
    ),
    "ga": Solver(
        "GA",
        "Genetic algorithm",
        "Keeps many plans, splices the cheaper ones together, and changes a few items at random.",
        "#E69F00",
        ga.search,
        random=True,
    ),
    "crand": Solver(
        "C-RAND",
        "Rule of thumb",
        "Starts from ten cycles, and fits the multiples to the cycle and the cycle to the multiples in turn.",
        "#CC79A7",
        crand.search,
    ),
    "exact": Solver(
        "Exact",
        "Search with proof",
        "Rules out whole families of plans at a time, until it can prove that none is cheaper.",
        "#009E73",
        exact.search,
    ),
}


def find_solver(name: str) -> Solver:
    if name not in SOLVERS:
        raise InputError(f"There is no solver {name!r}. Choose one of {', '.join(SOLVERS)}.")
    return SOLVERS[name]
