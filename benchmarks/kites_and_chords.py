"""The kite colouring and A_2's tour, in quality and CPU time, beside an older checkout.

    python -m benchmarks.kites_and_chords OLDER_CHECKOUT [colouring] [tsplib] [chords]

Each checkout answers from a process of its own, and the two take turns. Local search is off.
"""

import json
import os
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path
from statistics import fmean

import cyclecover as cc
from benchmarks.common import REPOSITORY, print_machine, print_table
from cyclecover.rounding.kites import RelaxedCover, find_kites, path_classes

# The sizes of the uniform inputs, each with its number of seeds.
UNIFORM_RUNS = {100: 40, 300: 20, 1000: 10, 2000: 4, 5000: 2}


def weight(link):
    return Fraction(hash(link) % 7)


def colour(cycles, matching, outside, halves):
    skeleton = find_kites(cycles, map(tuple, matching))
    cover = RelaxedCover(tuple(map(tuple, outside)), tuple(map(tuple, halves)))
    start = time.process_time()
    classes = path_classes(skeleton, cover, weight).classes
    return {"seconds": time.process_time() - start, "classes": classes}


def checked_solve(instance, **request):
    start = time.process_time()
    result = cc.solve(instance, improve=False, **request)
    seconds = time.process_time() - start
    if not (verdict := cc.verify(instance, result)):
        raise SystemExit(str(verdict))
    return result, seconds


def heaviest_tour(path):
    result, seconds = checked_solve(cc.read(path), maximize=True)
    return {"seconds": seconds, "ratio": result.raw_value / result.bound}


def random_chords(n, seed):
    instance = cc.generate("uniform", n, seed=seed)
    result, seconds = checked_solve(instance, m=2, method="random-chords")
    tour, capped = result.steps.patching.tour, getattr(result.steps, "capped", None)
    ratio, joined = (instance.cost_of([one]) / result.bound for one in (tour, capped.joined if capped else tour))
    return {"seconds": seconds, "ratio": float(ratio), "joined": float(joined), "failed": not result.cycles}


def serve():
    """Answer each line of input with the figures of one job. An older checkout can run this too."""
    jobs = {job.__name__: job for job in (colour, heaviest_tour, random_chords)}
    random_chords(20, 0)  # This loads the solver.
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(jobs[name](*arguments)), flush=True)


def start_worker(checkout):
    environment = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, __file__, "--serve"], env=environment, text=True, **pipes)


def ask(workers, job, *arguments):
    """Return the older checkout's answer and ours."""
    answers = []
    for worker in workers:
        print(json.dumps([job.__name__, *arguments]), file=worker.stdin, flush=True)
        answers.append(json.loads(worker.stdout.readline()))
    return answers


def times(pairs):
    older, now = (sum(answer["seconds"] for answer in side) for side in zip(*pairs, strict=True))
    return [older, now, now / older]


def compare_colouring(workers):
    # These are imported here because the older checkout, which also runs this file, may lack them.
    from benchmarks.max_tsp_stress import structure_families
    from tests.rounding.kites.structures import certifies

    rows, everything = [], []
    for name, structures in structure_families():
        pairs = []
        for skeleton, cover, _ in structures:
            pairs.append(ask(workers, colour, skeleton.cycles, skeleton.matching, cover.outside, cover.halves))
            for answer in pairs[-1]:
                if not certifies(skeleton, cover, weight, [list(map(tuple, links)) for links in answer.pop("classes")]):
                    raise SystemExit(f"no certificate for number {len(pairs) - 1} of the {name}")
        rows.append([name, len(pairs), *times(pairs)])
        everything += pairs
    print_table(
        ["inputs", "runs", "older, s", "now, s", "ratio"], [*rows, ["all", len(everything), *times(everything)]]
    )


def compare_tsplib(workers):
    from benchmarks.max_tsp import tsplib_files

    pairs = [ask(workers, heaviest_tour, str(path)) for path in tsplib_files()]
    rows = []
    for name, side in zip(("older", "now"), zip(*pairs, strict=True), strict=True):
        ratios, seconds = ([answer[key] for answer in side] for key in ("ratio", "seconds"))
        rows.append([name, len(side), f"{fmean(ratios):.6f}", f"{min(ratios):.6f}", sum(seconds), max(seconds)])
    print_table(["checkout", "files", "mean raw / bound", "worst", "seconds", "slowest"], rows)
    changes = [now["ratio"] - older["ratio"] for older, now in pairs]
    print(f"Now heavier on {sum(c > 0 for c in changes)} files, and lighter on {sum(c < 0 for c in changes)}.\n")


def compare_chords(workers):
    def row(n):
        pairs = [ask(workers, random_chords, n, seed) for seed in range(UNIFORM_RUNS[n])]
        older, now = zip(*pairs, strict=True)
        columns = ((older, "ratio"), (now, "ratio"), (now, "joined"))
        ratios = (f"{fmean(answer[key] for answer in side):.4f}" for side, key in columns)
        failures = (sum(answer["failed"] for answer in side) for side in (older, now))
        return [n, len(pairs), *ratios, *failures, *times(pairs)]

    header = ["n", "runs", "older: tour / 2-factor", "now", "joined alone", "older: failed", "now"]
    print_table([*header, "older, s", "now, s", "ratio"], map(row, UNIFORM_RUNS))


PARTS = {"colouring": compare_colouring, "tsplib": compare_tsplib, "chords": compare_chords}


def main(older_checkout, *parts):
    print_machine()
    with start_worker(Path(older_checkout).resolve()) as older, start_worker(REPOSITORY) as newer:
        for part in parts or PARTS:
            PARTS[part]((older, newer))


if __name__ == "__main__":
    if sys.argv[1:] == ["--serve"]:
        serve()
    elif len(sys.argv) < 2 or not (Path(sys.argv[1]) / "cyclecover").is_dir() or set(sys.argv[2:]) - set(PARTS):
        raise SystemExit(__doc__)
    else:
        main(*sys.argv[1:])
