"""What `run` and `apply` return."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._display import counted
from ._native import Term
from ._stats import Stats
from ._table import Column, Integers, Table, Terms, Texts

MaskedIntegers: TypeAlias = "np.ma.MaskedArray[Any, np.dtype[np.int64]]"
Status: TypeAlias = Literal[
    "halted", "out-of-fuel", "out-of-memory", "too-large", "diverges", "needs-input", "error", "invalid"
]


@dataclass(frozen=True, repr=False)
class Row:
    """One instance. A field that does not apply is None."""

    index: int
    status: Status
    steps: int
    size: int | None
    result: Term | None
    message: str | None
    function: int | None
    argument: int | None
    input: int | None
    value: int | None
    term: str | None
    exact_size: str | None
    line: int | None
    file: str | None
    output: str | None
    output_hex: str | None
    cells: str | None
    exit_code: int | None

    def __repr__(self) -> str:
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        return f"Row({', '.join(f'{name}={value!r}' for name, value in values if value is not None)})"


class Batch(Table[Row]):
    """A row for each instance, in the order of the input.

    Every batch has the columns `index`, `status`, `steps`, `size`, `result` and `message`. `columns` names the others.
    """

    _row_type = Row
    _masked = frozenset({"value", "exit_code"})

    index = Column[Integers]()
    status = Column[Texts]()
    steps = Column[Integers]()
    size = Column[Integers]()
    """That of the result, or 0 if there is none."""
    result = Column[Terms[Term | None]]()
    message = Column[Texts]()
    function = Column[Integers]()
    argument = Column[Integers]()
    input = Column[Integers]()
    value = Column[MaskedIntegers]()
    """For Core: the results that are integers. The others are masked."""
    term = Column[Texts]()
    exact_size = Column[Texts]()
    line = Column[Integers]()
    file = Column[Texts]()
    output = Column[Texts]()
    output_hex = Column[Texts]()
    cells = Column[Texts]()
    exit_code = Column[MaskedIntegers]()

    def __init__(self, table: _native.Table, stats: Stats) -> None:
        super().__init__(table)
        self.stats = stats

    @property
    def halted(self) -> NDArray[np.bool_]:
        """For each row, whether its status is "halted"."""
        code = self._table.labels("status").index("halted")
        return np.asarray(np.asarray(self._table.buffer("status")) == code)

    def counts(self) -> dict[str, int]:
        """How many rows have each status, of those that any has."""
        counts = np.bincount(np.asarray(self._table.buffer("status"))).tolist()
        return {status: count for status, count in zip(self._table.labels("status"), counts, strict=False) if count}

    def _caption(self) -> str:
        counts = ", ".join(f"{count:,} {status}" for status, count in self.counts().items())
        return counted(len(self), "row") + (f": {counts}" if counts else "")
