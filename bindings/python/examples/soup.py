"""A soup of lambda terms, in the manner of Fontana's AlChemy, and a plot of its diversity.

Two terms collide by one being applied to the other. If that has a small normal form, it takes the place of a
random member of the soup. Left alone, the soup falls to terms that copy themselves. If collisions that only copy
are forbidden, sets of terms survive that make each other.

    python soup.py --output soup.png
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import warpler
from warpler import Term

# The bits of the first terms, and of the largest product.
FIRST_SIZES = range(30, 50)
LARGEST = 200


def first_soup(runner: warpler.Runner, count: int, seed: int) -> list[Term]:
    """Random closed terms, in normal form."""
    draws = runner.sample("lambda", FIRST_SIZES, count // len(FIRST_SIZES) + 10, seed=seed, list="halted")
    forms = [term for term in runner.run(draws.term).result if term is not None]
    return [forms[nth] for nth in np.random.default_rng(seed).choice(len(forms), count)]


def evolve(runner: warpler.Runner, soup: list[Term], rounds: int, seed: int, *, allows_copies: bool) -> list[int]:
    """Changes `soup`, a batch of collisions at a time. Returns how many different terms it has after each."""
    random, diversity = np.random.default_rng(seed), [len(set(soup))]
    for _ in range(rounds):
        pairs = [(soup[first], soup[second]) for first, second in random.integers(len(soup), size=(len(soup) // 5, 2))]
        products = runner.run(function(argument) for function, argument in pairs).result
        for pair, product in zip(pairs, products, strict=True):
            if product is not None and (allows_copies or product not in pair):
                soup[random.integers(len(soup))] = product
        diversity.append(len(set(soup)))
    return diversity


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--terms", type=int, default=1000)
    parser.add_argument("--rounds", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--backend", choices=["auto", "cpu", "gpu"], default="auto")
    parser.add_argument("--output", type=Path, default=Path("soup.png"))
    args = parser.parse_args()

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="collisions", ylabel="different terms", yscale="log")
    with warpler.Runner(backend=args.backend, fuel=500, max_size=LARGEST) as runner:
        for label, allows_copies in [("copying allowed", True), ("copying forbidden", False)]:
            soup = first_soup(runner, args.terms, args.seed)
            diversity = evolve(runner, soup, args.rounds, args.seed, allows_copies=allows_copies)
            axes.plot(np.arange(len(diversity)) * (args.terms // 5), diversity, label=label)
            print(f"{label}: {diversity[0]} different terms at first, {diversity[-1]} at last")
            for term, count in Counter(soup).most_common(3):
                print(f"{count:>7}  {term}")
    axes.legend()
    figure.savefig(args.output)


if __name__ == "__main__":
    main()
