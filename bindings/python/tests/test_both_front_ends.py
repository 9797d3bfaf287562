"""Every kind of job gives the same rows, notes, summary and statistics through the command and through Python."""

import json
import re
import subprocess
import warnings
from pathlib import Path

import pytest

import warpler
from conftest import PROGRAMS

FILES = {
    "terms.cl": "S K K x\nW W W\nK (\nk a b\n",
    "more.lam": "(\\x. x x) \\y. y\n\\f x. f (f x)\n",
    "lower.cl": "k a b\n",
    "two.cl": "t = K\nt\nS\n",
    "table.csv": "id,steps,term\n7,many,K a b\n8,few,I\n",
    "tower.lam": "(\\ 1 1 1) \\ \\ 2 (2 (2 1))\n",
    "cells.cl": "R@0 (P@1 a)\n",
    "bits.skq": "```Q`0K`1KS\n",
    "divide.core": "main n = 6 / n\n",
    "numbers.txt": "1\n2\nx y\n",
    "function.lam": "\\n. n n\n",
    "birds.cl": "B (W W) (B W (B B B))\n",
}
REVERSE = PROGRAMS / "reverse.lazy"


def run(*names, **keywords):
    return lambda: warpler.run([Path(name) for name in names], **keywords)


JOBS = {
    "run terms.cl --fuel 100": run("terms.cl", fuel=100),
    "run terms.cl more.lam --fuel 100 --verify": run("terms.cl", "more.lam", fuel=100, verify=True),
    "run terms.cl --prove --certificates proofs": run("terms.cl", prove=True, certificates="proofs"),
    "run lower.cl": run("lower.cl"),
    "run table.csv --echo": run("table.csv", echo=True),
    "run tower.lam --settle --verify --fuel 1k": run("tower.lam", settle=True, verify=True, fuel="1k"),
    "run cells.cl --cell 0=K": run("cells.cl", cells={0: "K"}),
    "run more.lam --print blc": run("more.lam", print="blc"),
    "run bits.skq --inputs 0..3": run("bits.skq", inputs=range(4)),
    "run bits.skq --via-loader --input-bits 1": run("bits.skq", via_loader=True, input_bits="1"),
    "run divide.core --inputs -1..2": run("divide.core", inputs=[-1, 0, 1, 2]),
    "run function.lam --inputs numbers.txt": run("function.lam", inputs=Path("numbers.txt")),
    f"run {REVERSE} --inputs numbers.txt": run(REVERSE, inputs=Path("numbers.txt")),
    f"run {REVERSE} --input-bits 0110000101100010": run(REVERSE, input_bits="0110000101100010"),
    "run terms.cl --apply-to birds.cl --fuel 50 --echo": lambda: warpler.apply(
        Path("terms.cl"), Path("birds.cl"), fuel=50, echo=True
    ),
    "search --basis SK --size 1..7 --fuel 1k": lambda: warpler.census("SK", "1..7", fuel=1000),
    "search --basis lambda --size 18..20 --settle": lambda: warpler.census("lambda", "18..20", settle=True),
    "search --basis BW --size 4 --shard 1/2": lambda: warpler.census("BW", 4, shard=(1, 2)),
    "search --basis BW --size 5 --sample 40 --list all": lambda: warpler.sample("BW", 5, 40),
    "search --basis SKQ01 --size 1..3 --distribution": lambda: warpler.census("SKQ01", "1..3", distribution=True),
    "search --basis SK --goal Ix=x": lambda: warpler.find("SK", "Ix=x"),
    "search --basis W --size 1..4 --goal x=x --no-prove --fuel 9": lambda: warpler.find(
        "W", "x=x", sizes="1..4", prove=False, fuel=9
    ),
}
TIMES = {"seconds", "host_seconds"}


@pytest.fixture
def command(executable, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)

    def call(line, *more):
        ended = subprocess.run([executable, *line.split(), *more], input="", capture_output=True, text=True)
        return ended.stdout.splitlines(), ended.stderr.splitlines()

    return call


def plain(lines):
    """Without times, and without what tells a flag from a keyword."""
    return [re.sub(r"--|`|=True|in [\d.]+ s|^(note|warning): ", "", line).replace("-", "_") for line in lines]


def noted(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", warpler.Note)
        return call(), [str(warning.message) for warning in caught]


def assert_same_rows(table, lines):
    rows = table.to_arrow().to_pylist()
    assert len(rows) == len(lines)
    for row, printed in zip(rows, map(json.loads, lines), strict=True):
        if row.get("cells"):
            row["cells"] = json.loads(row["cells"])
        # Only the command has a line for a row that came from none, and only Python has these two.
        printed = printed if "line" in row else {**printed, "line": None}
        held = {name: cell for name, cell in row.items() if name not in ("value", "result_size")}
        assert {name: cell for name, cell in held.items() if cell is not None} == {
            name: cell for name, cell in printed.items() if cell is not None
        }


@pytest.mark.parametrize("line", JOBS)
def test_a_job_is_the_same_through_both(line, command):
    rows, (*said, stats) = command(line, "--format=jsonl", "--stats")
    result, notes = noted(JOBS[line])
    assert_same_rows(getattr(result, "distribution", None) or result, rows)
    # The command also repeats each row's error, and tells how to read its own text back.
    said = [text for text in said if not text.startswith(("error: ", "note: run reads"))]
    assert plain(said) == plain([*notes, *result.summary.splitlines()])
    held = {name: value for name, value in vars(result.stats).items() if name not in TIMES}
    printed = {name: value for name, value in json.loads(stats).items() if name not in TIMES}
    assert held == {"undecided_shorter": None, **printed}


def test_some_of_those_jobs_have_notes(command):
    assert sum(bool(noted(job)[1]) for job in JOBS.values()) >= 2


def test_a_merge_is_the_same_through_both(command):
    for shard in range(2):
        warpler.census("SK", "1..6", shard=(shard, 2), state=f"{shard}.state")
    rows, said = command("merge 0.state 1.state --format=jsonl")
    merged = warpler.merge(["0.state", "1.state"])
    assert_same_rows(merged, rows)
    assert said == merged.summary.splitlines()


def test_a_trace_is_the_same_through_both(command):
    (*frames, ending), said = command("trace lower.cl")
    trace, notes = noted(lambda: warpler.trace(Path("lower.cl")))
    assert [line.split() for line in frames] == [f"{it.step} {it.action} {it.state}".split() for it in trace]
    assert ending.startswith(f"{trace.result}  # {trace.status}, {trace.steps} step")
    assert plain(said) == plain(notes) != []


def test_an_explanation_is_the_same_through_both(command):
    lines, said = command("trace birds.cl --goal", "? f = f (? f)")
    (explained,), notes = noted(lambda: warpler.explain(Path("birds.cl"), "? f = f (? f)"))
    steps = [line.split(maxsplit=1)[1] for line in lines if line.startswith(" ")]
    assert steps == [str(term) for term in explained.left + explained.right]
    assert (explained.holds, lines[-1][:5], said) == (True, "holds", notes)


def test_a_check_is_the_same_through_both(command):
    warpler.run(["M M"], rules="M x = x x", prove=True, certificates="proofs")
    (line,), said = command("check proofs")
    checked, notes = noted(lambda: warpler.check("proofs"))
    assert line.startswith(f"{checked.claims} claim holds")
    assert plain(said) == plain("\n".join(notes).splitlines()) != []


REFUSALS = {
    "run divide.core --io bits": run("divide.core", io="bits"),
    "run two.cl --inputs 1..2": run("two.cl", inputs=range(1, 3)),
    "run bits.skq --inputs 1..2 --input-bits 1": run("bits.skq", inputs=range(1, 3), input_bits="1"),
    "run terms.cl --certificates proofs": run("terms.cl", certificates="proofs"),
    "run terms.cl --prove --certificates terms.cl": run("terms.cl", prove=True, certificates="terms.cl"),
    "run terms.cl --adapter a --gpus 0": run("terms.cl", adapter="a", gpus=[0]),
    "search --size 2 --seed 1": lambda: warpler.census("BCKW", 2, seed=1),
    "search --size 2 --state s --certificates s": lambda: warpler.census("BCKW", 2, state="s", certificates="s"),
    "trace birds.cl --inputs 1": lambda: warpler.trace(Path("birds.cl"), inputs=1),
    "trace birds.cl --view groups": lambda: warpler.trace(Path("birds.cl"), view="groups"),
}


@pytest.mark.filterwarnings("ignore::warpler.Note")
@pytest.mark.parametrize("line", REFUSALS)
def test_both_refuse_in_the_same_words(line, command):
    with pytest.raises(warpler.WarplerError) as refusal:
        REFUSALS[line]()
    assert plain(command(line)[1][-1:]) == plain([f"error: {refusal.value}"])
