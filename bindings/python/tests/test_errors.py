import re
from pathlib import Path

import pytest

import warpler
from conftest import PROGRAMS
from warpler import InputError, OptionError, ParseError, apply, census, find, run, sample, trace

REFUSALS = [
    (lambda: run(["K"], fule=1), TypeError, "is 'fuel' meant?"),
    (lambda: run(["K"], fuel=True), TypeError, "`fuel`"),
    (lambda: run(["K"], prove="no"), TypeError, "`prove` must be True or False"),
    (lambda: run(["K"], progress="yes"), TypeError, "`progress`"),
    (lambda: run(["K"], rule="T x = x", rules="U x = x"), TypeError, "give one"),
    (lambda: run(["K", 3]), TypeError, "terms[1] must be a str or a Term, not int"),
    (lambda: run(b"K"), TypeError, "not bytes"),
    (lambda: run({"a": "K"}), TypeError, "values()"),
    (lambda: sample("SK", 2, 5, sample=3), TypeError, "`count`"),
    (lambda: warpler.Term(warpler.Term("K"), lang="lambda"), TypeError, "must be a str"),
    (lambda: warpler.Term.numeral(2**70), warpler.TermError, "too large"),
    (lambda: run(["T a"], rules={"T a": warpler.Term("a b c")}), OptionError, "a closed Term"),
    (lambda: run(["K"], rules="T x"), ParseError, "rules:1:"),
    (lambda: run([], inputs=[1]), InputError, "one program"),
    (lambda: run(None), TypeError, "`terms`"),
    (lambda: apply(["K"], None), TypeError, "`arguments`"),
    (lambda: apply(["K"], ["K"], inputs=[1]), TypeError, "'inputs'"),
    (lambda: run("main n = n", inputs=[1, 2.5]), TypeError, "inputs[1]"),
    (lambda: run("main n = n", inputs="12"), TypeError, "`inputs`"),
    (lambda: warpler.Runner(prove=True), TypeError, "'prove'"),
    (lambda: census("SK", None), TypeError, "`sizes`"),
    (lambda: census("SK", 3, goals="x = x"), TypeError, "'goals'"),
    (lambda: run(["K"], fuel=-1), OptionError, "and is -1"),
    (lambda: run(["K"], fuel=1.5), OptionError, "whole number"),
    (lambda: run(["K"], fuel=float("nan")), OptionError, "whole number"),
    (lambda: run(["K"], fuel=2**63), OptionError, "below 2**63"),
    (lambda: run(["K"], fuel=10**400), OptionError, "below 2**63"),
    (lambda: run(["K"], memory="2GiB"), OptionError, "1 GiB"),
    (lambda: run(["K"], threads=0), OptionError, "at least 1"),
    (lambda: run(["K"], threads=10**6), OptionError, "threads"),
    (lambda: run(["K"], backend="cuda"), OptionError, "auto, cpu, gpu, reference"),
    (lambda: run([], memory=1), OptionError, "256 bytes"),
    (lambda: run(["K"], certificates="proofs"), OptionError, "prove=True"),
    (lambda: run(["K", "S"], inputs=[1]), InputError, "one program"),
    (lambda: run("", inputs=[1]), InputError, "one program"),
    (lambda: run("main = 1", rules="T x = x"), OptionError, "`rules` has no meaning for a Core program"),
    (lambda: census("SK", [1, 3]), OptionError, "consecutive"),
    (lambda: census("SK", range(10**12)), OptionError, "consecutive"),
    (lambda: census("XY", 2), OptionError, "`basis`"),
    (lambda: census("SK", 2, shard=(2, 2)), OptionError, "`shard`"),
    (lambda: census("SK", 2, seed=1), OptionError, "`sample`"),
    (lambda: census("SK", 2, state="same", certificates="./same"), OptionError, "would replace"),
    (lambda: sample("SK", 2, 5, list="some"), OptionError, "halted"),
    (lambda: find("SK"), OptionError, "no goal"),
    (lambda: find("SK", "x y = ("), OptionError, "`goals`"),
    (lambda: trace("K", view="groups"), warpler.TermError, "groups"),
    (lambda: trace("K\nS"), InputError, "exactly one"),
    (lambda: run(str(PROGRAMS / "church.cl")), InputError, "pass Path("),
    (lambda: run(["K"], adapter="no such card"), warpler.DeviceError, "adapter"),
    (lambda: run(Path("missing.cl")), FileNotFoundError, "missing.cl"),
    (lambda: run(["K"], rules="missing.rules"), FileNotFoundError, "missing.rules"),
    (lambda: run(["K"], prove=True, certificates="missing/proofs"), FileNotFoundError, "missing/proofs"),
    (lambda: warpler.check("missing"), FileNotFoundError, "missing"),
    (lambda: run("main n = n", inputs=range(2**62)), MemoryError, "in parts"),
]


@pytest.mark.parametrize(("call", "kind", "words"), REFUSALS, ids=[words for *_, words in REFUSALS])
def test_a_wrong_call_says_what_is_wrong(call, kind, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(kind, match=re.escape(words)):
        call()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("call", "place"),
    [
        (lambda: run(["K"], rules="T x = x\nU x = y"), ("rules", 2, 7, None)),
        (lambda: run(["K"], defs="a = ("), ("defs", 1, 5, None)),
        (lambda: run(["K"], cells={3: "K )"}), ("cells[3]", 1, 3, None)),
        (lambda: run("main n = n +\n  )", inputs=[1]), ("terms", 2, 3, None)),
        (lambda: trace("K ("), ("term", 1, 3, None)),
        (lambda: warpler.explain(["K", "S )"], "?a = ?b"), ("terms", None, 3, 1)),
    ],
)
def test_bad_text_has_its_place(call, place):
    with pytest.raises(ParseError) as caught:
        call()
    assert (caught.value.source, caught.value.line, caught.value.column, caught.value.index) == place


def test_an_iterators_own_error_gets_through():
    with pytest.raises(ZeroDivisionError):
        run("K" * (1 // count) for count in (1, 0))


def test_certificates_do_not_replace_an_input(tmp_path):
    file = tmp_path / "terms"
    file.write_text("W W W")
    with pytest.raises(OptionError, match="would replace"):
        run(file, prove=True, certificates=file)
    assert file.read_text() == "W W W"
