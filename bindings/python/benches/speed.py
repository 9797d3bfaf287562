"""Times the package beside the command line and the `lambda_calculus` crate, and watches its memory.

    python benches/speed.py [memory] [list] [apply]

It needs a release build of the package, and builds the other programs with cargo. It runs on Linux.
"""

import csv
import json
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np

import warpler

ROOT = Path(__file__).resolve().parents[3]
ROUNDS = 7
MILLION = 1_000_000
# A step can double a term, so a step limit does not bound what the crate holds.
CRATE_GIBIBYTES = 8
CRATE_INDEX = re.compile(r"\[[0-9A-F]+\]|[0-9A-F]")


def built(*arguments: str) -> str:
    """The executable that cargo builds last."""
    command = ["cargo", *arguments, "--quiet", "--message-format=json"]
    lines = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    artifacts = [it for it in map(json.loads, lines) if it.get("executable") and it["target"]["name"] == arguments[-1]]
    return str(artifacts[-1]["executable"])


def seconds(work: Callable[[], object]) -> float:
    """The time includes freeing what `work` returns."""
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def medians(*works: Callable[[], object]) -> list[float]:
    """They run in turn, so that all meet the same machine."""
    rounds = [[seconds(work) for work in works] for _ in range(ROUNDS)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def drawn(basis: str, sizes: range, count: int, lang: str) -> list[str]:
    draws = warpler.sample(basis, sizes, count // len(sizes), seed=1, fuel=0, prove=False, backend="cpu")
    return [text for text in draws.term.texts(lang) if text]


def against_the_command_line(name: str, texts: list[str], file: Path, max_size: str) -> None:
    file.write_text("\n".join(texts) + "\n")
    command = [built("build", "--release", "--bin", "warpler"), "run", str(file), "--backend=cpu", "--fuel=1000"]
    command.append(f"--max-size={max_size}")

    def run() -> warpler.Batch:
        return warpler.run(texts, backend="cpu", fuel=1000, max_size=max_size)

    batch = run()
    printed = subprocess.run([*command, "--format=csv"], capture_output=True, text=True, check=True).stdout
    csv.field_size_limit(1 << 30)
    theirs = [
        (it["status"], it["steps"], it["size"] or "0", it["result"]) for it in csv.DictReader(printed.splitlines())
    ]
    results = (text or "" for text in batch.result.texts())
    if theirs != list(zip(batch.status, map(str, batch.steps), map(str, batch.size), results, strict=True)):
        sys.exit(f"{name}: the rows differ")
    del batch, theirs, printed

    line, ours, as_arrow, as_list = medians(
        lambda: subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True),
        run,
        lambda: run().__arrow_c_stream__(),
        lambda: run().result.texts(),
    )
    print(f"{len(texts):,} {name}, results up to {max_size}, equal rows: the command line takes {line:.2f} s")
    for what, taken in [("run", ours), ("run, then Arrow", as_arrow), ("run, then a list of texts", as_list)]:
        print(f"  {what:<26} {taken:.2f} s  {taken / line:.2f} of that")


def lists(folder: Path) -> None:
    for name, texts, file in [
        ("BCKW terms", drawn("BCKW", range(10, 20), MILLION, "cl"), "terms.cl"),
        ("lambda terms", drawn("lambda", range(51, 71), MILLION, "lambda"), "terms.lam"),
    ]:
        # With the default limit, much of the command line's time goes to a few huge results.
        for max_size in ("10M", "1000"):
            against_the_command_line(name, texts, folder / file, max_size)


def on_the_crate(file: Path, fuel: int, threads: int) -> tuple[float, list[str]]:
    """The seconds that the crate takes to reduce all pairs, without reading or printing, and a line for each."""
    command = [built("bench", "--no-run", "--bench", "peers"), "normalise-pairs", str(file), str(fuel), str(threads)]
    capped = ["prlimit", f"--as={CRATE_GIBIBYTES << 30}", *command]
    taken, *rows = subprocess.run(capped, capture_output=True, text=True, check=True).stdout.splitlines()
    return float(taken), rows


def agrees_with_the_crate(batch: warpler.Batch, rows: list[str], fuel: int) -> bool:
    # The crate cannot tell a term that halts with its last step from one that goes on.
    halts = batch.halted & (batch.steps < fuel)
    if np.where(halts, batch.steps, -1).tolist() != [int(row.split()[0]) if row else -1 for row in rows]:
        return False
    texts = (CRATE_INDEX.sub(lambda it: f" {int(it[0].strip('[]'), 16)} ", row.split()[1]) for row in rows if row)
    forms = warpler.run(texts, lang="debruijn", fuel=0, backend="cpu")
    return bool(forms.result == batch.result[halts])


def against_the_crate(texts: list[str], file: Path, fuel: int) -> None:
    def ours(threads: int | None, strategy: Literal["lazy", "normal"] = "lazy") -> warpler.Batch:
        return warpler.apply(texts, texts, backend="cpu", fuel=fuel, threads=threads, strategy=strategy)

    print(f"{len(texts)} x {len(texts)} lambda terms, {fuel} steps")
    started = time.perf_counter()
    try:
        _, rows = on_the_crate(file, fuel, threads=1)
    except subprocess.CalledProcessError:
        print(f"  the crate fails in {CRATE_GIBIBYTES} GiB, after {time.perf_counter() - started:.0f} s")
        print(
            "  warpler takes {:.2f} s on 1 thread, and {:.2f} s on all".format(
                *medians(lambda: ours(1), lambda: ours(None))
            )
        )
        return
    if not agrees_with_the_crate(ours(None, "normal"), rows, fuel):
        sys.exit("the steps or the normal forms differ")
    for threads in sorted({1, os.cpu_count() or 1}):
        rounds = [(on_the_crate(file, fuel, threads)[0], seconds(partial(ours, threads))) for _ in range(3)]
        crate, own = map(statistics.median, zip(*rounds, strict=True))
        print(f"  {threads} threads: the crate takes {crate:.2f} s, warpler {own:.2f} s, ratio {crate / own:.1f}")


def pairs(folder: Path) -> None:
    # The crate reads an index as one digit.
    texts = [text for text in drawn("lambda", range(51, 71), 2000, "debruijn") if not re.search(r"\d\d", text)]
    texts, file = random.Random(1).sample(texts, 1000), folder / "pairs.lam"
    file.write_text("\n".join(texts))
    for fuel in (10, 20, 500):
        against_the_crate(texts, file, fuel)


def resident_mebibytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def memory(_: Path) -> None:
    texts = drawn("lambda", range(51, 71), 100, "lambda")
    for runner in [warpler.Runner(backend="cpu"), *([warpler.Runner(backend="gpu")] if warpler.devices() else [])]:
        held = []
        for call in range(1, 1001):
            batch = runner.apply(texts[:30], texts, fuel=100, max_size=1000)
            runner.run(batch[batch.halted].result, fuel=100).__arrow_c_stream__()
            if call in (1, 10, 100, 500, 1000):
                held.append(f"{resident_mebibytes():.1f} after {call}")
        print(f"{runner}, MiB resident: {', '.join(held)}")


def main() -> None:
    # Memory comes first, since what the others have freed would hide a leak.
    parts = {"memory": memory, "list": lists, "apply": pairs}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
