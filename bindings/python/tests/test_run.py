import gzip
from types import MappingProxyType

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import warpler
from conftest import PROGRAMS, drawn
from warpler import Term

FIELDS = ["index", "status", "steps", "size", "result"]


def same_rows(batch, lines, *more):
    fields = [*FIELDS, *more]
    assert batch.to_arrow().select(fields).to_pylist() == [{name: line.get(name) for name in fields} for line in lines]


@pytest.mark.parametrize(("basis", "size"), [("BCKW", 15), ("lambda", 60)])
def test_a_list_gives_the_command_lines_rows(basis, size, backend, command_line, tmp_path):
    texts, file = drawn(basis, size, 5000), tmp_path / "terms"
    file.write_text("\n".join(texts))
    lines = command_line("run", file, "--fuel=100", "--max-size=500", "--backend=cpu", "--format=jsonl")
    for terms in [texts, map(Term, texts), file, file.read_text()]:
        batch = warpler.run(terms, fuel=100, max_size=500, backend=backend)
        same_rows(batch, lines)
        assert batch.stats.finished_on_gpu == (5000 if backend == "gpu" else 0)
    assert len(batch.counts()) > 1


def test_apply_gives_the_command_lines_rows(backend, command_line, tmp_path):
    functions, arguments = drawn("lambda", 40, 30), drawn("lambda", 45, 50)
    (tmp_path / "f").write_text("\n".join(functions))
    (tmp_path / "x").write_text("\n".join(arguments))
    lines = command_line("run", tmp_path / "f", "--apply-to", tmp_path / "x", "--fuel=100", "--format=jsonl")
    for given in [(functions, arguments), (map(Term, functions), map(Term, arguments))]:
        batch = warpler.apply(*given, fuel=100, backend=backend)
        same_rows(batch, lines, "function", "argument")
        assert batch.stats.finished_on_gpu == (1500 if backend == "gpu" else 0)


def test_one_iterator_can_be_both_sides():
    terms = iter(["K", "b"])
    assert warpler.apply(terms, terms).result.texts() == ["K K", "K b", "b K", "b b"]


@pytest.mark.parametrize(
    ("text", "keywords", "options", "more"),
    [
        ("W I (K a b)", {"strategy": "normal", "print": "tape"}, "--strategy normal --print tape", []),
        ("K (I a) b c\nW (I a)", {"to": "head", "no_result": True}, "--to head --no-result", []),
        ("W W W\nW K x", {"settle": True, "verify": True}, "--settle --verify", ["exact_size"]),
        ("W W (W W) K", {"memory": "4k", "fuel": 1e5, "threads": 1}, "--memory 4k --fuel 1e5", []),
        ("11010000", {"lang": "bcl"}, "--lang bcl", []),
        ("K\nx\ny", {"whole": True, "echo": True}, "--whole --echo", ["term", "line"]),
        ("R@0 (P@1 a)", {"cells": {0: "K"}}, "--cell 0=K", ["output"]),
        ("```Q`0K`1KS", {"input_bits": "1"}, "--input-bits 1", ["output"]),
        ("``Q`0K`1K", {"input_bits": "0", "via_loader": True}, "--input-bits 0 --via-loader", ["output"]),
        ("main n = 6 / n", {"inputs": range(-1, 3)}, "--inputs -1..2", ["input", "message"]),
        (r"\n. n n", {"inputs": range(3)}, "--inputs 0..2", ["input"]),
    ],
)
def test_keywords_are_the_command_lines_options(text, keywords, options, more, command_line, tmp_path):
    (tmp_path / "input").write_text(text)
    lines = command_line("run", tmp_path / "input", *options.split(), "--format=jsonl")
    same_rows(warpler.run(text, **keywords), lines, *more)


def test_results_go_into_the_next_call(backend):
    runner = warpler.Runner(backend=backend, fuel=50, rules="T x f = f x")
    first = runner.run(["T a", "W W W", "K (T b) c"])
    assert runner.apply(first.result.drop_missing(), ["g"]).result.texts() == ["g a", "g b"]
    for again in [first, first.result, list(first.result)]:
        assert runner.run(again).status.tolist() == ["halted", "invalid", "halted"]
    assert "no rule" in warpler.run(first)[0].message


@pytest.mark.filterwarnings("ignore::warpler.Note")
def test_each_bad_item_keeps_its_row():
    batch = warpler.run(["K (", "", None, float("nan"), "T = K", "K\nx y", "\udc80", "term", "K b c"])
    assert batch.status.tolist() == ["invalid"] * 5 + ["halted", "invalid", "halted", "halted"]
    assert batch[0].message == "terms[0], column 3: this `(` is never closed"
    assert "`defs`" in batch[4].message
    assert batch[-1].result == Term("b")
    assert warpler.apply(["K"], ["x", ")"])[1].message.startswith("arguments[1], column 1: ")


@pytest.mark.parametrize(
    "container",
    [
        tuple,
        iter,
        np.array,
        pd.Series,
        pl.Series,
        pa.array,
        lambda texts: pd.Series(texts, dtype="category"),
        lambda texts: pd.DataFrame({"id": [1, 2], "term": texts}),
        lambda texts: pl.DataFrame({"only": texts}),
        lambda texts: pa.table({"id": [1, 2], "result": texts}),
    ],
)
def test_any_container_of_texts_is_taken(container):
    assert warpler.run(container(["K a b", "I c"])).result.texts() == ["a", "c"]


def test_a_frame_may_have_gaps_and_another_column():
    frame = pd.DataFrame({"a": ["K", "K"], "b": pd.array(["I x", None], dtype="string")})
    assert warpler.run(frame, column="b").status.tolist() == ["halted", "invalid"]
    with pytest.raises(warpler.InputError, match="a, b"):
        warpler.run(frame)


def test_files_and_tables(tmp_path):
    table = tmp_path / "terms.csv.gz"
    table.write_bytes(gzip.compress(b"steps,program,label\n7,K a b,yes\n8,(,no\n"))
    batch = warpler.run(table, column="program", echo=True)
    assert batch.to_arrow().select(["term", "line", "input_steps", "label"]).to_pydict() == {
        "term": ["K a b", "("],
        "line": [2, 3],
        "input_steps": ["7", "8"],
        "label": ["yes", "no"],
    }
    assert batch[1].message.startswith(f"{table}:3:1: ")
    several = warpler.run([PROGRAMS / "church.cl", PROGRAMS / "church.lam"])
    assert set(several.file) == {str(PROGRAMS / "church.cl"), str(PROGRAMS / "church.lam")}
    assert several.index.tolist() == list(range(len(several)))


def test_core_over_a_range_or_an_array(backend):
    runner, numbers = warpler.Runner(backend=backend), np.random.default_rng(1).integers(-(2**31), 2**31, 500)
    for inputs in [range(-5, 300), range(90, 0, -7), numbers, numbers.astype(np.int32), pd.Series(numbers), [4]]:
        batch = runner.run("main n = n * n", inputs=inputs)
        assert batch.input.tolist() == list(inputs)
        assert batch.value.tolist() == [int(number) ** 2 for number in inputs]
        assert batch.stats.finished_on_gpu == (len(batch) if backend == "gpu" else 0)
    assert runner.run("main a b = a - b", inputs=numbers.reshape(-1, 2)).value.tolist() == list(
        numbers[::2] - numbers[1::2]
    )
    faulty = runner.run("main n = 6 / n", inputs=[3, 0, 2**64, None, 7])
    assert (faulty.value.tolist(), faulty[1].message) == ([2, None, None, None, 0], "division by zero")
    assert faulty[2].message.startswith("inputs[2], column 1: ")
    assert len(runner.run("main n = n", inputs=range(0))) == 0


def test_a_program_that_reads_bits_gets_an_array_as_it_gets_a_range():
    echo_two = "``Q``Q`0`0K`0`1K``Q`1`0K`1`1K"
    assert warpler.run(echo_two, inputs=range(2, 4)).output.tolist() == ["10", "11"]
    assert warpler.run(echo_two, inputs=[3, 2]).output.tolist() == ["11", "10"]


def test_a_stream_program_reads_each_input():
    batch = warpler.run(PROGRAMS / "reverse.lazy", inputs=["two\nlines", b"\xff!", ""])
    assert (batch[0].output, batch[1].output_hex, batch[2].output) == ("senil\nowt", "21ff", "")
    assert batch.exit_code.tolist() == [0, 0, 0]


def test_a_runner_keeps_its_device_and_its_defaults(adapter):
    with warpler.Runner(backend="gpu", fuel=5) as runner:
        first, on_cpu, later = (runner.run(["W W W"], **more) for more in [{}, {"backend": "cpu"}, {"fuel": 9}])
        assert [batch[0].steps for batch in (first, on_cpu, later)] == [5, 5, 9]
        assert [batch.stats.compilations for batch in (first, later)] == [1, 0]
    assert runner.run(["K a b"]).stats.compilations == 1


def test_devices_are_the_command_lines(command_line):
    assert [vars(device) for device in warpler.devices()] == command_line("devices", "--json")


def test_stats_have_the_command_lines_fields():
    stats = warpler.run(["S K K x"], backend="reference").stats
    assert (stats.backend, stats.instances, stats.steps, stats.adapter) == ("reference", 1, 2, None)


def test_no_item_decides_how_another_is_reduced():
    plain, reader = Term("S (K K K)"), Term("`Q0")
    for items in [[reader, plain], ["`Q0", "S (K K K)"]]:
        with pytest.warns(warpler.Note, match=r"terms\[0\].*`lang` skq"):
            assert warpler.run([*items, r"\x. x"]).result.texts()[1:] == ["S K", r"\a. a"]


def test_a_column_of_skq_programs_runs_as_its_search_did():
    listed = warpler.census("SKQ", 5, list="halted").listed
    batch = warpler.run(listed)
    assert (batch.counts(), batch.steps.tolist()) == ({"halted": len(listed)}, listed.steps.tolist())
    assert not warpler.run(batch).steps.any()


@pytest.mark.parametrize("table", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_the_rows_of_a_table_are_inputs(table):
    inputs = table({"a": [1, 2**62 + 1, 3], "b": [10, 0, 30]})
    assert warpler.run("main a b = a + b", inputs=inputs).value.tolist() == [11, 2**62 + 1, 33]
    assert warpler.run("main b = b", inputs=inputs, column="b").input.tolist() == [10, 0, 30]


def test_a_gap_among_inputs_rounds_no_other():
    numbers = [2**62 + 1, None]
    for inputs in [pd.Series(numbers, dtype="Int64"), pl.Series(numbers), pl.DataFrame({"a": numbers, "b": [0, 0]})]:
        program = "main a b = a" if hasattr(inputs, "columns") else "main a = a"
        assert warpler.run(program, inputs=inputs).value.tolist() == numbers
    assert warpler.run("main a = a", inputs=[]).input.tolist() == []


def test_a_runner_reads_its_defaults_for_each_call():
    runner = warpler.Runner(rules=iter(["T x f = f x"]), defs=MappingProxyType({"swap": "T"}))
    assert [runner.run(["swap a b"])[0].result for _ in range(2)] == [Term("b a")] * 2


def test_echo_tells_that_it_leaves_out_a_frames_columns():
    with pytest.warns(warpler.Note, match="other columns"):
        assert warpler.run({"term": ["K a b"], "label": [1]}, echo=True).term.tolist() == ["K a b"]
