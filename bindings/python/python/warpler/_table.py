"""Results as columns that stay in Rust, and the ways to NumPy, Arrow, pandas and Polars."""

from __future__ import annotations

import copy
import dataclasses
import operator
from collections.abc import Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._display import LARGEST_SHOWN, Grid, brief, counted, shown_rows, with_gap
from ._native import Term

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl
    import pyarrow as pa
    from typing_extensions import Self

Integers: TypeAlias = NDArray[np.int64]
Texts: TypeAlias = NDArray[np.object_]
Selection: TypeAlias = "slice | Sequence[int] | Sequence[bool] | NDArray[np.integer[Any]] | NDArray[np.bool_]"

TermType = TypeVar("TermType", bound=Term | None, covariant=True)
RowType = TypeVar("RowType")
ColumnType = TypeVar("ColumnType")


def _as_array(selection: Any) -> NDArray[Any]:
    """A truth value that is masked, or is missing in pandas or Polars, counts as False."""
    if str(getattr(selection, "dtype", "")).lower() in ("bool", "boolean"):
        for fill in ("filled", "fillna", "fill_null"):
            if hasattr(selection, fill):
                return np.asarray(getattr(selection, fill)(False), dtype=bool)
    return np.asarray(selection)


def _take(table: _native.Table, selection: Selection) -> _native.Table:
    count = len(table)
    rows = np.arange(*selection.indices(count)) if isinstance(selection, slice) else _as_array(selection)
    if rows.ndim != 1 or (rows.size > 0 and rows.dtype.kind not in "biu"):
        raise TypeError("rows are chosen by an int, a slice, or an array of ints or of truth values")
    if rows.dtype.kind == "b":
        if len(rows) != count:
            raise IndexError(f"the mask has {len(rows)} truth values, and there are {count} rows")
        rows = np.flatnonzero(rows)
    elif rows.size > 0 and rows.max() >= count:
        raise IndexError(f"there is no row {rows.max()} among {count}")
    return table.take(rows.astype(np.int64).tobytes())


def _position(key: object) -> int | None:
    """The row that `key` is, if it is one integer. Arrays have `__index__` too, and so has a lone truth value."""
    if type(key) is int:
        return key
    return int(key) if isinstance(key, int | np.integer) and not isinstance(key, bool) else None


def _cells(table: _native.Table, name: str) -> list[str]:
    """The texts of a column of a few rows."""
    cells = [table.row(row, (name,))[0] for row in range(len(table))]
    small = [row for row, cell in enumerate(cells) if isinstance(cell, Term) and cell.size <= LARGEST_SHOWN]
    printed = dict(zip(small, _take(table, small).texts(name), strict=True)) if small else {}
    return [
        printed.get(row) or ("" if cell is None else brief(cell) if isinstance(cell, Term) else str(cell))
        for row, cell in enumerate(cells)
    ]


class Terms(Sequence[TermType]):
    """A column of terms, with None where a row has none. A call takes it as it is, with nothing printed or parsed.

    Compared with one Term it gives a truth value for each row, and with a list one for the whole.
    """

    def __init__(self, table: _native.Table) -> None:
        self._table = table
        self._name = table.kinds()[0][0]

    def __reduce__(self) -> tuple[object, ...]:
        return Terms, (self._table,)

    def __len__(self) -> int:
        return len(self._table)

    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> TermType: ...
    @overload
    def __getitem__(self, key: Selection) -> Terms[TermType]: ...
    def __getitem__(self, key: Any) -> Any:
        row = _position(key)
        return Terms(_take(self._table, key)) if row is None else self._table.row(row, (self._name,))[0]

    def __eq__(self, other: object) -> Any:
        if isinstance(other, Term):
            return np.fromiter((term == other for term in self), bool, len(self))
        if isinstance(other, str):
            raise TypeError(f"no term equals a str; compare with Term({other!r})")
        if isinstance(other, Terms | list | tuple):
            return len(self) == len(other) and all(map(operator.eq, self, other))
        return NotImplemented

    def __ne__(self, other: object) -> Any:
        equal = self == other
        return ~equal if isinstance(equal, np.ndarray) else not equal

    __hash__ = None  # type: ignore[assignment]

    def drop_missing(self) -> Terms[Term]:
        """Those that are not None."""
        return Terms(_take(self._table, ~np.asarray(self._table.missing(self._name))))

    def texts(self, lang: str | None = None) -> list[str | None]:
        """Each as the command line prints it, or in the notation `lang`."""
        return self._table.texts(self._name, lang)

    def __repr__(self) -> str:
        cells = with_gap(_cells(_take(self._table, shown_rows(len(self), 10)), self._name), len(self))
        return Grid([self._name], [cells], [False], counted(len(self), "row")).as_text()


@cache
def _field_names(row_type: Any) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(row_type))


class Table(Generic[RowType]):
    """Rows and columns.

    `table[3]` is a row, and `table["steps"]` or `table.steps` a column. A slice, an array of indices or a mask
    gives a table of those rows.
    """

    summary = ""
    """For the result of a call, the lines that the command ends with."""

    _row_type: type[RowType]
    _most_shown: ClassVar[int] = 20
    # In these integers 0 is a value, so it cannot also stand for none.
    _masked: ClassVar[frozenset[str]] = frozenset()

    def __init__(self, table: _native.Table) -> None:
        self._table = table
        self._arrays: dict[str, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_arrays": {}}

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of its columns."""
        return tuple(name for name, _ in self._table.kinds())

    def __len__(self) -> int:
        return len(self._table)

    def __iter__(self) -> Iterator[RowType]:
        return map(self._row, range(len(self)))

    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> RowType: ...
    @overload
    def __getitem__(self, key: str) -> Any: ...
    @overload
    def __getitem__(self, key: Selection) -> Self: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            if key not in self._arrays:
                self._arrays[key] = self._column(key)
            return self._arrays[key]
        row = _position(key)
        if row is not None:
            return self._row(row)
        part = copy.copy(self)
        part._table = _take(self._table, key)
        return part

    def _row(self, row: int) -> RowType:
        return self._row_type(*self._table.row(row, _field_names(self._row_type)))  # type: ignore[arg-type]

    def _column(self, name: str) -> Any:
        table = self._table
        kind = dict(table.kinds()).get(name)
        if kind is None:
            raise KeyError(f"there is no column {name!r}, only {', '.join(self.columns)}")
        if kind == "terms":
            return Terms(table.select(name))
        if kind == "texts":
            array = np.array(table.texts(name), dtype=object)
        elif kind == "labels":
            array = np.array(table.labels(name), dtype=object)[np.asarray(table.buffer(name))]
        else:
            array = np.asarray(table.buffer(name))
        array.flags.writeable = False
        return np.ma.MaskedArray(array, np.asarray(table.missing(name))) if name in self._masked else array

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Arrow's C stream interface. Numbers are shared, and terms are printed."""
        return self._table.arrow_stream()

    def to_arrow(self) -> pa.Table:
        """A `pyarrow.Table`."""
        import pyarrow as pa

        return pa.table(self)

    def to_polars(self) -> pl.DataFrame:
        """A `polars.DataFrame`."""
        import polars as pl

        return pl.DataFrame(self)

    def to_pandas(self) -> pd.DataFrame:
        """A `pandas.DataFrame`. Integers with gaps are `Int64`, since a float would round them."""
        import pandas as pd

        table = self._table

        def column(name: str, kind: str) -> Any:
            if kind in ("terms", "texts"):
                return pd.array(table.texts(name), dtype="string")
            numbers = np.array(table.buffer(name))
            if kind == "labels":
                return pd.Categorical.from_codes(numbers, pd.Index(table.labels(name)))
            if kind == "integers" and (missing := np.array(table.missing(name))).any():
                return pd.arrays.IntegerArray(numbers, missing)
            return numbers

        return pd.DataFrame({name: column(name, kind) for name, kind in table.kinds()}, copy=False)

    def _caption(self) -> str:
        return counted(len(self), "row")

    def _grid(self) -> Grid:
        shown = _take(self._table, shown_rows(len(self), self._most_shown))

        def has_cells(name: str) -> bool:
            return len(self) == 0 or any(shown.row(row, (name,))[0] is not None for row in range(len(shown)))

        columns = [(name, kind, _cells(shown, name)) for name, kind in shown.kinds() if has_cells(name)]
        return Grid(
            names=[name for name, _, _ in columns],
            columns=[with_gap(cells, len(self)) for _, _, cells in columns],
            numeric=[kind in ("integers", "reals") for _, kind, _ in columns],
            caption=self._caption(),
        )

    def __repr__(self) -> str:
        return self._grid().as_text()

    def _repr_html_(self) -> str:
        return self._grid().as_html()


class Column(Generic[ColumnType]):
    """A column as an attribute of its table."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, table: None, owner: type) -> Self: ...
    @overload
    def __get__(self, table: Table[Any], owner: type) -> ColumnType: ...
    def __get__(self, table: Table[Any] | None, owner: type) -> Any:
        if table is None:
            return self
        try:
            return table[self._name]
        except KeyError as missing:
            raise AttributeError(*missing.args) from None
