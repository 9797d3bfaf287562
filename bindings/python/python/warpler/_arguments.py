"""Brings what a caller passes into the few forms that the native part takes."""

from __future__ import annotations

import itertools
import operator
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, SupportsIndex, TypeAlias

from ._native import Term
from ._notes import note
from ._table import Table, Terms
from .errors import InputError, OptionError


class HasColumns(Protocol):
    """A table of warpler's, or of pandas, Polars or Arrow."""

    @property
    def columns(self) -> Any: ...


TermsLike: TypeAlias = "str | Term | os.PathLike[str] | HasColumns | Iterable[str | Term | os.PathLike[str] | None]"
Sizes: TypeAlias = SupportsIndex | str | Iterable[SupportsIndex]

# Where terms are looked for if no column is named, as on the command line.
USUAL_COLUMNS = ("term", "result")
# A search has no more sizes, so a longer iterable need not be read.
MOST_SIZES = 256
# An array is turned into Python's objects a part at a time, which saves memory and lets Ctrl-C through.
PART_ITEMS = 1 << 16


def _column_names(given: Any) -> list[Any] | None:
    """None unless it is a table, or a dict of columns."""
    if isinstance(given, Mapping):
        is_table = given and all(isinstance(it, Iterable) and not isinstance(it, str) for it in given.values())
        return list(given) if is_table else None
    names = getattr(given, "column_names", getattr(given, "columns", None))
    return None if names is None else list(names)


def _column_of(table: Any, names: list[Any], column: object) -> Any:
    if column is None:
        usual = [name for name in USUAL_COLUMNS if name in names]
        # A batch that echoes has its inputs as `term`, but it is passed on for its results.
        column = usual[-1 if isinstance(table, Table) else 0] if usual else names[0] if len(names) == 1 else None
    elif isinstance(column, int) and column not in names and 1 <= column <= len(names):
        column = names[column - 1]
    if column not in names:
        raise InputError(f"`column` must name the column to read, one of {', '.join(map(str, names))}")
    return table[column]


def _items(given: Any) -> Any:
    """An array's items as Python's own objects, with None for a missing one. Anything else stays as it is."""
    method = next((name for name in ("to_pylist", "to_list", "tolist") if hasattr(given, name)), None)
    if method is None or getattr(given, "ndim", 1) == 0:
        return given

    def part(first: int) -> Any:
        if hasattr(given, "isna"):
            items = getattr(given, "array", given)[first : first + PART_ITEMS]
            pairs = zip(items.to_numpy(dtype=object), items.isna(), strict=True)
            return [None if is_missing else item for item, is_missing in pairs]
        return getattr(given[first : first + PART_ITEMS], method)()

    return itertools.chain.from_iterable(map(part, range(0, len(given), PART_ITEMS)))


def terms(given: Any, name: str, keywords: Mapping[str, object]) -> object:
    if isinstance(given, str):
        if re.fullmatch(r".{0,1000}(\w\.\w+|/.+)", given) and os.path.isfile(given):  # noqa: PTH113
            raise InputError(f"`{name}` is a str, which is read as text; for the file, pass Path({given!r})")
        return given
    if (names := _column_names(given)) is not None:
        if keywords.get("echo") and len(names) > 1:
            note(f"`echo` leaves out the other columns of `{name}`; the rows are in its order, so they line up with it")
        given = _column_of(given, names, keywords.get("column"))
    elif isinstance(given, Mapping) and given:
        raise TypeError(f"`{name}` is a dict; pass its keys() or its values()")
    return given._table if isinstance(given, Terms) else _items(given)


def inputs(given: Any, column: object) -> object:
    """Each row of a table is the arguments of one run, unless one column is named."""
    names = _column_names(given)
    if names is None:
        return _items(given)
    if column is not None or len(names) == 1:
        return _items(_column_of(given, names, column))
    return (None if None in row else row for row in zip(*(_items(given[name]) for name in names), strict=True))


def sizes(given: Sizes) -> tuple[int, int]:
    """The first and the last."""
    if isinstance(given, str):
        ends = re.fullmatch(r"\s*(\d+)(?:\.\.=?(\d+))?\s*", given)
        numbers: Iterable[SupportsIndex] = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else ()
    elif isinstance(given, SupportsIndex) and getattr(given, "ndim", 0) == 0:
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
