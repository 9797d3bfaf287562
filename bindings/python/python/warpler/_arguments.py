"""Brings what a caller passes into the few forms that the native part takes."""

from __future__ import annotations

import operator
import os
import re
from collections.abc import Iterable
from typing import Any, SupportsIndex, TypeAlias

import numpy as np

from ._native import Term
from ._table import Table, Terms
from .errors import InputError, OptionError

TermsLike: TypeAlias = "str | Term | os.PathLike[str] | Table[Any] | Iterable[str | Term | os.PathLike[str] | None]"
Sizes: TypeAlias = int | str | Iterable[int]

# Where terms are looked for if no column is named, as on the command line.
USUAL_COLUMNS = ("term", "result")
# A search has no more sizes, so a longer iterable need not be read.
MOST_SIZES = 256


def _column_of(frame: Any, column: object) -> Any:
    names = list(getattr(frame, "column_names", None) or frame.columns)
    if column is None:
        usual = [name for name in USUAL_COLUMNS if name in names]
        # A batch that echoes has its inputs as `term`, but it is passed on for its results.
        column = usual[-1 if isinstance(frame, Table) else 0] if usual else names[0] if len(names) == 1 else None
    elif isinstance(column, int) and column not in names and 1 <= column <= len(names):
        column = names[column - 1]
    if column not in names:
        raise InputError(f"`column` must name the column of terms, one of {', '.join(map(str, names))}")
    return frame[column]


def _as_list(items: Any) -> Any:
    """An array's items as Python's own objects, with None for a missing one. Anything else stays as it is."""
    if hasattr(items, "isna"):
        return items.to_numpy(dtype=object, na_value=None).tolist()
    for method in ("to_pylist", "to_list", "tolist"):
        if hasattr(items, method):
            return getattr(items, method)()
    return items


def terms(given: Any, name: str, column: object = None) -> object:
    if isinstance(given, str):
        if re.fullmatch(r".{0,1000}(\w\.\w+|/.+)", given) and os.path.isfile(given):  # noqa: PTH113
            raise InputError(f"`{name}` is a str, which is read as text; for the file, pass Path({given!r})")
        return given
    if hasattr(given, "columns"):
        given = _column_of(given, column)
    return given._table if isinstance(given, Terms) else _as_list(given)


def inputs(given: Any) -> object:
    return _as_list(given.to_numpy() if hasattr(given, "columns") and hasattr(given, "to_numpy") else given)


def sizes(given: Sizes) -> tuple[int, int]:
    """The first and the last."""
    if isinstance(given, str):
        ends = re.fullmatch(r"\s*(\d+)(?:\.\.=?(\d+))?\s*", given)
        numbers: Iterable[int] = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else ()
    elif isinstance(given, SupportsIndex) and np.ndim(given) == 0:
        numbers = [operator.index(given)]
    elif isinstance(given, Iterable):
        numbers = given
    else:
        raise TypeError(f"`sizes` must be an int or a range, not {type(given).__name__}")
    listed = [operator.index(size) for size, _ in zip(numbers, range(MOST_SIZES + 1), strict=False)]
    if not listed or not 1 <= listed[0] <= MOST_SIZES or listed != list(range(listed[0], listed[0] + len(listed))):
        expected = f"a size from 1 to {MOST_SIZES}, or consecutive ones such as range(1, 10) or '1..9'"
        raise OptionError(f"`sizes` must be {expected}, and is {given!r}")
    return listed[0], listed[-1]
