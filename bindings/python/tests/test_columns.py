import gc
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import warpler
from warpler import Term


@pytest.fixture
def batch():
    return warpler.run(["S K K x", "W W W", "(", r"(\x. x) \y. y"], fuel=10)


def test_numpy_and_arrow_share_the_numbers(batch):
    steps, address = batch.steps, batch.to_arrow()["steps"].chunk(0).buffers()[1].address
    assert (steps.ctypes.data, steps.dtype, steps.flags.owndata) == (address, np.int64, False)
    with pytest.raises(ValueError, match="read-only"):
        steps[0] = 1
    with pytest.raises(ValueError, match="WRITEABLE"):
        steps.flags.writeable = True


def test_a_column_outlives_its_batch():
    columns = [warpler.run(["I " * nth + "x"] * 1000).steps for nth in range(20)]
    tables = [warpler.run(["I " * nth + "x"] * 1000).to_arrow() for nth in range(20)]
    gc.collect()
    assert [set(column.tolist()) for column in columns] == [{nth} for nth in range(20)]
    assert [set(table["steps"].to_pylist()) for table in tables] == [{nth} for nth in range(20)]


def test_pandas_and_polars_take_the_stream(batch):
    expected = {"status": ["halted", "out-of-fuel", "invalid", "halted"], "size": [1, None, None, 4]}
    expected["result"] = ["x", None, None, r"\a. a"]
    frames = (
        [batch.to_pandas(), pd.DataFrame.from_arrow(batch)]
        if hasattr(pd.DataFrame, "from_arrow")
        else [batch.to_pandas()]
    )
    for table in [
        pa.table(batch),
        pl.DataFrame(batch).to_arrow(),
        batch.to_polars().to_arrow(),
        *map(pa.table, frames),
    ]:
        assert table.select(list(expected)).to_pydict() == expected
        assert table.column_names == list(batch.columns)
    assert batch.size.tolist() == [1, 0, 0, 4]
    assert batch[:0].to_arrow().schema == batch.to_arrow().schema


def test_a_long_batch_streams_in_parts_and_rounds_nothing():
    batch = warpler.run("main n = 9007199254740993 + n / n * 2 * n", inputs=range(-1, 70_000))
    expected = [None if n == 0 else 9007199254740993 + 2 * n for n in range(-1, 70_000)]
    table = batch.to_arrow()
    table.validate(full=True)
    assert table["value"].to_pylist() == batch.value.tolist() == batch.to_polars()["value"].to_list() == expected
    assert table["result"].to_pylist() == batch.result.texts() == [value and str(value) for value in expected]
    assert batch.to_pandas()["value"].dropna().tolist() == [value for value in expected if value]


def test_rows_are_chosen_as_in_numpy(batch):
    for key in [slice(None, None, -2), [3, 0, -1], np.array([1], np.uint8), batch.halted, [True, False] * 2, []]:
        assert batch[key].index.tolist() == batch.index[key].tolist()
        assert batch.result[key] == [row.result for row in batch[key]]
    assert (batch[np.int64(-1)].index, batch["steps"] is batch.steps) == (3, True)
    for key in [4, -5, [4], [-5], [True], 2**70, np.array([2**64 - 1], np.uint64)]:
        with pytest.raises(IndexError):
            batch[key]
    for key in [1.0, [0.5], None, [[0]], True, np.True_]:
        with pytest.raises(TypeError):
            batch[key]
    with pytest.raises(AttributeError, match="no column 'function'"):
        _ = batch.function


def test_a_comparison_selects_no_row_that_lacks_the_value():
    batch = warpler.run("main a = 6 / a", inputs=[3, 0, 2, 0])
    for mask in [batch.value < 3, batch.value != 3, batch.to_pandas()["value"] < 3, batch.to_polars()["value"] < 3]:
        assert batch[mask].index.tolist() == [0]


def test_terms_compare_row_by_row(batch):
    assert batch[batch.result == Term(r"\y. y")].index.tolist() == [3]
    assert batch[batch.result != Term("x")].index.tolist() == [1, 2, 3]
    with pytest.raises(TypeError, match="Term"):
        _ = batch.result == "x"


def test_a_notation_that_cannot_write_a_result_loses_none():
    with pytest.warns(warpler.Note, match="another notation"):
        assert warpler.run([r"\x. x", r"\x. y"], print="blc").result.texts() == ["0010", r"\a. y"]


def made():
    rules = "T x f = f x"
    return [
        warpler.run(["T a", "(", "W W W"], rules=rules, fuel=5, print="lambda", backend="cpu"),
        warpler.census("SKQ01", range(1, 4), distribution=True, top=2, backend="cpu").distribution,
        warpler.census("SK", range(1, 4), list="halted", backend="cpu"),
        warpler.find("SK", ["?a x y = x", "?b x y = y"], backend="cpu"),
    ]


def same_tables(first, second):
    assert [(type(it), list(it), it.to_arrow()) for it in first] == [
        (type(it), list(it), it.to_arrow()) for it in second
    ]


def test_tables_pickle():
    same_tables(pickle.loads(pickle.dumps(made())), made())
    assert pickle.loads(pickle.dumps(made()[0].result))[0] == Term("T a", rules="T x f = f x")


def test_a_long_cell_and_a_damaged_one():
    batch = warpler.run([Term.numeral(count) for count in range(100, 140)], echo=True)
    assert list(pickle.loads(pickle.dumps(batch))) == list(batch)
    with pytest.raises(warpler.InputError, match="damaged"):
        pickle.loads(pickle.dumps(batch).replace(b"\x07lambda", b"\x07lambdo"))


def test_the_first_pickles_stay_readable():
    term, *tables = pickle.loads((Path(__file__).parent / "version-1.pickle").read_bytes())
    assert (term, tables[0].stats.instances, tables[2].listed[0].term) == (Term(r"\x. f x"), 3, Term("S"))
    same_tables(tables, made())
