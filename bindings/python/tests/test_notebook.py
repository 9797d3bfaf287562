from xml.etree import ElementTree

import pytest
from IPython.core.formatters import DisplayFormatter

import warpler
from warpler import Term


def shown(thing):
    """What a notebook is sent, by media type."""
    return DisplayFormatter().format(thing)[0]


def cells(thing):
    rows = ElementTree.fromstring(shown(thing)["text/html"]).iter("tr")
    return [["".join(cell.itertext()) for cell in row] for row in rows]


@pytest.mark.parametrize(("text", "names"), [(r"\f x. f (free x)", ["free"]), ("S (K x) K", ["S", "K", "x", "K"])])
def test_a_term_is_the_picture_that_convert_draws(text, names, command_line):
    svg = shown(Term(text))["image/svg+xml"]
    assert svg == Term(text).svg() == command_line("convert", "--into", "svg", "-e", text, as_json=False)
    assert sorted(it.text for it in ElementTree.fromstring(svg).findall(".//{*}text")) == sorted(names)


def test_a_huge_term_is_shown_by_its_size():
    assert shown(Term.numeral(100_000)) == {"text/plain": "<Term of size 500006, lambda>"}
    assert cells(warpler.run([Term.numeral(100_000)]))[1][-1] == "(a term of size 500006)"


def test_a_census_is_a_table():
    census = warpler.census("SK", range(1, 8))
    head, *rows = cells(census)
    assert (head, len(rows)) == (list(census.columns), 7)
    assert rows[-1][:7] == ["7", "16896", "16894", "2", "0", "11", "S (S S) S S S K"]
    assert repr(census).endswith("20,134 terms: 20,132 halted, 2 diverge, 0 unknown")


def test_a_long_table_is_elided_and_its_text_is_escaped():
    head, *rows = cells(warpler.run(["K <b>"] + ["K a b"] * 999, echo=True))
    assert [row[0] for row in rows] == [*map(str, range(10)), "…", *map(str, range(990, 1000))]
    assert rows[0][head.index("term")] == "K <b>"
    assert cells(warpler.trace("K a b"))[1:] == [["0", "", "K a b"], ["1", "K", "a"]]
