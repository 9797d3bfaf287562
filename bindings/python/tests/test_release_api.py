"""A program written against the first release of the package, which uses all of its API. It must never need a change.

A later release may add names and fields at the end. The columns of a given call stay as they are.
"""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import warpler
from warpler import Term

PROGRAMS = Path(__file__).resolve().parents[3] / "programs"
RULE = "T x f = f x"
RULES = {"rules": [RULE, "M x = x x"]}
LIMITS = {"strategy": "normal", "fuel": "1k", "memory": "1MiB", "max_size": 1000, **RULES}
DEVICES = {"backend": "cpu", "adapter": None, "gpus": "all", "gpu_memory": "64MiB", "threads": 2}
ENGINE = {**DEVICES, **LIMITS, "verify": True, "progress": False}
READING = {"lang": "cl", "defs": {"swap": "T"}, "single_letter": False}
INSTANCE = {**READING, "whole": False, "column": None, "to": "head", "input_bits": "1", "header": False}

FIELDS = {
    warpler.Row: "index status steps size result message function argument input value term exact_size line file"
    " output output_hex cells exit_code",
    warpler.Tally: "size total halted diverges unknown max_steps max_steps_term max_size max_size_term"
    " max_exact_size max_exact_size_term",
    warpler.Champion: "size by place term steps result_size exact_size",
    warpler.Output: "output probability programs bits term",
    warpler.Listed: "size term terms status steps result_size exact_size",
    warpler.Match: "size term terms steps",
    warpler.Frame: "step action state",
    warpler.Trace: "frames status steps size result message output",
    warpler.Explanation: "goal holds left right",
    warpler.Check: "normal head with_rules refused",
    warpler.Progress: "done total share_read longest_run",
    warpler.Device: "number name software api driver pci_address max_buffer_bytes max_binding_bytes"
    " max_workgroup_lanes lanes memory_bytes granted auto",
    warpler.Stats: "backend adapter software_adapter instances steps seconds host_seconds finished_on_gpu dispatches"
    " aborted_dispatches compilations gpu_collections lane_occupancy worked_ticks longest_ticks dispatched_lanes"
    " bytes_to_gpu bytes_from_gpu mismatches unverified",
}


def columns(table):
    """The names of the columns, each of which must also be an attribute."""
    for name in table.columns:
        assert len(table[name]) == len(table)
        assert name.startswith("?") or getattr(table, name) is table[name]
    return " ".join(table.columns)


def test_names_and_fields():
    names = """Batch Census Champion Champions Check Device DeviceError Distribution Explanation Frame InputError
        Listed Listing Match Matches Note OptionError Output ParseError Progress Refusal Row Runner StateError Stats
        Table Tally Term TermError Terms Trace VerificationError WarplerError __version__ apply census check devices
        explain find merge run sample trace"""
    assert all(name in warpler.__all__ and getattr(warpler, name) for name in names.split())
    assert isinstance(warpler.__version__, str)
    for kind, fields in FIELDS.items():
        expected = fields.split()
        assert [field.name for field in dataclasses.fields(kind)][: len(expected)] == expected
    assert warpler.Refusal._fields == ("line", "cause")
    assert all(isinstance(it, warpler.Device) and it.number == nth for nth, it in enumerate(warpler.devices()))


def test_terms():
    twice = Term(text=r"\f x. f (f x)")
    assert twice == Term(twice) == Term("f (f x)").bind("f", "x") == Term.numeral(number=2, language="lambda")
    assert (twice.language, twice.size, int(twice), hash(twice)) == ("lambda", 16, 2, hash(Term.numeral(2)))
    assert (str(twice), repr(twice), f"{twice:debruijn}") == (
        r"\a b. a (a b)",
        r'Term(r"\a b. a (a b)")',
        r"\ \ 2 (2 1)",
    )
    assert twice("g", Term("y"), 0) == Term(r"(\f x. f (f x)) g y (\f x. x)")
    assert twice.translate(into="BCKW", **RULES) == Term("W B")
    assert twice.text(lang="cl", basis="BCKW", max_size="1k", **RULES) == "W B"
    assert Term.from_bytes(data=twice.to_bytes()) == twice
    assert "<svg" in twice.svg()
    assert "<svg" in twice._repr_svg_()
    assert Term("swap a", **READING, **RULES).text() == "T a"
    assert warpler.run("T a b", rule=RULE)[0].result == Term("b a")
    assert Term("K") < Term("K K") <= Term("K K")
    assert twice > Term("K K") >= Term("K")
    assert Term("K") != "K"


def test_run_takes_every_keyword(tmp_path):
    proofs = {"prove": True, "settle": True, "certificates": tmp_path / "proofs.jsonl"}
    output = {"echo": True, "no_result": False, "print": "cl"}
    program = {"inputs": None, "io": None, "via_loader": False}
    keywords = {**ENGINE, **INSTANCE, **proofs, **output, **program}
    batch = warpler.run(terms=["swap a @0", "M M", "K (", None], cells={0: "K"}, **keywords)
    assert columns(batch) == "index term status steps size result exact_size message output output_hex cells exit_code"
    assert batch.counts() == {"halted": 1, "diverges": 1, "invalid": 2}
    assert (batch[0].result, batch[0].steps, batch[0].term, batch[0].exact_size) == (Term("K a"), 2, "swap a @0", "2")
    assert batch[2].message == "terms[2], column 3: this `(` is never closed"
    assert (batch.stats.backend, batch.stats.instances, batch.stats.mismatches) == ("cpu", 4, 0)

    with pytest.warns(warpler.Note, match="these rules apply"):
        checked = warpler.check(path=proofs["certificates"], coq=tmp_path / "coq", progress=False)
    assert (bool(checked), checked.claims, checked.head, checked.with_rules, checked.refused) == (True, 1, 1, 1, ())
    assert list((tmp_path / "coq").glob("*.v"))


def test_apply_takes_every_keyword():
    keywords = {**ENGINE, **INSTANCE, "prove": False, "settle": False, "certificates": None}
    output = {"echo": False, "no_result": False, "print": None}
    batch = warpler.apply(functions=["I", "swap a"], arguments=["x", "y"], cell={0: "K"}, **keywords, **output)
    assert (
        columns(batch) == "index function argument status steps size result message output output_hex cells exit_code"
    )
    pairs = [(row.function, row.argument, str(row.result)) for row in batch]
    assert pairs == [(0, 0, "x"), (0, 1, "y"), (1, 0, "x a"), (1, 1, "y a")]


def test_programs_and_files(tmp_path):
    squares = warpler.run("main n = 12 / n", inputs=range(3))
    assert columns(squares) == "index input status steps size result value message"
    assert (squares.input.tolist(), squares.value.tolist()) == ([0, 1, 2], [None, 12, 6])
    assert warpler.run("main a b = a - b", inputs=np.array([[5, 3]])).value.tolist() == [2]

    reversal = warpler.run(PROGRAMS / "reverse.lazy", inputs=["ab"])
    assert columns(reversal) == "index status steps size result message output output_hex cells exit_code"
    assert (reversal[0].output, reversal[0].exit_code) == ("ba", 0)
    assert warpler.run(r"\x. x", inputs=[b"\xff"], io="bytes")[0].output_hex == "ff"
    assert warpler.run(r"\x. x", inputs=["10"], io="bits")[0].output == "10"
    assert warpler.run(["`1`0K"], lang="skq", via_loader=True)[0].output == "10"

    paths = [tmp_path / "first.cl", tmp_path / "second.cl"]
    for path in paths:
        path.write_text("\nK a b")
    read = warpler.run(paths, no_result=True)
    assert columns(read) == "index status steps size result line file message"
    assert (read[1].file, read[1].line, read[1].result) == (str(paths[1]), 2, None)
    assert warpler.run(pd.DataFrame({"id": [1], "code": ["K a b"]}), column="code").result.texts() == ["a"]


def test_tables():
    batch = warpler.run(["S K K x", "W W W", "K y z"], fuel=10)
    assert isinstance(batch, warpler.Batch)
    assert isinstance(batch, warpler.Table)
    assert columns(batch) == "index status steps size result message"
    assert (batch.steps.dtype, batch.steps.tolist(), batch.size.tolist()) == (np.int64, [2, 10, 1], [1, 0, 1])
    assert (batch.status.tolist(), batch.message.tolist()) == (["halted", "out-of-fuel", "halted"], [None] * 3)
    assert list(batch[batch.halted]) == list(batch[[0, 2]]) == list(batch[::2]) == [batch[0], batch[-1]]
    assert repr(batch).endswith("3 rows: 2 halted, 1 out-of-fuel")
    assert "<table" in batch._repr_html_()

    results = batch.result
    assert isinstance(results, warpler.Terms)
    assert results == [Term("x"), None, Term("y")]
    assert ((results == Term("x")).tolist(), (results != Term("x")).tolist()) == ([1, 0, 0], [0, 1, 1])
    assert (results[1:].texts(), results.drop_missing().texts(lang="cl")) == ([None, "y"], ["x", "y"])
    assert warpler.run(batch).status.tolist() == ["halted", "invalid", "halted"]

    labels = pa.dictionary(pa.int8(), pa.string())
    assert pa.table(batch) == batch.to_arrow()
    assert batch.to_arrow().schema.types == [pa.int64(), labels, pa.int64(), pa.int64(), *[pa.large_string()] * 2]
    assert pl.DataFrame(batch).equals(batch.to_polars())
    assert batch.to_polars()["size"].to_list() == [1, None, 1]
    assert [str(kind) for kind in batch.to_pandas().dtypes] == [
        "int64",
        "category",
        "int64",
        "Int64",
        "string",
        "string",
    ]


def test_a_runner_holds_defaults():
    seen = []
    with warpler.Runner(**ENGINE, defs={"swap": "T"}) as runner:
        assert runner.run(["swap a b"], progress=seen.append)[0].result == Term("b a")
        assert runner.apply(["swap a"], ["b"])[0].result == Term("b a")
        assert runner.census("MT", 2).total.tolist() == [4]
        assert len(runner.sample("MT", 4, 5)) == 5
        assert runner.find("MT", "x y = y x").term.texts() == ["T"]
        assert runner.trace("swap a b").result == Term("b a")
        assert runner.explain("swap", "x y = y x")[0].holds
    runner.close()
    assert (type(seen[-1]), seen[-1].done, seen[-1].total) == (warpler.Progress, 1, 1)


def test_census_takes_every_keyword(tmp_path):
    files = {"state": tmp_path / "state", "certificates": tmp_path / "proofs.jsonl"}
    search = {
        "no_prove": False,
        "list": ["diverges"],
        "top": 2,
        "shard": "0/1",
        "search_memory": "64MiB",
        "print": "cl",
    }
    keywords = {**ENGINE, **files, **search, "prove": True, "settle": True, "seed": None, "sample": None}
    census = warpler.census(basis="KW", sizes=range(1, 4), distribution=False, **keywords)
    assert columns(census) == FIELDS[warpler.Tally]
    largest = Term("K (K K)")
    assert census[-1] == warpler.Tally(3, 16, 15, 1, 0, 3, Term("W W K"), 3, largest, "3", largest)
    assert columns(census.champions) == "size term by place steps result_size exact_size"
    assert census.champions[0] == warpler.Champion(1, "steps", 1, Term("K"), 0, 1, "1")
    assert columns(census.listed) == "size term status steps result_size exact_size"
    assert list(census.listed) == [warpler.Listed(3, Term("W W W"), {}, "diverges", None, None, None)]
    assert (census.distribution, census.stats.instances) == (None, 22)
    assert '"term":"W W W"' in files["certificates"].read_text()


def test_a_plain_census_and_a_distribution():
    census = warpler.census(["S", "K", "Q", "0", "1"], 2, distribution=True)
    assert columns(census) == "size total halted diverges unknown max_steps max_steps_term max_size max_size_term"
    assert columns(census.champions) == "size term by place steps result_size"
    assert columns(census.distribution) == FIELDS[warpler.Output]
    assert census.distribution[1] == warpler.Output("0", 2**-8, 5, 9, Term("`0K"))
    assert census.listed is None


def test_a_seed_draws_the_same_terms():
    draws = warpler.sample(basis="SK", sizes=5, count=3, seed=7, **ENGINE)
    assert columns(draws) == "size term status steps result_size"
    assert (draws.term.texts(), draws.stats.instances) == (["S K K (K K)", "S (S K S) K", "K (K S) (S S)"], 3)


def test_find_takes_every_keyword():
    goals = {"goals": "x y z = x (y z)", "examples": None, "defs": {"compose": "B"}}
    found = warpler.find(basis="SK", sizes=range(1, 6), prune=True, thorough=True, sample=None, **goals, **ENGINE)
    assert columns(found) == "size term steps"
    assert list(found) == [warpler.Match(4, Term("S (K S) K"), {}, 4)]
    assert (found.proved_shortest, found.undecided_shorter, found.ruled_out, found.listed) == (True, 0, 3, None)
    assert found.stats.backend == "cpu"
    assert warpler.find("SK", goal="x y = x", no_prune=True).term.texts() == ["K"]
    assert warpler.find("SKI", example="2 = 2").term.texts() == ["I"]

    pair = warpler.find("SK", ["?a x y = x", "?b x y = y"])
    assert columns(pair) == "size term ?a ?b steps"
    assert (pair[0].term, pair[0].terms) == (None, {"a": Term("K"), "b": Term("S K")})


def test_shards_merge(tmp_path):
    for name, search, argument in [("census", warpler.census, 4), ("find", warpler.find, "x y = y")]:
        states = [tmp_path / f"{name}-{index}" for index in range(2)]
        for index, state in enumerate(states):
            search("SK", argument, shard=(index, 2), state=state)
        merged, whole = warpler.merge(states=states, print="cl"), search("SK", argument)
        assert (type(merged), list(merged), merged.stats) == (type(whole), list(whole), None)


def test_trace_and_explain_take_every_keyword():
    trace = warpler.trace(term="swap a @0", view="term", inputs=None, cells={0: "K"}, **LIMITS, **INSTANCE)
    assert (trace.status, trace.steps, trace.size, trace.result, trace.message) == ("halted", 2, 2, Term("K a"), None)
    assert (len(trace), tuple(trace), trace[1:]) == (3, trace.frames, trace.frames[1:])
    assert trace[1] == warpler.Frame(1, "T", Term("@0 a"))
    assert repr(trace).endswith("halted, 2 steps")
    assert "<table" in trace._repr_html_()
    assert warpler.trace("`1K", lang="skq", cell={0: "K"}).output == "1"
    assert isinstance(warpler.trace("K a b", view="tape")[0].state, str)
    assert isinstance(warpler.trace(r"(\x. x) y", view="groups")[0].state, str)
    core = warpler.trace("main n = n + 1", view="template", inputs=[2])
    assert (int(core.result), list(core[0].state)[:2]) == (3, ["stack", "heap"])

    (explained,) = warpler.explain(terms="swap", goals="x y = y x", examples=None, fuel=10, **READING, **RULES)
    assert (explained.holds, explained.left[1:], explained.right) == (True, [Term("y x")], [Term("y x")])
    assert [it.holds for it in warpler.explain("K", goal="x y = y", example="2 = 2")] == [False, False]


def test_errors(tmp_path):
    with pytest.raises(warpler.ParseError) as raised:
        Term("S (K x")
    error = raised.value
    assert (error.cause, error.line, error.column, error.index) == ("this `(` is never closed", 1, 3, None)
    assert error.source == "term"

    damaged = tmp_path / "damaged"
    damaged.write_text("damaged\n")
    for kind, call in [
        (warpler.InputError, lambda: warpler.trace(["K", "S"])),
        (warpler.OptionError, lambda: warpler.run("K", fuel="much")),
        (warpler.TermError, lambda: Term(r"\x. y").text("blc")),
        (warpler.StateError, lambda: warpler.merge([damaged])),
        (warpler.DeviceError, lambda: warpler.run("K", backend="gpu", adapter="no such adapter")),
        (TypeError, lambda: warpler.run("K", no_such_keyword=1)),
        (FileNotFoundError, lambda: warpler.run(tmp_path / "missing")),
    ]:
        with pytest.raises(kind):
            call()
    with pytest.warns(warpler.Note):
        warpler.run([r"\x. y"], print="blc").result.texts()

    values = [warpler.InputError, warpler.ParseError, warpler.OptionError, warpler.TermError]
    others = [warpler.StateError, warpler.DeviceError, warpler.VerificationError]
    assert all(issubclass(kind, ValueError) for kind in values)
    assert all(issubclass(kind, warpler.WarplerError) for kind in values + others)
    assert issubclass(warpler.ParseError, warpler.InputError)
    assert issubclass(warpler.DeviceError, RuntimeError)
    assert issubclass(warpler.Note, UserWarning)
    assert warpler.VerificationError(message="differs", result=1).result == 1
    assert warpler.errors.Note is warpler.Note


def one_of_each_class(folder):
    """What `every-class.pickle` holds. The release wrote that file, with protocol 4."""
    proofs = folder / "proofs.jsonl"
    batch = warpler.run(["T a", "(", "W W W"], rules=RULE, settle=True, echo=True, backend="cpu")
    warpler.run("W W W", prove=True, certificates=proofs, backend="cpu")
    with proofs.open("a") as file:
        file.write('{"term":"I","target":"head","moves":"mark,reduce"}\n')
    census = warpler.census("SKQ01", range(1, 3), top=2, list="halted", backend="cpu")
    tables = [
        batch,
        warpler.apply([Term.numeral(2)], [Term.numeral(3)], backend="cpu"),
        warpler.run("main n = 12 / n", inputs=range(3), backend="cpu"),
        warpler.run(PROGRAMS / "reverse.lazy", inputs=["ab"], backend="cpu"),
        census,
        census.champions,
        warpler.census("SKQ01", 2, distribution=True, backend="cpu").distribution,
        warpler.sample("lambda", 20, 3, seed=1, settle=True, backend="cpu"),
        warpler.find("SK", ["?a x y = x", "?b x y = y"], backend="cpu"),
    ]
    values = [
        Term(r"\x. f x"),
        batch.result,
        warpler.trace("S K K x"),
        warpler.explain("S K K", "x = x"),
        warpler.check(proofs),
        warpler.Progress(1, 2, 0.5, None),
        *(table[0] for table in tables),
    ]
    device = dict.fromkeys(FIELDS[warpler.Device].split(), 1)
    others = [warpler.Runner(fuel=5), warpler.ParseError("text", "cause", "source", 1, 2), warpler.Device(**device)]
    return tables, values, others


def test_its_pickles_open(tmp_path):
    tables, values, (runner, error, device) = pickle.loads(Path(__file__).with_name("every-class.pickle").read_bytes())
    fresh_tables, fresh_values, _ = one_of_each_class(tmp_path)
    assert values == fresh_values
    for table, fresh in zip(tables, fresh_tables, strict=True):
        assert (type(table), columns(table), list(table)) == (type(fresh), columns(fresh), list(fresh))
        assert (table.to_arrow(), repr(table)) == (fresh.to_arrow(), repr(fresh))
    batch, census, found = tables[0], tables[4], tables[-1]
    assert (batch.stats.instances, census.listed[0].term, found.proved_shortest) == (3, Term("S"), True)
    assert "instances=3" in repr(batch.stats)
    kinds = [warpler.Census, warpler.Champions, warpler.Distribution, warpler.Listing, warpler.Matches]
    assert [type(table) for table in tables[4:]] == kinds
    assert warpler.run(batch, rules=RULE)[0].result == batch[0].result
    assert runner.run("W W W")[0].steps == 5
    assert (type(error), error.cause, error.column, device.lanes) == (warpler.ParseError, "cause", 2, 1)
