"""Verifies certificates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from . import _native
from ._options import FilePath, ProgressChoice
from ._progress import listening


class Refusal(NamedTuple):
    """A line that does not hold, from 1, and why."""

    line: int
    cause: str


@dataclass(frozen=True)
class Check:
    """How a file of certificates has fared. It is true only if no line is refused."""

    normal: int
    """The claims that hold, that a term has no normal form."""
    head: int
    """The claims that hold, that a term has no weak head normal form."""
    with_rules: int
    """How many of those are under rules that the file gives."""
    refused: tuple[Refusal, ...]

    @property
    def claims(self) -> int:
        """How many claims hold."""
        return self.normal + self.head

    def __bool__(self) -> bool:
        return not self.refused


def check(path: FilePath, *, coq: FilePath | None = None, progress: ProgressChoice = None) -> Check:
    """Verifies what the keyword `certificates` has written.

    With a folder for `coq`, it also writes a development there that proves the claims that hold.
    """
    with listening(progress, "B") as listener:
        checked = _native.check(path, coq, listener)
    refused = tuple(Refusal(*line) for line in checked["refused"])
    return Check(checked["normal"], checked["head"], checked["with_rules"], refused)
