"""A time limit and a Stop button, shared among many small solves."""

from collections.abc import Callable, Iterator, Sequence
from time import perf_counter
from typing import TypeVar

from cjrp.model.problem import Problem
from cjrp.model.result import CLOSED_GAP, Result
from cjrp.solvers.run import quick_proof
from cjrp.solvers.settings import StopRule

T = TypeVar("T")
_EFFORT = 0.3
_HEAD_START = 0.2  # of the time, so that a few slow solves at the start cost no point
_CURVED_TOLERANCE = 1e-4  # with cost curves the last digits of a proof take most of the time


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
        self._started = perf_counter() + _HEAD_START * seconds
        self._slot, self._points = (1 - _HEAD_START) * seconds / points, points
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
        seconds = min(self._left(min(self._reached + 2, self._points)), 4 * self._slot)
        tolerance = _CURVED_TOLERANCE if problem.curved else CLOSED_GAP
        return quick_proof(problem, _EFFORT, tolerance, self._cancelled, max(seconds, 1e-3))

    def _left(self, slots: int) -> float:
        return self._started + slots * self._slot - perf_counter()
