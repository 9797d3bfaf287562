"""What `trace` and `explain` return."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import overload

from ._batch import Status
from ._display import Grid, brief, counted, shown_rows, with_gap
from ._native import Term

MOST_SHOWN = 60


@dataclass(frozen=True)
class Frame:
    """One moment of a reduction.

    `state` is a Term, or the text of a tape or of flat groups, or for Core a dict with the stack, the dump and
    the heap. It is None if it is too large to be worth showing.
    """

    step: int
    action: str
    state: Term | str | dict[str, str] | None

    def _state_text(self) -> str:
        if isinstance(self.state, Term):
            return brief(self.state)
        if isinstance(self.state, dict):
            return "; ".join(f"{label} {text}" for label, text in self.state.items())
        return "(too large)" if self.state is None else self.state


@dataclass(frozen=True, repr=False)
class Trace:
    """The frames of one reduction, and how it ended. Index it or loop over it for the frames."""

    frames: tuple[Frame, ...]
    status: Status
    steps: int
    size: int | None
    result: Term | None
    message: str | None
    output: str | None

    def __len__(self) -> int:
        return len(self.frames)

    def __iter__(self) -> Iterator[Frame]:
        return iter(self.frames)

    @overload
    def __getitem__(self, key: int) -> Frame: ...
    @overload
    def __getitem__(self, key: slice) -> tuple[Frame, ...]: ...
    def __getitem__(self, key: int | slice) -> Frame | tuple[Frame, ...]:
        return self.frames[key]

    def _grid(self) -> Grid:
        frames = [self.frames[row] for row in shown_rows(len(self), MOST_SHOWN)]
        columns = [[str(it.step) for it in frames], [it.action for it in frames], [it._state_text() for it in frames]]
        caption = f"{self.status}, {counted(self.steps, 'step')}" + (f": {self.message}" if self.message else "")
        cells = [with_gap(column, len(self)) for column in columns]
        return Grid(["step", "action", "state"], cells, [True, False, False], caption)

    def __repr__(self) -> str:
        return self._grid().as_text()

    def _repr_html_(self) -> str:
        return self._grid().as_html()


@dataclass(frozen=True)
class Explanation:
    """Whether terms meet one goal. `holds` is None if the fuel did not suffice to tell.

    If it holds, `left` and `right` are the sides and their reducts, one step apart, and end with the same term.
    Otherwise, or if the steps are too many, they have only the sides.
    """

    goal: str
    holds: bool | None
    left: list[Term]
    right: list[Term]
