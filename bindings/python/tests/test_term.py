import copy
import pickle

import pytest

import warpler
from conftest import drawn
from warpler import Term


def doubled(times):
    """A term of 2**times leaves, in little memory."""
    return Term(" | ".join([f"{group} {group}" for group in range(1, times)] + ["K K"]), lang="tape")


@pytest.mark.parametrize(
    ("basis", "size", "notations"),
    [("lambda", 50, ["lambda", "debruijn", "groups", "blc", "krivine"]), ("SK", 12, ["cl", "tape", "bcl", "skq"])],
)
def test_each_notation_reads_back(basis, size, notations):
    for term in map(Term, drawn(basis, size, 100)):
        assert term.size == size
        assert Term(str(term)) == eval(repr(term)) == term
        assert [Term(term.text(lang), lang=lang) for lang in notations] == [term] * len(notations)


def test_text_translates():
    assert Term("K").text("lambda") == r"\a b. a"
    assert Term(r"\f x. f (f x)").text(basis="BCKW") == "W B"
    assert f"{Term('K'):blc}|{Term('K'):>3}|{Term('K')}" == "0000110|  K|K"
    assert Term("T", rules="T x f = f x").text("lambda", rules="T x f = f x") == r"\a b. b a"
    assert Term(r"\x. x").translate("SK") == Term("S K K")
    assert Term("K").translate("lambda").language == "lambda"
    with pytest.raises(warpler.TermError, match="no way to write `x`"):
        Term(r"\y. x").text("blc")


def test_calling_applies_without_reducing():
    assert Term("S")(Term("K"), "K x") == Term("S K (K x)")
    assert Term(r"\x. x")("name", 2) == Term(r"(\x. x) name \f x. f (f x)")
    assert Term("f x").bind("f", "x") == Term(r"\f x. f x")
    assert int(warpler.run([Term.numeral(2)(3)])[0].result) == 9
    assert str(warpler.run([Term.numeral(2, "combinators")("f", "x")])[0].result) == "f (f x)"
    with pytest.raises(warpler.TermError, match="lambda term"):
        Term("K")(Term(r"\x. x"))
    with pytest.raises(warpler.TermError, match="numeral"):
        int(Term(r"\f x. x f"))
    with pytest.raises(TypeError, match="float"):
        Term("K")(1.5)


@pytest.mark.parametrize(("start", "leaf", "each"), [("K", "K", 1), (r"\x. x", "f", 4)])
def test_a_chain_of_calls_copies_nothing(start, leaf, each):
    # Were each call to copy its term, this would move terabytes.
    left = right = Term(start)
    leaf = Term(leaf)
    for _ in range(500_000):
        left = left(leaf)
        right = leaf(right)
    assert left.size == right.size == Term(start).size + 500_000 * each
    assert left(leaf).size == left.size + each


def test_a_long_chain_is_the_term_of_its_text():
    term, text, kept = Term("x"), "x", []
    for nth in range(900):
        side = "f y" if nth < 400 else r"\a. a y"
        term = term(Term(side)) if nth % 3 else Term(side)(term)
        text = f"({text}) ({side})" if nth % 3 else f"({side}) ({text})"
        if nth % 100 == 99:
            kept.append((term, Term(text)))
    for built, read in kept[3::2] + kept:
        assert (built, built.language) == (read, read.language)
    with pytest.raises(warpler.TermError, match="lambda term"):
        term("x")(Term("K"))


def test_equality_hash_and_order_agree():
    same = [(r"\x. x", r"λy.y"), ("S K K", "SKK"), ("K K (K K)", "1 1 | K K")]
    pairs = [(Term(first), Term(second)) for first, second in same] + [(Term("f x"), Term("f x", lang="lambda"))]
    for first, second in pairs:
        assert (first == second, hash(first) == hash(second), first < second, first <= second) == (
            True,
            True,
            False,
            True,
        )
    texts = ["x", "f x", "K", "S", "K x", r"\a. a", r"\a. x", r"\a. f x"]
    terms = list(map(Term, texts))
    assert len(set(terms)) == len(texts)
    assert sorted(terms[1::2] + terms[::2]) == terms
    assert Term("K") != "K"


def test_a_pickle_keeps_any_term():
    core = warpler.run("main = Pack{2,2} (0 - 9000000000000000000) Pack{1,0}")[0].result
    for term in [core, Term("T R@1 x", rules="T x = x"), Term(r"\x. free x"), doubled(60), Term.numeral(100_000)]:
        for protocol in range(2, pickle.HIGHEST_PROTOCOL + 1):
            assert pickle.loads(pickle.dumps(term, protocol)) == term
        assert copy.deepcopy(term) == term
    with pytest.raises(warpler.TermError, match="no term"):
        Term.from_bytes(b"\x01\x09")


def test_a_huge_term_is_not_written_out():
    huge = doubled(60)
    assert repr(huge) == f"<Term of size {2**60}, combinators>"
    assert huge._repr_svg_() is None
    assert len(huge.text("tape")) < 1000
    for refused in [lambda: str(huge), huge.svg, huge.text, lambda: huge("x") < huge("y")]:
        with pytest.raises(warpler.TermError, match="large"):
            refused()
    assert warpler.run([huge], echo=True, fuel=10, max_size=10)[0].status != "halted"


def test_a_result_whose_parts_repeat_is_not_written_out():
    result = warpler.run(["W x (" * 26 + "K" + ")" * 26], max_size=2**28)[0].result
    for lang in ["tape", "cl", "skq", "lambda"]:
        with pytest.raises(warpler.TermError, match="larger than"):
            result.text(lang, max_size=1000)


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("K (", 1, 3, "never closed"),
        ("K # é\n  (x\n ))", 3, 3, "has no `(`"),
        ("", 1, 1, "missing"),
        ("Z", 1, 1, "`rules` defines others"),
        ("K \ud800", 1, 3, ""),
    ],
)
def test_a_fault_has_its_place(text, line, column, cause):
    with pytest.raises(warpler.ParseError) as caught:
        Term(text)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.line, error.column, str(error)) == (line, column, f"term:{line}:{column}: {error.cause}")
        assert cause in error.cause


def test_doubtful_text_gets_a_note_at_the_callers_line():
    with pytest.warns(warpler.Note, match="`single_letter`") as notes:
        Term("S K foo")
    assert notes[0].filename == __file__
    assert Term("S K foo", single_letter=True) == Term("S K f o o")


def test_definitions_come_from_a_text_a_dict_or_a_file(tmp_path):
    file = tmp_path / "birds.cl"
    file.write_text("T = C I\n")
    for defs in ["T = C I", {"T": "C I"}, {"T": Term("C I")}, file, str(file), [file, "U = K"]]:
        assert Term("T x", defs=defs) == Term("C I x")
