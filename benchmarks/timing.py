"""What the benchmarks share."""

from collections.abc import Callable
from time import process_time
from typing import TypeVar

T = TypeVar("T")


def timed(work: Callable[..., T], *args: object, **kwargs: object) -> tuple[T, float]:
    """The answer, and the processor's time for it."""
    started = process_time()
    return work(*args, **kwargs), process_time() - started
