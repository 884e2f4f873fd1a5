"""Looks for an input on which ``kites`` has no certificate, and counts the special cases of the colouring.

Structures are triples (C, M, C2) drawn without weights; their five classes are checked by the tests' own code.
Weighted inputs go through ``solve`` and ``verify``, and up to 10 vertices they are compared with the exact optimum.
Everything is seeded. The script fails at the first input without a certificate, and names it.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import starmap

import cyclecover as cc
from benchmarks.common import print_machine, print_table
from cyclecover.rounding.kites import PathClasses, path_classes
from tests.rounding.kites.special_cases import EXAMPLES, recording_cases
from tests.rounding.kites.structures import (
    SHAPES,
    WEIGHT_KINDS,
    certifies,
    heaviest_tour,
    kite_rich_weights,
    random_structure,
    short_walks,
)

STRUCTURES_PER_SHAPE = 3000
LARGE_STRUCTURES = 40
WEIGHTED_PER_KIND = 350
LARGEST_EXACT = 10
LARGEST = 15_000
COLUMNS = ["runs", "with a kite", "odd fallback"]


def count(tally: Counter[str], paths: PathClasses) -> None:
    tally["runs"] += 1
    tally["with a kite"] += bool(paths.exchange.kites)


def structure_families() -> Iterator[tuple[str, Iterable[tuple]]]:
    """Yield each family's name, and its structures as arguments for ``path_classes``."""
    small = [(seed, 6 + seed % 55, shape) for shape in SHAPES for seed in range(STRUCTURES_PER_SHAPE)]
    yield "structures, n = 6 to 60", starmap(random_structure, small)
    large = [(seed, 200 + 800 * seed // (LARGE_STRUCTURES - 1)) for seed in range(LARGE_STRUCTURES)]
    yield "structures, n = 200 to 1000", starmap(random_structure, large)
    yield f"structures, n = {LARGEST}", (random_structure(0, LARGEST, shape) for shape in SHAPES)
    yield f"twins on short walks, n = {LARGEST}", (short_walks(LARGEST // 3, length) for length in (3, 4))


def coloured(name: str, structures: Iterable[tuple]) -> Counter[str]:
    tally: Counter[str] = Counter()
    for index, structure in enumerate(structures):
        paths = path_classes(*structure)
        if not certifies(*structure, paths.classes):
            raise SystemExit(f"no certificate for number {index} of the {name}")
        count(tally, paths)
    return tally


def weighted(kind: str, ratios: list[Fraction]) -> Counter[str]:
    tally: Counter[str] = Counter()
    for seed in range(WEIGHTED_PER_KIND):
        n = 6 + seed // 2 % 5 if seed % 4 < 2 else 11 + seed // 4 % 30
        if kind == "kite-rich":
            instance = cc.generate(kind, n, seed=seed)
        else:
            instance = cc.Instance.from_matrix(kite_rich_weights(seed, n, kind))
        result = cc.solve(instance, maximize=True, improve=False)
        verdict = cc.verify(instance, result)
        optimum = heaviest_tour(instance.costs) if n <= LARGEST_EXACT else None
        if not verdict.ok or result.guarantee != 0.8 or (optimum is not None and result.bound < optimum):
            raise SystemExit(f"no certificate for the {kind} input with seed {seed} and n = {n}:\n{verdict}")
        if optimum:
            ratios.append(result.steps.completed.weight / optimum)
        count(tally, result.steps.run.paths)
        tally["odd fallback"] += "odd_pair" in result.certificate or "search" in result.certificate
    return tally


def tallies(ratios: list[Fraction]) -> Iterator[tuple[str, Counter[str]]]:
    for name, structures in structure_families():
        yield name, coloured(name, structures)
    for kind in ("kite-rich", *WEIGHT_KINDS):
        yield f"weighted, {kind}, n = 6 to 40", weighted(kind, ratios)


def rows(ratios: list[Fraction]) -> Iterator[list[object]]:
    total: Counter[str] = Counter()
    for name, tally in tallies(ratios):
        total += tally
        yield [name, *(tally[column] for column in COLUMNS)]
    yield ["all", *(total[column] for column in COLUMNS)]


def main() -> None:
    print_machine()
    ratios: list[Fraction] = []
    with recording_cases() as met:
        print_table(["inputs", *COLUMNS], rows(ratios))
    print_table(["special case", "times met"], ([case, met[case]] for case in EXAMPLES))
    print(f"Every input had a certificate. Worst raw tour among {len(ratios)} exact optima: {float(min(ratios)):.4f}.")


if __name__ == "__main__":
    main()
