"""The stubs, as a user's type checker reads them from the installed package."""

from mypy import api

PROGRAM = """
import numpy as np
import polars as pl
import warpler

batch = warpler.run(pl.DataFrame({"term": ["K a b"]}), fuel=np.int64(5), backend="cpu")
sizes: list[int] = [term.size for term in sorted(batch[batch.halted].result.drop_missing())]
draws = warpler.sample("SK", np.int64(5), 10, seed=np.int64(1))
pairs: warpler.Batch = warpler.apply(draws.term, [warpler.Term.numeral(np.int64(2))])
diverging: int = warpler.census("SK", range(1, 10))[-1].diverges
warpler.run(["K"], backend="cuda")
batch[0].result.size
"""


def test_right_code_passes_and_wrong_code_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report, *_ = api.run(["--strict", "-c", PROGRAM])
    assert [line.split(":")[1] for line in report.splitlines() if ": error:" in line] == ["11", "12"], report
