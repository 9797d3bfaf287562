import pytest

import warpler
from warpler import Term


def lines_of(table, like):
    return [{name: row[name] for name in like[0]} for row in table.to_arrow().to_pylist()]


@pytest.mark.parametrize(
    ("basis", "sizes", "keywords", "options"),
    [
        ("SK", range(1, 9), {"fuel": "10k"}, "--size 1..8 --fuel 10k"),
        ("lambda", "4..22", {"settle": True, "print": "blc"}, "--size 4..22 --settle --print blc"),
        (
            "KW",
            5,
            {"prove": False, "fuel": 50, "strategy": "normal"},
            "--size 5 --no-prove --fuel 50 --strategy normal",
        ),
        ("BCKW", [12], {"sample": 300, "seed": 4, "fuel": 99}, "--size 12 --sample 300 --seed 4 --fuel 99"),
    ],
)
def test_a_census_has_the_command_lines_rows(basis, sizes, keywords, options, backend, command_line):
    lines = command_line("search", "--basis", basis, *options.split(), "--format=jsonl")
    assert warpler.census(basis, sizes, backend=backend, **keywords).to_arrow().to_pylist() == lines


def test_a_census_has_rows_columns_and_champions():
    census = warpler.census("SK", range(1, 8), top=3, list="diverges")
    assert (census[-1].total, census[-1].diverges, census.halted[-1]) == (16896, 2, 16894)
    assert warpler.run(census.max_steps_term).steps.tolist() == census.max_steps.tolist()
    busiest = [it for it in census.champions if (it.size, it.by) == (7, "steps")]
    assert ([it.place for it in busiest], busiest[0].term) == ([1, 2, 3], census[-1].max_steps_term)
    assert warpler.run(census.listed, prove=True).status.tolist() == ["diverges"] * 2
    assert census.distribution is None


def test_a_distribution_has_the_command_lines_rows(command_line):
    lines = command_line("search", "--basis=SKQ01", "--size=1..4", "--distribution", "--format=jsonl")
    assert warpler.census("SKQ01", range(1, 5), distribution=True).distribution.to_arrow().to_pylist() == lines


def test_a_sample_has_the_command_lines_terms(backend, command_line):
    options = "--basis=BCKW --size=10..11 --sample=200 --seed=7 --fuel=100 --list=all --format=jsonl"
    lines = command_line("search", *options.split())
    draws = warpler.sample("BCKW", range(10, 12), 200, seed=7, fuel=100, backend=backend)
    assert lines_of(draws, lines) == lines
    halting = draws[draws.status == "halted"]
    assert warpler.run(halting).size.tolist() == halting.result_size.tolist()
    assert 0 < len(halting) < len(draws)


def test_find_gives_the_shortest_matches(backend):
    found = warpler.find("SK", goals=["x y z = x (y z)"], backend=backend)
    assert (found[0].term, found.proved_shortest, found.undecided_shorter) == (Term("S (K S) K"), True, 0)
    assert warpler.find("SK", ["?a x y = x", "?b x y = y"])[0].terms == {"a": Term("K"), "b": Term("S K")}
    assert warpler.find("SK", goal="?a x = x")[0].term.size == 3
    assert warpler.find("lambda", examples=["2 3 = 6", "0 1 = 0", "3 1 = 3"])[0].size == 19
    assert warpler.find(["T", "K"], "x = M x", rules="T x = x x", defs="M = W I")[0].term.size == 1
    nothing = warpler.find("SK", "x y z = x (y z)", sizes=range(1, 4))
    assert (len(nothing), nothing.ruled_out, nothing.proved_shortest) == (0, 3, False)


def test_shards_merge_and_the_command_line_reads_them(command_line, tmp_path):
    states = [tmp_path / f"{index}.state" for index in range(2)]
    for index, state in enumerate(states):
        warpler.census("SK", 7, shard=(index, 2), state=state)
    merged = warpler.merge(states)
    assert list(merged) == list(warpler.census("SK", 7))
    assert merged.to_arrow().to_pylist() == command_line("merge", *states, "--format=jsonl")
    assert warpler.census("SK", 7, shard="0/2", state=states[0]).stats.instances == 0
    with pytest.raises(warpler.StateError, match="missing"):
        warpler.merge(states[:1])
    with pytest.raises(warpler.StateError, match=r"0\.state"):
        warpler.census("SK", 6, state=states[0])


def test_certificates_are_written_and_checked(tmp_path):
    file = tmp_path / "proofs.jsonl"
    for state in [None, tmp_path / "state"]:
        census = warpler.census("SK", 8, certificates=file, state=state)
        checked = warpler.check(file)
        assert (bool(checked), checked.claims) == (True, census[0].diverges)
    warpler.run(["K a b", "W W W"], prove=True, certificates=file)
    assert warpler.check(str(file), coq=tmp_path / "coq").claims == 1
    assert (tmp_path / "coq" / "Makefile").exists()
    file.write_text(file.read_text().replace("W W W", "W K K"))
    forged, last_line = warpler.check(file), len(file.read_text().splitlines())
    assert (bool(forged), forged.claims, [it.line for it in forged.refused]) == (False, 0, [last_line])


def test_a_check_tells_of_rules(tmp_path):
    warpler.run(["K K"], rules="K x = x x", prove=True, certificates=tmp_path / "proofs")
    with pytest.warns(warpler.Note, match="K x = x x"):
        assert warpler.check(tmp_path / "proofs").with_rules == 1
