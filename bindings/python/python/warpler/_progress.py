"""Shows how far a long call has come."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, NoReturn, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from tqdm import tqdm

# A call that ends sooner shows nothing.
QUIET_SECONDS = 1.0


@dataclass(frozen=True)
class Progress:
    """What a `progress` function is given, about twenty times a second and once at the end."""

    done: int
    """The rows that are ready, the terms that a search has counted, or the bytes that a check has read."""
    total: int | None
    share_read: float | None
    """For a file, whose rows are not known in advance: how much of it has been read, from 0 to 1."""
    longest_run: int | None
    """The steps so far of the longest run that is under way on the CPU."""


Listener: TypeAlias = Callable[[int, int | None, float | None, int | None], object]


class Bar:
    """A bar on stderr, which appears after a delay and is cleared at the end."""

    def __init__(self, unit: str, delay: float) -> None:
        self._unit = unit
        self._due = time.monotonic() + delay
        self._bar: tqdm[NoReturn] | None = None

    def show(self, progress: Progress) -> None:
        if time.monotonic() < self._due:
            return
        if self._bar is None:
            from tqdm import tqdm

            # Work arrives in lumps, so only the mean rate says anything.
            self._bar = tqdm(
                total=progress.total,
                initial=progress.done,
                unit=self._unit,
                unit_scale=True,
                miniters=0,
                smoothing=0,
                leave=False,
            )
        details = []
        if progress.total is None and progress.share_read is not None:
            details.append(f"{progress.share_read:.0%} read")
        if progress.longest_run is not None:
            details.append(f"longest run {progress.longest_run:,} steps")
        self._bar.total = progress.total
        self._bar.set_postfix_str(", ".join(details), refresh=False)
        self._bar.update(progress.done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def is_watched() -> bool:
    """Whether somebody sees stderr as it is written: on a terminal, or in a notebook."""
    return sys.stderr is not None and ("ipykernel" in sys.modules or sys.stderr.isatty())


@contextmanager
def listening(choice: object, unit: str) -> Iterator[Listener | None]:
    """What a job is to tell its progress to, for this value of the keyword `progress`."""
    if callable(choice):
        yield lambda *fields: choice(Progress(*fields))
    elif choice is not None and not isinstance(choice, bool | np.bool_):
        raise TypeError(f"`progress` must be True, False or a function, not {type(choice).__name__}")
    elif is_watched() if choice is None else choice:
        bar = Bar(unit, delay=0 if choice else QUIET_SECONDS)
        try:
            yield lambda *fields: bar.show(Progress(*fields))
        finally:
            bar.close()
    else:
        yield None
