"""What `census`, `sample`, `find` and `merge` return."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._display import counted
from ._native import Term
from ._stats import Stats
from ._table import Column, Integers, Table, Terms, Texts

if TYPE_CHECKING:
    from ._native import Findings


@dataclass(frozen=True)
class Tally:
    """One size of a census. The exact size needs `settle=True`."""

    size: int
    total: int
    halted: int
    diverges: int
    unknown: int
    max_steps: int
    max_steps_term: Term | None
    max_size: int
    max_size_term: Term | None
    max_exact_size: str | None
    max_exact_size_term: Term | None


@dataclass(frozen=True)
class Champion:
    """One of the busiest or the largest of its size."""

    size: int
    by: Literal["steps", "size", "exact_size"]
    place: int
    term: Term
    steps: int | None
    result_size: int | None
    exact_size: str | None


@dataclass(frozen=True)
class Output:
    """An output, with the chance that random bits are a program that writes it, and its shortest program."""

    output: str
    probability: float
    programs: int
    bits: int
    term: Term


@dataclass(frozen=True)
class Listed:
    """A term of a search, with the column that counts it. Only a run that halts gives steps and a size."""

    size: int
    term: Term | None
    terms: dict[str, Term]
    status: Literal["halted", "diverges", "unknown"]
    steps: int | None
    result_size: int | None
    exact_size: str | None


@dataclass(frozen=True)
class Match:
    """What meets the goals. If the unknowns have names, `terms` has each; if there are several, `term` is None."""

    size: int
    term: Term | None
    terms: dict[str, Term]
    steps: int


Candidate = TypeVar("Candidate", bound=Listed | Match)


class Candidates(Table[Candidate]):
    """Terms of a search. Each unknown that has a name also has a column, such as "?a"."""

    size = Column[Integers]()
    term = Column[Terms[Term]]()
    steps = Column[Integers]()

    def _row(self, row: int) -> Candidate:
        names = tuple(name for name in self.columns if name.startswith("?"))
        terms = {name[1:]: term for name, term in zip(names, self._table.row(row, names), strict=True)}
        return replace(super()._row(row), terms=terms)


class Listing(Candidates[Listed]):
    """Terms with their statuses. In the arrays, `steps` and `result_size` are 0 where no run has halted."""

    _row_type = Listed

    status = Column[Texts]()
    result_size = Column[Integers]()
    exact_size = Column[Texts]()

    def __init__(self, found: Findings, stats: Stats | None) -> None:
        assert found["listed"] is not None
        super().__init__(found["listed"])
        self.stats = stats


class Champions(Table[Champion]):
    """The `top` busiest and largest terms of each size."""

    _row_type = Champion

    size = Column[Integers]()
    by = Column[Texts]()
    place = Column[Integers]()
    term = Column[Terms[Term]]()
    steps = Column[Integers]()
    result_size = Column[Integers]()
    exact_size = Column[Texts]()


class Distribution(Table[Output]):
    """The outputs of the programs that halt, likeliest first."""

    _row_type = Output

    output = Column[Texts]()
    probability = Column[NDArray[np.float64]]()
    programs = Column[Integers]()
    bits = Column[Integers]()
    term = Column[Terms[Term]]()


class Census(Table[Tally]):
    """A row for each size. `listed` and `distribution` are None unless they were asked for."""

    _row_type = Tally
    _most_shown = 60

    size = Column[Integers]()
    total = Column[Integers]()
    halted = Column[Integers]()
    diverges = Column[Integers]()
    unknown = Column[Integers]()
    max_steps = Column[Integers]()
    max_steps_term = Column[Terms[Term | None]]()
    max_size = Column[Integers]()
    max_size_term = Column[Terms[Term | None]]()
    max_exact_size = Column[Texts]()
    max_exact_size_term = Column[Terms[Term | None]]()

    def __init__(self, found: Findings, stats: Stats | None) -> None:
        assert found["census"] is not None
        assert found["champions"] is not None
        super().__init__(found["census"])
        self.champions = Champions(found["champions"])
        self.listed = None if found["listed"] is None else Listing(found, stats)
        self.distribution = None if found["distribution"] is None else Distribution(found["distribution"])
        self.stats = stats

    def _caption(self) -> str:
        total, halted, diverges, unknown = (sum(self[name].tolist()) for name in self.columns[1:5])
        return f"{counted(total, 'term')}: {halted:,} halted, {diverges:,} diverge, {unknown:,} unknown"


class Matches(Candidates[Match]):
    """The shortest terms that meet the goals. It is empty if none of the sizes has one."""

    _row_type = Match

    def __init__(self, found: Findings, stats: Stats | None) -> None:
        assert found["matches"] is not None
        super().__init__(found["matches"])
        self.proved_shortest = found["proved_shortest"]
        """Whether no term at all is shorter and meets the goals."""
        self.undecided_shorter = found["undecided"]
        """How many candidates met a limit, of those shorter than the matches; with no match, of all."""
        self.ruled_out = found["ruled_out"]
        """No candidate up to this size meets the goals."""
        self.listed = None if found["listed"] is None else Listing(found, stats)
        self.stats = stats

    def _caption(self) -> str:
        parts = [counted(len(self), "match", "matches")]
        if self.proved_shortest:
            parts.append("proved shortest")
        if self.undecided_shorter:
            parts.append(counted(self.undecided_shorter, "shorter candidate" if len(self) else "candidate"))
            parts[-1] += " undecided"
        return ", ".join(parts)
