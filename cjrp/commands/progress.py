"""What a command says on standard error: its notes and, once it has run a few seconds, its progress."""

import re
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

QUIET_SECONDS = 3.0
_TICK_SECONDS = 0.25
_WORKING = "Working"


@dataclass
class _Status:
    text: str = _WORKING
    share: float | None = None
    drawn: int = 0  # the length of the line that stands on the terminal


_status = _Status()
_lock = threading.RLock()


def progress(share: float, text: str) -> None:
    """The callback for any function that takes a `progress`. It only takes note, so it is cheap."""
    _status.text, _status.share = (text, share) if share < 1 else (_WORKING, None)


def doing(text: str | None) -> None:
    """The callback for work that words its own progress. None says that it is over."""
    _status.text, _status.share = text or _WORKING, None


@contextmanager
def step(text: str) -> Iterator[None]:
    """Names a piece of work of unknown length."""
    before = _status.text, _status.share
    _status.text, _status.share = text, None
    try:
        yield
    finally:
        _status.text, _status.share = before


def note(*lines: str) -> None:
    for line in lines:
        _say(printable(line) + "\n")


def printable(text: str) -> str:
    """Names from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


@contextmanager
def showing_progress() -> Iterator[None]:
    """A terminal gets one line that is redrawn and then wiped. A log gets lines, ever further apart."""
    done = threading.Event()
    watcher = threading.Thread(target=_watch, args=(done, time.monotonic()), daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
        progress(1, "")
        _say("")


def _watch(done: threading.Event, start: float) -> None:
    terminal = sys.stderr is not None and sys.stderr.isatty()
    pause = QUIET_SECONDS
    while not done.wait(pause):
        seconds, share = time.monotonic() - start, _status.share
        figures = f"{f': {share:.0%}' if share else ''} ({seconds:.0f} s)"
        text = " ".join(printable(_status.text).split())
        if terminal:
            line = text[: max(shutil.get_terminal_size().columns - len(figures) - 1, 0)] + figures
            _say(line, standing=len(line))
        else:
            _say(f"{text}{figures}\n")
        pause = _TICK_SECONDS if terminal else min(max(QUIET_SECONDS, seconds / 4), 60)


def _say(text: str, standing: int = 0) -> None:
    with _lock, suppress(OSError):  # a full log must not cost the answer
        wipe = f"\r{' ' * _status.drawn}\r" if _status.drawn else ""
        _status.drawn = standing
        if sys.stderr is not None:
            sys.stderr.write(wipe + text)
            sys.stderr.flush()
