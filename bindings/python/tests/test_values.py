"""An input or a Term means the same whatever surrounds it."""

import logging

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import warpler
from conftest import PROGRAMS
from warpler import Term

READER = "``Q``Q`0`0K`0`1K``Q`1`0K`1`1K"


@pytest.mark.parametrize(
    "inputs",
    [[10, None], [10, float("nan")], pa.array([10, None]), pd.array([10, None]), [(10,), (None,)], [10, -(2**70)]],
)
def test_a_missing_input_is_invalid_and_changes_no_other(inputs, backend):
    first, second = warpler.run(r"\x. x", inputs=inputs, io="bits", backend=backend)
    assert (first.input, first.output) == (None, "1010")
    assert second.status == "invalid"
    assert second.message.startswith("inputs[1]")


@pytest.mark.parametrize("inputs", [[10], [10, 12], [10, "1"], [10, 2**70], np.array([[10], [3]]), range(10, 12)])
def test_an_integer_is_read_in_binary_by_a_program_of_bits(inputs):
    assert warpler.run(r"\x. x", inputs=inputs, io="bits")[0].output == "1010"


def test_only_a_program_of_bytes_reads_an_integer_beyond_64_bits():
    assert warpler.run(r"\x. x", inputs=[10**20], io="bytes")[0].output == str(10**20)
    assert warpler.run(r"\x. x", inputs=[10**20], io="bits")[0].status == "invalid"


@pytest.mark.filterwarnings("ignore:.*past the head")
@pytest.mark.parametrize("keywords", [{}, {"via_loader": True}, {"echo": True}])
@pytest.mark.parametrize("inputs", [[2], [2, 5], [2, 3]])
def test_a_term_reads_the_bits_that_its_text_does(inputs, keywords):
    expected = warpler.run(READER, inputs=range(2, 3), **keywords)[0]
    row = warpler.run(Term(READER), inputs=inputs, to="head", **keywords)[0]
    assert (row.status, row.output) == (expected.status, expected.output) != ("invalid", None)


def test_no_definition_changes_a_term():
    assert warpler.run(["t a b"], defs={"K": "C K", "t": Term("K")}).result.texts() == ["a"]
    assert warpler.run(["t"], defs={"a": "K", "t": Term("a b c")}).result.texts() == ["a b c"]
    defined = warpler.run(["((t)a)b"], defs={"t": Term(r"\x y. y x x")}, lang="krivine")
    assert defined[0].result == Term("b a a")


def test_a_cell_holds_its_term_or_refuses_it():
    assert (
        warpler.run(["R@0 I"], cells={0: Term("K a")})[0].result == warpler.run(["R@0 I"], cells={0: "K a"})[0].result
    )
    with pytest.raises(warpler.OptionError, match="cell 0"):
        warpler.run(["R@0 I"], cells={0: Term("foo", lang="lambda")})


def test_an_item_is_named_by_its_index():
    with pytest.warns(warpler.Note, match=r"^terms\[1\]: "):
        warpler.run(["K", "`QK"])
    assert warpler.apply(["K"], ["K", Term(r"\x. x")])[1].message.startswith("arguments[1]: ")


def test_rows_line_up_with_the_inputs():
    with pytest.raises(warpler.InputError, match="one program"):
        warpler.run([PROGRAMS / "nfib.core"] * 2, inputs=range(2))


def test_only_a_search_from_the_smallest_size_rules_sizes_out():
    assert warpler.find("lambda", "x = x", sizes=range(5, 17)).ruled_out is None
    assert warpler.find("SK", "x = x").ruled_out == 2


def test_the_logger_hears_what_its_level_asks_for(adapter, caplog):
    with caplog.at_level(logging.INFO, "warpler"), warpler.Runner(backend="gpu") as runner:
        adapter_name = runner.run(["K a b"]).stats.adapter
    assert {(record.name, record.levelname) for record in caplog.records} == {("warpler", "INFO")}
    assert adapter_name in caplog.text
    caplog.clear()
    warpler.run(["K a b"], backend="gpu")
    assert caplog.records == []
