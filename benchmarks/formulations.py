"""The comparison of formulations beside published and independent figures.

python -m benchmarks.formulations PART [ARGUMENT ...], where the parts are:

    gaps [MODEL ...]      the LP gaps of Roberti and Toth's survey; by default all but SST
    values                the LP values of the five further models, beside those of plain Pyomo
    rank                  the witnesses that are known to exist
    worst [SEED ...]      the CPU seconds to each known ratio
    record N RATIO [S]    one long search for the subtour LP
    cycles [N ...]        the worst ratios for two and three cycles
"""

import sys
import time
from collections.abc import Iterator
from fractions import Fraction

import cyclecover as cc
from benchmarks.common import print_machine, print_table, public_data, reference_rows
from cyclecover.comparison import rank, worst_case

SECONDS = 60
LONG_SECONDS = 600


def gaps(*models: str) -> None:
    def rows() -> Iterator[list[object]]:
        for published in reference_rows("reference/survey.csv"):
            instance = cc.read(public_data() / "tsplib" / "atsp" / f"{published.pop('instance')}.atsp")
            optimum = cc.solve(instance, method="exact").value
            for name in models or [name for name in published if name != "SST"]:
                if published[name]:
                    start = time.process_time()
                    (row,) = cc.bounds(instance, only=[name], optimum=optimum, time_limit=LONG_SECONDS)
                    ours = row.status if row.gap is None else f"{100 * row.gap:.3f}"
                    agrees = row.gap is not None and abs(round(100 * row.gap, 2) - float(published[name])) < 0.0101
                    yield [f"{instance.name}, {name}", published[name], ours, agrees, time.process_time() - start]

    print_table(["instance, model", "published gap", "ours", "within 0.01", "CPU s"], rows())


def values() -> None:
    def rows() -> Iterator[list[object]]:
        for expected in reference_rows("reference/more-formulations.csv"):
            table = cc.bounds(cc.read(public_data() / expected.pop("file")), only=list(expected), gaps=False)
            errors = [abs(table[name].value - float(value)) for name, value in expected.items()]
            yield [table.instance.name, max(errors)]

    print_table(["instance", "largest difference"], rows())


def witnesses() -> None:
    pairs = [(row["better"], row["than"]) for row in reference_rows("reference/stronger-somewhere.csv")]
    start = time.process_time()
    ranking = rank(dict.fromkeys(name for pair in pairs for name in pair))
    found = sum(ranking.witness(*pair) is not None for pair in pairs)
    figures = [len(pairs), found, len(ranking.witnesses) - found, time.process_time() - start]
    print_table(["known pairs", "found", "further pairs", "CPU s"], [figures])


def search(model: str, n: int, ratio: str, seed: int, seconds: float, *, symmetric: bool = False) -> str:
    """Return the CPU seconds that a search takes to a ratio, and the ratio found if it is another."""
    target, start = float(ratio) if ratio == "inf" else Fraction(ratio), time.process_time()
    found = worst_case(model, n, symmetric=symmetric, target=target, time_limit=seconds, seed=seed)
    return f"{time.process_time() - start:.1f}" + f" ({found.ratio})" * (found.ratio != target)


def worst(*seeds: str) -> None:
    def rows() -> Iterator[list[object]]:
        for row in reference_rows("reference/worst-ratios.csv"):
            model, n, ratio, symmetric = row["model"], int(row["n"]), row["ratio_at_least"], row["symmetric"] == "yes"
            times = [search(model, n, ratio, int(seed), SECONDS, symmetric=symmetric) for seed in seeds or "012"]
            yield [model + ", symmetric" * symmetric, n, ratio, *times]

    print_table(["model", "n", "ratio", *(f"CPU s, seed {seed}" for seed in seeds or "012")], rows())


def record(n: str, ratio: str, seconds: float = LONG_SECONDS) -> None:
    print_table(["n", "ratio", "CPU s"], [[n, ratio, search("subtour", int(n), ratio, 0, float(seconds))]])


def cycles(*sizes: str) -> None:
    def rows() -> Iterator[list[object]]:
        for k in (2, 3):
            for model, problem in (("rooted", {"roots": range(k), "walks": True}), ("ordered", {"k": k})):
                yield [model, k, *(str(worst_case(model, int(n), **problem).ratio) for n in sizes or (6, 8, 10))]

    print_table(["model", "k", *(f"n = {n}" for n in sizes or (6, 8, 10))], rows())


if __name__ == "__main__":
    parts = {"gaps": gaps, "values": values, "rank": witnesses, "worst": worst, "record": record, "cycles": cycles}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        raise SystemExit(__doc__)
    print_machine()
    parts[sys.argv[1]](*sys.argv[2:])
