"""How a solver searches, and when it stops."""

from dataclasses import dataclass

from cjrp.model.errors import number_between, positive_number, whole_number
from cjrp.model.result import CLOSED_GAP


@dataclass(frozen=True)
class SolverSettings:
    """Each solver reads the settings that concern it.

    Attributes:
        population: members in DE and GA.
        mutation: DE's F.
        crossover: DE's CR.
        seed: the same seed gives the same plan, unless the time limit cuts the run short.
        published: DE and GA with the paper's ranges and elitism, and no local search.
        tolerance: the relative gap at which `exact` stops.
    """

    population: int = 100
    mutation: float = 0.5
    crossover: float = 0.5
    seed: int = 0
    published: bool = False
    tolerance: float = CLOSED_GAP

    def __post_init__(self) -> None:
        self.__dict__.update(
            population=whole_number("The population", self.population, 4, 10_000),
            mutation=number_between("The mutation factor (F)", self.mutation, 0, 2),
            crossover=number_between("The crossover rate (CR)", self.crossover, 0, 1),
            seed=whole_number("The seed", self.seed, 0, 2**53),
            tolerance=number_between("The tolerance", self.tolerance, 0, 1),
        )


@dataclass(frozen=True)
class StopRule:
    """Stop at the first of: generations without a cheaper plan, generations in all, seconds."""

    stall_generations: int = 50
    max_generations: int = 1_500
    time_limit: float = 30.0

    def __post_init__(self) -> None:
        self.__dict__.update(
            stall_generations=whole_number("The stall limit", self.stall_generations, 1, 1_000_000),
            max_generations=whole_number("The generation limit", self.max_generations, 1, 1_000_000),
            time_limit=positive_number("The time limit", self.time_limit),
        )
