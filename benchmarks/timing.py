"""What the benchmarks share."""

from collections.abc import Callable
from time import perf_counter
from typing import TypeVar

T = TypeVar("T")


def timed(work: Callable[..., T], *args: object, **kwargs: object) -> tuple[T, float]:
    started = perf_counter()
    return work(*args, **kwargs), perf_counter() - started
