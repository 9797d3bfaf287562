"""Feeds `Table` with what libFuzzer makes of real pickles. CONTRIBUTING.md has the commands.

An input is columns between COLUMN marks. A column is its kind and its strings of cells, between PART marks.
"""

import pickle
import sys
import warnings
from pathlib import Path
from typing import Any

import atheris
import pyarrow as pa

import warpler
from warpler import _native

COLUMN, PART = b"\xfe\xfc", b"\xfe\xfd"
# A few bytes can stand for a term that no memory could hold as text.
LARGEST_PRINTED = 10_000


def stored(table: _native.Table) -> Any:
    return table.__reduce__()[1][0]


def write_seeds(corpus: Path) -> None:
    results: list[warpler.Table[Any]] = [
        warpler.run(["T a", "K (", r"\x. x y", "R@0 (P@1 a)"], rules="T x f = f x", cells={0: "K"}, echo=True),
        warpler.run("main n = Pack{1,1} (6 / n)", inputs=[0, 2]),
        warpler.census("SKQ01", 2),
        warpler.census("SKQ01", 2, distribution=True).distribution or warpler.run([]),
    ]
    for nth, result in enumerate(results):
        columns = [PART.join([kind.encode(), *cells]) for _, kind, cells in stored(result._table)]
        for part, data in enumerate([COLUMN.join(columns), *columns]):
            (corpus / f"seed-{nth}-{part}").write_bytes(data)


def open_and_use(data: bytes) -> None:
    parts = [column.split(PART) for column in data.split(COLUMN)]
    try:
        table = _native.Table([(f"c{nth}", kind.decode("latin-1"), cells) for nth, (kind, *cells) in enumerate(parts)])
    except warpler.InputError:
        return
    assert stored(pickle.loads(pickle.dumps(table))) == stored(table)
    names = tuple(name for name, _ in table.kinds())
    cells = [cell for row in range(len(table)) for cell in table.row(row, names)]
    if all(cell.size <= LARGEST_PRINTED for cell in cells if isinstance(cell, warpler.Term)):
        public: warpler.Table[Any] = warpler.Table(table)[::-1]
        pa.table(public).validate(full=True)
        assert all(len(public[name]) == len(table) for name in names)
        repr(public)


if __name__ == "__main__":
    warnings.simplefilter("ignore", warpler.Note)
    write_seeds(Path(sys.argv[1]))
    atheris.Setup(sys.argv, open_and_use)
    atheris.Fuzz()
