"""The programs of `examples/`, and every Python example of the manual."""

import doctest
import re
import runpy
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import warpler
from conftest import PROGRAMS, ROOT

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), EXAMPLES.parent / "README.md"]
BLOCK = re.compile(r"^ *```(?:python|pycon|py)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


@pytest.fixture(autouse=True)
def in_a_folder_with_the_programs(tmp_path, monkeypatch):
    (tmp_path / "programs").symlink_to(PROGRAMS)
    monkeypatch.chdir(tmp_path)


def run_example(name, options, monkeypatch):
    monkeypatch.setattr(sys, "argv", [name, *options.split()])
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")


def test_the_soup_loses_diversity_alike_on_each_backend(backend, monkeypatch, capsys):
    printed = []
    for each in ["cpu", backend]:
        run_example("soup.py", f"--terms 200 --rounds 150 --backend {each}", monkeypatch)
        printed.append(capsys.readouterr().out)
    first, last = map(int, re.search(r"allowed: (\d+) different terms at first, (\d+) at last", printed[0]).groups())
    assert (printed[0], first > 2 * last) == (printed[1], True)
    assert Path("soup.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("basis", "sizes"), [("BCKW", "3 9"), ("lambda", "40 42")])
def test_the_data_set_has_right_labels(basis, sizes, monkeypatch):
    run_example("dataset.py", f"--basis {basis} --sizes {sizes} --count 300", monkeypatch)
    table = pq.read_table("terms.parquet")
    assert table.schema.metadata[b"basis"].decode() == basis
    assert len(set(table["term"].to_pylist())) == len(table) > 600
    again = warpler.run(table, fuel=10_000, max_size=1000)
    assert again.halted.tolist() == [status == "halted" for status in table["status"].to_pylist()]
    assert again.result.texts() == table["normal_form"].to_pylist()
    assert "diverges" in table["status"].to_pylist()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda it: str(it.relative_to(ROOT))
)
def test_the_manual_is_right(page, adapter):
    """A page's blocks run in order. One with prompts must print what it shows."""
    names, runner = {"__name__": "__main__"}, doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for block in BLOCK.findall(page.read_text()):
        if block.startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs
        else:
            exec(compile(block, str(page), "exec"), names)
    assert runner.tries > 0


def test_the_packages_own_example_is_right():
    assert doctest.testmod(warpler) == (0, 4)
