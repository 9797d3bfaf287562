"""Writes a data set of random terms to Parquet, each labelled with whether it halts, and with its normal form.

A term is labelled "diverges" only if there is a proof, and "unknown" if it met a limit without one.

    python dataset.py --basis SK --sizes 10 20 --count 10000 --output terms.parquet
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import warpler


def labelled(runner: warpler.Runner, basis: str, size: int, count: int, seed: int) -> pa.Table:
    """The different terms among `count` uniform draws. Repeats would leak from a training set to a test set."""
    draws = runner.sample(basis, size, count, seed=seed)
    first_rows = {term: row for row, term in reversed(list(enumerate(draws.term)))}
    draws = draws[sorted(first_rows.values())]

    # A search keeps no results, so the terms that halt run once more.
    halts = draws.status == "halted"
    normal_forms = np.full(len(draws), None)
    normal_forms[halts] = runner.run(draws.term[halts], print="debruijn" if basis == "lambda" else None).result.texts()
    return draws.to_arrow().append_column("normal_form", pa.array(normal_forms, pa.large_string()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--basis", default="SK", help="the leaves, or lambda")
    parser.add_argument("--sizes", type=int, nargs=2, default=[10, 20], metavar=("FIRST", "LAST"))
    parser.add_argument("--count", type=int, default=10_000, help="the draws of each size")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--backend", choices=["auto", "cpu", "gpu"], default="auto")
    parser.add_argument("--output", type=Path, default=Path("terms.parquet"))
    args = parser.parse_args()

    fuel, max_size = 10_000, 1000
    with warpler.Runner(backend=args.backend, fuel=fuel, max_size=max_size) as runner:
        sizes = range(args.sizes[0], args.sizes[1] + 1)
        table = pa.concat_tables(labelled(runner, args.basis, size, args.count, args.seed) for size in sizes)
    # The labels depend on these.
    made_by = {
        "warpler": warpler.__version__,
        "basis": args.basis,
        "seed": args.seed,
        "fuel": fuel,
        "max_size": max_size,
    }
    pq.write_table(table.replace_schema_metadata({key: str(value) for key, value in made_by.items()}), args.output)
    counts = ", ".join(f"{count} {status}" for status, count in Counter(table["status"].to_pylist()).most_common())
    print(f"{args.output}: {counts}")


if __name__ == "__main__":
    main()
