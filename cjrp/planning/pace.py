"""A time limit and a Stop button, shared among many small solves."""

from collections.abc import Callable, Iterator, Sequence
from time import perf_counter
from typing import TypeVar

from cjrp.model.problem import Problem
from cjrp.model.result import Result
from cjrp.solvers.run import quick_proof
from cjrp.solvers.settings import StopRule

T = TypeVar("T")
_EFFORT = 0.3


class Pace:
    """Gives each of a number of points an equal slot of the time, and skips those whose slot has passed.

    So a long list gets fewer points, evenly spread, and not just the first few.
    """

    def __init__(
        self,
        seconds: float = StopRule.time_limit,
        points: int = 1,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self._started, self._slot, self._points = perf_counter(), seconds / points, points
        self._cancelled = cancelled
        self._reached = 0
        self.skipped = 0

    @property
    def done(self) -> float:
        return min(self._reached / self._points, 1.0)

    def each(self, points: Sequence[T], slots: int = 1) -> Iterator[tuple[T, bool]]:
        """Each point, and whether there is time for it. Stop ends them."""
        for point in points:
            if self._cancelled():
                return
            self._reached += slots
            in_time = self._left(self._reached) > 0
            self.skipped += not in_time
            yield point, in_time

    def solve(self, problem: Problem) -> Result:
        """A solve may run into the next slots. However late it is, it ends with a plan."""
        seconds = max(self._left(min(self._reached + 2, self._points)), 1e-3)
        return quick_proof(problem, _EFFORT, cancelled=self._cancelled, time_limit=seconds)

    def _left(self, slots: int) -> float:
        return self._started + slots * self._slot - perf_counter()
