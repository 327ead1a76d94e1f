"""Work in a background thread, so that the page stays alive and Stop is heard."""

import logging
import threading
from collections.abc import Callable
from time import perf_counter
from typing import Generic, Protocol, TypeVar

from cjrp.model.errors import InputError, NoPlanFoundError

PAGE_FIRST = threading.Lock()
"""Held while a live page redraws. Jobs pause for it, or a few of them would starve every page."""


class Task(Protocol):
    def work(self, cancelled: Callable[[], bool]) -> None:
        """Fill in the task's own fields, asking `cancelled` now and then. Never touch Streamlit."""


T = TypeVar("T", bound=Task)


class Job(Generic[T]):
    def __init__(self, task: T) -> None:
        self.task = task
        self.error: str | None = None
        self._started = perf_counter()
        self._cancel, self._done = threading.Event(), threading.Event()
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self) -> None:
        try:
            self.task.work(self._give_way)
        except (InputError, NoPlanFoundError) as error:
            self.error = str(error)
        except Exception as error:  # a thread's traceback would otherwise leave the page silent
            logging.getLogger(__name__).exception("A background job failed")
            self.error = (
                f"This failed unexpectedly ({type(error).__name__}). The server's console has the details."
            )
        finally:
            self._done.set()

    def _give_way(self) -> bool:
        with PAGE_FIRST:
            return self._cancel.is_set()

    @property
    def running(self) -> bool:
        return not self._done.is_set()

    @property
    def seconds(self) -> float:
        return perf_counter() - self._started

    def wait(self, seconds: float | None = 0.15) -> None:
        """Give short work the chance to end before the page is drawn."""
        self._done.wait(seconds)

    def cancel(self) -> None:
        self._cancel.set()
        self.wait(0.5)
